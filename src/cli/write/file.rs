//! Files that appear whole or not at all: each is written beside its place, synced, and then put there.
//!
//! On Linux, most file systems let a file exist without a name until it is linked. Such a file goes
//! with the process, however that ends. Elsewhere it has a temporary name, which is removed after an
//! error or a signal that can be caught.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Seek};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::TempPath;

use super::sync::{sync_file, sync_folder};
use crate::control::lock;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// Who may read a file, and whether it may replace another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    /// It replaces any old file and keeps that file's mode. A new one has the umask's mode.
    Ordinary,
    /// Mode 0600 from its first byte. It replaces an old file only under `force`, and is never named `.pub`.
    Secret { force: bool },
    /// The public half of a secret. It has the umask's mode, and replaces an old file only under `force`.
    Public { force: bool },
}

impl Access {
    pub(super) fn is_secret(self) -> bool {
        matches!(self, Self::Secret { .. })
    }

    fn replaces(self) -> bool {
        !matches!(
            self,
            Self::Secret { force: false } | Self::Public { force: false }
        )
    }
}

/// The temporary files that exist now, for `abandon_all`.
static PENDING: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes every unfinished file, for a process that is about to die of a signal. No other can be
/// begun or finished while the returned guard lives.
pub(crate) fn abandon_all() -> impl Sized {
    let pending = lock(&PENDING);
    for path in pending.iter() {
        // Nothing more can be done for a file that will not go.
        let _ = fs::remove_file(path);
    }
    pending
}

/// Opens what results for `path` are written to. A device or pipe is written in place, and has no
/// draft.
pub(super) fn open(path: &Path, access: Access) -> io::Result<(File, Option<Draft>)> {
    let in_place = || Ok((OpenOptions::new().append(true).open(path)?, None));
    let old = match fs::metadata(path) {
        Ok(old) if old.is_dir() => return Err(io::Error::other("it is a directory")),
        Ok(old) if !old.is_file() => return in_place(),
        Ok(old) => Some(old),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let Some(place) = follow_links(path)? else {
        return in_place();
    };
    let last = place
        .as_os_str()
        .as_encoded_bytes()
        .rsplit(|&b| b == b'/')
        .next();
    if matches!(last, Some(b"" | b"." | b"..")) {
        return Err(io::Error::other("it names no file"));
    }
    if access.is_secret() && (is_named_public(path) || is_named_public(&place)) {
        return Err(io::Error::other(
            "a .pub file is for a public key, and this output is private",
        ));
    }
    if old.is_some() {
        match access {
            _ if !access.replaces() => return Err(exists()),
            Access::Secret { .. } | Access::Public { .. } => {}
            // A rename would not notice that the old file is write-protected.
            Access::Ordinary => drop(OpenOptions::new().append(true).open(&place)?),
        }
    }
    let (file, draft) = Draft::begin(place, access)?;
    if let (Some(old), Access::Ordinary) = (old, access) {
        // Some file systems have no modes to keep.
        let _ = file.set_permissions(old.permissions());
    }
    Ok((file, Some(draft)))
}

/// Where a chain of symbolic links ends, whether or not a file is there. `None` if it leads to a
/// descriptor that is already open, as `/dev/stdout` does: its file must not be replaced.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut place = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = folder_of(&place);
        // Some disks under Windows have no canonical names. Then the folder need only exist.
        let folder =
            (folder.canonicalize()).or_else(|_| fs::metadata(folder).map(|_| folder.to_owned()))?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok(None);
        }
        match fs::read_link(&place) {
            Ok(target) => place = folder.join(target),
            Err(_) => return Ok(Some(place)),
        }
    }
    Err(io::Error::other("too many symbolic links"))
}

/// Whether the name is like `id.pub` or `id.pub.pem`. People hand such files to anyone.
fn is_named_public(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let mut extensions = name.split(|&b| b == b'.').skip(1);
    extensions.any(|extension| extension.trim_ascii().eq_ignore_ascii_case(b"pub"))
}

fn folder_of(path: &Path) -> &Path {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

fn exists() -> io::Error {
    io::Error::new(ErrorKind::AlreadyExists, "it exists (--force replaces it)")
}

/// A file that is being written, and the place that it is meant for. Dropping it removes the file.
pub(super) struct Draft {
    name: Option<TemporaryName>,
    place: PathBuf,
    access: Access,
}

impl Draft {
    pub(super) fn place(&self) -> &Path {
        &self.place
    }

    fn begin(place: PathBuf, access: Access) -> io::Result<(File, Self)> {
        let (file, name) = match nameless::create(folder_of(&place), creating(access)) {
            Some(file) => (file, None),
            None => TemporaryName::create(&place, access).map(|(file, name)| (file, Some(name)))?,
        };
        Ok((
            file,
            Self {
                name,
                place,
                access,
            },
        ))
    }

    /// Puts the file in its place, for good even if the power fails next.
    pub(super) fn publish(self, file: &File) -> io::Result<()> {
        let Self {
            name,
            place,
            access,
        } = self;
        sync_file(file)?;
        let published = match name {
            Some(name) => name.rename(&place, access),
            None => nameless::link(file, &place).or_else(|error| match error.kind() {
                ErrorKind::AlreadyExists if !access.replaces() => Err(error),
                // Only a rename replaces a file in one step.
                _ => TemporaryName::give(file, &place, access)?.rename(&place, access),
            }),
        };
        published.map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => exists(),
            _ => error,
        })?;
        sync_folder(folder_of(&place));
        Ok(())
    }
}

/// The options that give a new file its mode.
fn creating(access: Access) -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true);
    if access.is_secret() {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    options
}

/// The hidden name of an unfinished file. It is listed in `PENDING` for as long as it exists.
struct TemporaryName {
    path: TempPath,
    _entry: Registration,
}

/// A line of `PENDING`, struck out when dropped.
struct Registration(PathBuf);

impl Drop for Registration {
    fn drop(&mut self) {
        lock(&PENDING).retain(|path| *path != self.0);
    }
}

impl TemporaryName {
    /// Has `make` put a file at a fresh name beside `place`.
    fn make<T>(place: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut pending = lock(&PENDING);
        let (made, path) = tempfile::Builder::new()
            .prefix(".korselt-")
            .suffix(".tmp")
            .make_in(folder_of(place), make)?
            .into_parts();
        pending.push(path.to_path_buf());
        let _entry = Registration(path.to_path_buf());
        Ok((made, Self { path, _entry }))
    }

    fn create(place: &Path, access: Access) -> io::Result<(File, Self)> {
        Self::make(place, |path| creating(access).create_new(true).open(path))
    }

    /// Names a finished file that has no name, or a copy of it if the system refuses the link.
    fn give(mut file: &File, place: &Path, access: Access) -> io::Result<Self> {
        if let Ok(((), name)) = Self::make(place, |path| nameless::link(file, path)) {
            return Ok(name);
        }
        let (mut copy, name) = Self::create(place, access)?;
        let _ = copy.set_permissions(file.metadata()?.permissions());
        file.rewind()?;
        io::copy(&mut file, &mut copy)?;
        sync_file(&copy)?;
        Ok(name)
    }

    fn rename(self, place: &Path, access: Access) -> io::Result<()> {
        let _no_signal = lock(&PENDING);
        if access.replaces() {
            return Ok(self.path.persist(place)?);
        }
        let Err(failure) = self.path.persist_noclobber(place) else {
            return Ok(());
        };
        // The file system may have neither hard links nor a rename that refuses to replace. Then an
        // empty file claims the place first, which fails in turn if another file is there.
        creating(access).create_new(true).open(place)?;
        failure.path.persist(place).map_err(|failure| {
            let _ = fs::remove_file(place);
            failure.error
        })
    }
}

/// Files that have no name until they are linked into a folder.
#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;

    use rustix::fs::{AtFlags, CWD, OFlags, linkat};

    use super::{File, OpenOptions, Path, io};

    /// `None` if the file system of `folder` has no such files.
    pub(super) fn create(folder: &Path, mut options: OpenOptions) -> Option<File> {
        options
            .custom_flags(OFlags::TMPFILE.bits() as i32)
            .open(folder)
            .ok()
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(linkat(CWD, descriptor, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{ErrorKind, File, OpenOptions, Path, io};

    pub(super) fn create(_: &Path, _: OpenOptions) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// This is the way of every system without nameless files.
    #[test]
    fn a_named_secret_is_private_replaces_nothing_unasked_and_leaves_no_trace() {
        let folder = tempfile::tempdir().unwrap();
        let place = folder.path().join("key");
        for (text, force, left) in [("a", false, "a"), ("b", false, "a"), ("c", true, "c")] {
            let access = Access::Secret { force };
            let (mut file, name) = TemporaryName::create(&place, access).unwrap();
            let path = name.path.to_path_buf();
            assert!(lock(&PENDING).contains(&path));
            #[cfg(unix)]
            assert_eq!(
                std::os::unix::fs::MetadataExt::mode(&file.metadata().unwrap()) & 0o777,
                0o600
            );
            file.write_all(text.as_bytes()).unwrap();
            assert_eq!(name.rename(&place, access).is_ok(), text == left);
            assert_eq!(fs::read_to_string(&place).unwrap(), left);
            assert!(!path.exists() && !lock(&PENDING).contains(&path));
        }
    }
}

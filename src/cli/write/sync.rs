//! Making what was written last through a power cut, as far as the file system is able to.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

/// Waits until the disk has the file's content. A file system that cannot sync is no error, for the
/// file is whole either way. One that tries and fails is, since the content may then be lost.
pub(crate) fn sync_file(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    // There `sync_all` is F_FULLFSYNC. A share that lacks it may still know plain `fsync`.
    #[cfg(target_vendor = "apple")]
    let synced = synced.or_else(|error| match is_unsupported(&error) {
        true => Ok(rustix::fs::fsync(file)?),
        false => Err(error),
    });
    match synced {
        Err(error) if is_unsupported(&error) => Ok(()),
        other => other,
    }
}

/// Makes the names in a folder durable. Not every system can, and the files are whole either way.
pub(crate) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    const CODES: &[i32] = &[libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY];
    /// ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    const CODES: &[i32] = &[1, 50];

    matches!(
        error.kind(),
        ErrorKind::Unsupported | ErrorKind::InvalidInput
    ) || CODES.iter().any(|&code| error.raw_os_error() == Some(code))
}

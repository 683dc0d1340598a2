//! Where a command's results go: a buffered stream or file, whose errors name it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::file::{self, Access, Draft};

/// The capacity of a pipe on Linux.
const BUFFER: usize = 1 << 16;

/// A destination for results. A file appears only when [`finish`](Self::finish) succeeds.
pub(crate) struct Output {
    writer: BufWriter<Box<dyn Write + Send>>,
    draft: Option<(File, Draft)>,
    name: String,
    width: usize,
}

impl Output {
    /// Results for standard output, which `stream` leads to.
    pub(crate) fn standard(stream: impl Write + Send + 'static, access: Access) -> Self {
        Self::new(Box::new(stream), None, "standard output".to_owned(), access)
    }

    /// Results for `path`. It fails at once if the file could not be put there.
    pub(crate) fn file(path: &Path, access: Access) -> io::Result<Self> {
        let name = format!("'{}'", path.display());
        let named = |error| cannot_write(&name, &error);
        let (file, draft) = file::open(path, access).map_err(named)?;
        let draft = match draft {
            Some(draft) => Some((file.try_clone().map_err(named)?, draft)),
            None => None,
        };
        Ok(Self::new(Box::new(file), draft, name, access))
    }

    fn new(
        sink: Box<dyn Write + Send>,
        draft: Option<(File, Draft)>,
        name: String,
        access: Access,
    ) -> Self {
        // A secret is not copied into a buffer that nothing would wipe.
        let capacity = if !access.is_secret() { BUFFER } else { 0 };
        Self {
            writer: BufWriter::with_capacity(capacity, sink),
            draft,
            name,
            width: usize::MAX,
        }
    }

    /// Whether both would become one file.
    pub(crate) fn has_place_of(&self, other: &Self) -> bool {
        let place = |output: &Self| {
            let place = output.draft.as_ref()?.1.place();
            Some((
                Path::new(".").join(place.parent()?).canonicalize().ok(),
                place.file_name()?.to_ascii_lowercase(),
            ))
        };
        place(self).is_some() && place(self) == place(other)
    }

    /// The same, for a terminal of this width.
    pub(crate) fn within(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// The characters that fit on a line.
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// Writes what is left, and puts a file in its place.
    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        match self.draft {
            Some((file, draft)) => draft
                .publish(&file)
                .map_err(|error| cannot_write(&self.name, &error)),
            None => Ok(()),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer
            .write_all(bytes)
            .map_err(|error| cannot_write(&self.name, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer
            .flush()
            .map_err(|error| cannot_write(&self.name, &error))
    }
}

#[cold]
fn cannot_write(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}

//! A private folder in which files are written before they are moved into the run's directory.
//! Whatever a killed process leaves half written is thus easy to tell, and is swept away later.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{UNITS, cannot};
use crate::cli::write::{Access, Output, sync_folder};

const PREFIX: &str = ".drafts-";

pub(super) struct Drafts {
    folder: TempDir,
    directory: PathBuf,
}

impl Drafts {
    pub(super) fn new(directory: &Path) -> io::Result<Self> {
        let units = directory.join(UNITS);
        let folder = fs::create_dir_all(&units)
            .and_then(|()| tempfile::Builder::new().prefix(PREFIX).tempdir_in(&units))
            .map_err(|error| cannot("write in", directory)(error.kind().into()))?;
        Ok(Self {
            folder,
            directory: directory.to_owned(),
        })
    }

    /// Removes the drafts of other processes. The caller knows that none of them is needed.
    pub(super) fn sweep(directory: &Path) {
        for entry in fs::read_dir(directory.join(UNITS))
            .into_iter()
            .flatten()
            .flatten()
        {
            if entry
                .file_name()
                .as_encoded_bytes()
                .starts_with(PREFIX.as_bytes())
            {
                // One that stays costs only its space.
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }

    pub(super) fn begin(&self, name: &str) -> io::Result<Output> {
        Output::file(&self.folder.path().join(name), Access::Ordinary)
    }

    pub(super) fn write(&self, name: &str, content: &[u8]) -> io::Result<()> {
        let mut output = self.begin(name)?;
        output.write_all(content)?;
        output.finish()
    }

    /// Moves the finished draft `name` to `place` in the run's directory, over any file there.
    pub(super) fn publish(&self, name: &str, place: &str) -> io::Result<()> {
        let place = self.directory.join(place);
        fs::rename(self.folder.path().join(name), &place).map_err(cannot("write", &place))
    }

    /// Enters these drafts in the election of the run's first plan, and returns the folder that the
    /// winner's drafts are in.
    ///
    /// A folder cannot be renamed over one that has files in it, so of several processes exactly one
    /// succeeds. That needs no lock, hard link or flag, and the winner has nothing left to do that
    /// another could not do for it.
    pub(super) fn stand_for_election(self) -> PathBuf {
        let elected = self.directory.join(UNITS).join(format!("{PREFIX}elected"));
        let _ = fs::rename(self.folder.path(), &elected);
        elected
    }
}

impl Drop for Drafts {
    fn drop(&mut self) {
        sync_folder(&self.directory);
    }
}

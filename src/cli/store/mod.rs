//! Durable runs: a census whose units are saved in a directory as they finish, by one process or by
//! many shards. `docs/runs.md` describes the format.
//!
//! Only the stored plan and the journals are facts. Both carry checksums and neither is ever
//! changed in place, so a fault can lose work but cannot alter it. The four result files are derived
//! from them, and are made again whenever they do not match their digests.

mod directory;
mod drafts;
#[cfg(test)]
mod fault_tests;
mod finished;
mod journal;
mod ledger;
mod record;
mod shard;
mod stored_plan;

use std::io;
use std::path::Path;

pub(crate) use directory::Directory;
pub(crate) use ledger::Gap;
pub(crate) use shard::Shard;

use crate::Error;

/// The version of the format. A release opens every version up to its own.
const FORMAT: u32 = 2;
/// The folder of the journals, inside the run's directory.
const UNITS: &str = "units";
const PROGRAM: &str = concat!("korselt ", env!("CARGO_PKG_VERSION"));

/// Gives an error the file and the action that it is about.
fn cannot<'a>(action: &'a str, path: &'a Path) -> impl Fn(io::Error) -> io::Error + Copy + 'a {
    move |error| io::Error::other(format!("cannot {action} '{}': {error}", path.display()))
}

/// Refuses a JSON file whose `format` is beyond this release. Nothing else in it is read, as a
/// later format may change all the rest.
fn refuse_later_format(json: &[u8], path: &Path) -> Result<(), Error> {
    #[derive(serde::Deserialize)]
    struct Versioned {
        format: u64,
    }
    match serde_json::from_slice(json) {
        Ok(Versioned { format }) if format > FORMAT.into() => Err(Error::invalid(format!(
            "'{}' has version {format} of the run format, and {PROGRAM} reads up to version \
             {FORMAT}: use a later release",
            path.display()
        ))),
        _ => Ok(()),
    }
}

/// The content of a small file, or `None` if there is no such file. One that is far too large to
/// be ours comes back cut short, and so fails its checksum.
fn read_small(path: &Path) -> io::Result<Option<Vec<u8>>> {
    use std::io::Read;

    const LIMIT: u64 = 1 << 28;
    let Some(file) = open_if_present(path)? else {
        return Ok(None);
    };
    let mut bytes = Vec::new();
    file.take(LIMIT)
        .read_to_end(&mut bytes)
        .map_err(cannot("read", path))?;
    Ok(Some(bytes))
}

/// Opens an ordinary file. A pipe or a device in its place would never end.
fn open_if_present(path: &Path) -> io::Result<Option<std::fs::File>> {
    let opened = std::fs::metadata(path).and_then(|metadata| match metadata.is_file() {
        true => std::fs::File::open(path),
        false => Err(io::Error::other("it is not a file")),
    });
    match opened {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some).map_err(cannot("read", path)),
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The time as RFC 3339 has it, in UTC.
fn now() -> String {
    let now = std::time::SystemTime::now().max(std::time::UNIX_EPOCH);
    humantime::format_rfc3339_seconds(now).to_string()
}

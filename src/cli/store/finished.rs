//! The four files that a finished run leaves, and how its result is read from them again.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::drafts::Drafts;
use super::stored_plan::StoredPlan;
use super::{PROGRAM, cannot, hex, now, open_if_present, read_small, refuse_later_format};
use crate::Control;
use crate::census::{Count, Query, Tally};
use crate::cli::present::{Parameters, Profile, Sorter, Stop, View, counts, html, list};
use crate::cli::write::{Format, Output};

const COUNTS: &str = "counts.csv";
const NUMBERS: &str = "numbers.csv";
const REPORT: &str = "report.html";
const SUMMARY: &str = "run.json";
/// In the order in which they appear: the summary vouches for the others, so it comes last.
pub(super) const FILES: [&str; 4] = [NUMBERS, COUNTS, REPORT, SUMMARY];

/// `run.json`.
#[derive(Serialize, Deserialize)]
struct Summary {
    format: u32,
    parameters: Parameters,
    plan_version: u32,
    plan_id: String,
    units: usize,
    started_by: String,
    finished_by: String,
    started: String,
    finished: String,
    work_seconds: f64,
    /// Of each of the other three files.
    sha256: BTreeMap<String, String>,
}

/// A run whose files are all there and match their digests.
pub(crate) struct Finished {
    directory: PathBuf,
    counts: Vec<Count>,
}

impl Finished {
    /// The result in `directory`, if it is whole and is that of the census of the `stored` plan.
    pub(super) fn open(
        directory: &Path,
        stored: &StoredPlan,
        control: &Control,
    ) -> Result<Option<Self>, Stop> {
        let path = directory.join(SUMMARY);
        let text = read_small(&path)?.unwrap_or_default();
        refuse_later_format(&text, &path)?;
        let summary = match serde_json::from_slice::<Summary>(&text) {
            Ok(summary) if summary.parameters == stored.parameters => summary,
            _ => return Ok(None),
        };
        for name in [COUNTS, REPORT, NUMBERS] {
            let digest = digest_of(&directory.join(name), control)?;
            if digest.is_none() || digest.as_ref() != summary.sha256.get(name) {
                control.note(format_args!(
                    "{name} is missing or does not match its digest"
                ));
                return Ok(None);
            }
        }
        let table = read_small(&directory.join(COUNTS))?.unwrap_or_default();
        let counts = counts::read(&table, Tally::new(&stored.plan).counts());
        Ok(counts.map(|counts| Self {
            directory: directory.to_owned(),
            counts,
        }))
    }

    /// Writes the four files from the counts and the hits of all the units.
    pub(super) fn write(
        directory: &Path,
        stored: &StoredPlan,
        counts: Vec<Count>,
        hits: Sorter,
        worked: Duration,
        control: &Control,
    ) -> Result<Self, Stop> {
        let query = stored.plan.query();
        let drafts = Drafts::new(directory)?;
        let mut sha256 = BTreeMap::new();

        let profile = Profile::new(query);
        let numbers = Digesting {
            inner: drafts.begin(NUMBERS)?,
            hasher: Sha256::new(),
        };
        let numbers: Digesting<Output> = list::write(
            query,
            hits,
            numbers,
            (Format::Csv, usize::MAX),
            control,
            |row| profile.count(row),
        )?;
        numbers.inner.finish()?;
        sha256.insert(NUMBERS.to_owned(), hex(&numbers.hasher.finalize()));

        let table = counts::write(query, &counts, Vec::new(), Format::Csv, usize::MAX)?;
        let report = html::page(query, &counts, &profile)?.into_bytes();
        for (name, content) in [(COUNTS, table), (REPORT, report)] {
            drafts.write(name, &content)?;
            sha256.insert(name.to_owned(), hex(&Sha256::digest(content)));
        }

        let summary = Summary {
            format: stored.format,
            parameters: stored.parameters.clone(),
            plan_version: stored.version,
            plan_id: hex(&stored.id),
            units: stored.plan.units(),
            started_by: stored.program.clone(),
            finished_by: PROGRAM.to_owned(),
            started: stored.started.clone(),
            finished: now(),
            work_seconds: worked.as_millis() as f64 / 1000.0,
            sha256,
        };
        let summary = serde_json::to_string_pretty(&summary).map_err(io::Error::from)? + "\n";
        drafts.write(SUMMARY, summary.as_bytes())?;
        for name in FILES {
            drafts.publish(name, name)?;
        }
        Ok(Self {
            directory: directory.to_owned(),
            counts,
        })
    }

    pub(crate) fn counts(&self) -> &[Count] {
        &self.counts
    }

    /// Writes the result as if it had just been computed.
    pub(crate) fn show(&self, query: &Query, view: View, mut output: Output) -> io::Result<()> {
        let width = output.width();
        match view {
            View::Counts(format) => {
                output = counts::write(query, &self.counts, output, format, width)?
            }
            View::List(Format::Csv) => drop(io::copy(&mut self.file(NUMBERS)?, &mut output)?),
            View::List(format) => {
                output = list::convert(query, self.file(NUMBERS)?, output, (format, width))?
            }
            View::Report => drop(io::copy(&mut self.file(REPORT)?, &mut output)?),
        }
        output.finish()
    }

    fn file(&self, name: &str) -> io::Result<File> {
        let path = self.directory.join(name);
        File::open(&path).map_err(cannot("read", &path))
    }
}

fn digest_of(path: &Path, control: &Control) -> Result<Option<String>, Stop> {
    /// How much is read between two looks at the control.
    const STRETCH: u64 = 1 << 24;
    let Some(file) = open_if_present(path)? else {
        return Ok(None);
    };
    let mut sink = Digesting {
        inner: io::sink(),
        hasher: Sha256::new(),
    };
    while io::copy(&mut (&file).take(STRETCH), &mut sink).map_err(cannot("read", path))? > 0 {
        control.check()?;
    }
    Ok(Some(hex(&sink.hasher.finalize())))
}

/// Hashes what passes through it, which spares reading a long list twice.
struct Digesting<W> {
    inner: W,
    hasher: Sha256,
}

impl<W: Write> Write for Digesting<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

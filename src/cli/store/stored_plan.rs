//! `plan.json`: the plan that a run is finished under, whatever a later release or another machine
//! would have planned. Every saved unit depends on it, so a second copy lies beside the journals.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

use super::drafts::Drafts;
use super::record::PlanId;
use super::{FORMAT, PROGRAM, hex, now, read_small, refuse_later_format};
use crate::Error;
use crate::census::{Method, Plan, plan};
use crate::cli::present::{Parameters, Stop};

pub(super) const FILE: &str = "plan.json";
const COPY: &str = "units/plan.json";

#[derive(Serialize, Deserialize)]
struct Envelope<'a> {
    format: u32,
    /// Of the text of `run`, exactly as it stands in the file.
    sha256: String,
    #[serde(borrow)]
    run: &'a RawValue,
}

#[derive(Serialize, Deserialize)]
struct Content<'a> {
    program: String,
    started: String,
    method: Method,
    plan_version: u32,
    #[serde(borrow)]
    plan: &'a RawValue,
}

pub(super) struct StoredPlan {
    pub(super) plan: Plan,
    /// It depends on the plan alone, so the journals of equal plans can be put together.
    pub(super) id: PlanId,
    pub(super) parameters: Parameters,
    /// The version of the run format that the run began in, and keeps.
    pub(super) format: u32,
    pub(super) version: u32,
    pub(super) program: String,
    pub(super) started: String,
    text: Vec<u8>,
}

impl StoredPlan {
    pub(super) fn new(plan: Plan, method: Method) -> Self {
        const PLAIN_DATA: &str = "a plan is plain data";
        let raw_plan = serde_json::value::to_raw_value(&plan).expect(PLAIN_DATA);
        let content = Content {
            program: PROGRAM.to_owned(),
            started: now(),
            method,
            plan_version: plan::VERSION,
            plan: &raw_plan,
        };
        let run = serde_json::value::to_raw_value(&content).expect(PLAIN_DATA);
        let envelope = Envelope {
            format: FORMAT,
            sha256: hex(&Sha256::digest(run.get())),
            run: &run,
        };
        let mut text = serde_json::to_vec(&envelope).expect(PLAIN_DATA);
        text.push(b'\n');
        Self::assemble(plan, FORMAT, content, text)
    }

    /// The plan in `directory`, if either copy is whole. The other is then mended.
    pub(super) fn load(directory: &Path) -> Result<Option<Self>, Stop> {
        let mut copies = Vec::new();
        for name in [FILE, COPY] {
            copies.push((name, read_small(&directory.join(name))?.unwrap_or_default()));
        }
        for (name, text) in &copies {
            if let Some(stored) = Self::parse(text, &directory.join(name))? {
                for (name, _) in copies.iter().filter(|(_, other)| other != text) {
                    // A directory that cannot be written can still be read.
                    let _ = stored.replace(directory, name);
                }
                return Ok(Some(stored));
            }
        }
        for (name, text) in &copies {
            refuse_later_format(text, &directory.join(name))?;
        }
        Ok(None)
    }

    /// Stores this plan unless another process is quicker, and returns the one that is stored.
    ///
    /// The processes that start at once elect one plan, and each of them stores it. Its folder is
    /// removed only after that, so whoever finds no plan stored *after* reading the folder has read
    /// the first winner, and not that of a later election.
    pub(super) fn store(self, directory: &Path) -> Result<Self, Stop> {
        let drafts = Drafts::new(directory)?;
        drafts.write(FILE, &self.text)?;
        let elected = drafts.stand_for_election();
        let winner = read_small(&elected.join(FILE));
        let stored = match Self::load(directory)? {
            Some(stored) => stored,
            None => {
                // There is no whole winner only if a file was damaged or no folder can be renamed.
                let winner = Self::parse(&winner?.unwrap_or_default(), &directory.join(FILE))?;
                let stored = winner.unwrap_or(self);
                stored.replace(directory, FILE)?;
                stored.replace(directory, COPY)?;
                stored
            }
        };
        // One that stays is swept away when the run finishes.
        let _ = std::fs::remove_dir_all(elected);
        Ok(stored)
    }

    fn replace(&self, directory: &Path, place: &str) -> std::io::Result<()> {
        let drafts = Drafts::new(directory)?;
        drafts.write(FILE, &self.text)?;
        drafts.publish(FILE, place)
    }

    /// `None` if the text is damaged, and an error if it is whole but of no use to this release.
    fn parse(text: &[u8], path: &Path) -> Result<Option<Self>, Error> {
        let (format, run) = match serde_json::from_slice(text) {
            Ok(Envelope {
                format: format @ 1..=FORMAT,
                sha256,
                run,
            }) if sha256 == hex(&Sha256::digest(run.get())) => (format, run),
            _ => return Ok(None),
        };
        let unusable = |cause: &dyn std::fmt::Display| {
            Error::invalid(format!(
                "cannot use the plan in '{}': {cause}",
                path.display()
            ))
        };
        let content: Content = serde_json::from_str(run.get()).map_err(|error| unusable(&error))?;
        if content.plan_version > plan::VERSION {
            return Err(unusable(&format_args!(
                "it has version {}, and {PROGRAM} reads up to version {}: use a later release",
                content.plan_version,
                plan::VERSION
            )));
        }
        let plan: Plan =
            serde_json::from_str(content.plan.get()).map_err(|error| unusable(&error))?;
        Ok(Some(Self::assemble(plan, format, content, text.to_vec())))
    }

    fn assemble(plan: Plan, format: u32, content: Content, text: Vec<u8>) -> Self {
        let digest = Sha256::digest(content.plan.get());
        Self {
            parameters: Parameters::of(plan.query(), content.method),
            plan,
            id: std::array::from_fn(|at| digest[at]),
            format,
            version: content.plan_version,
            program: content.program,
            started: content.started,
            text,
        }
    }
}

//! The three ways to show a census, each with the sink that gathers what it needs.

use std::io::Write;
use std::time::Instant;

use super::{Profile, Sorter, Stop, counts, html, list};
use crate::Control;
use crate::census::{Plan, Tally};
use crate::cli::write::{Format, Output};

#[derive(Debug, Clone, Copy)]
pub(crate) enum View {
    Counts(Format),
    List(Format),
    /// The HTML report.
    Report,
}

impl View {
    /// Runs a census and writes it. Only a list keeps the numbers that are found.
    pub(crate) fn compute(
        self,
        plan: &Plan,
        mut output: Output,
        control: &Control,
    ) -> Result<(), Stop> {
        let (query, width) = (plan.query(), output.width());
        match self {
            Self::Counts(format) => {
                let tally = plan.run::<Stop, _>(Tally::new(plan), control)?;
                output = counts::write(query, &tally.counts(), output, format, width)?;
            }
            Self::List(format) => {
                let sorter = plan.run(Sorter::new(&std::env::temp_dir()), control)?;
                let started = Instant::now();
                output = list::write(query, sorter, output, (format, width), control, |_| ())?;
                let seconds = started.elapsed().as_secs_f64();
                control.note(format_args!("list: {seconds:.3} s"));
            }
            Self::Report => {
                let sinks = (Tally::new(plan), Profile::new(query));
                let (tally, profile) = plan.run::<Stop, _>(sinks, control)?;
                output.write_all(html::page(query, &tally.counts(), &profile)?.as_bytes())?;
            }
        }
        Ok(output.finish()?)
    }
}

//! What the benchmarks and fuzz targets call. Nothing here is part of the stable API.

pub mod big;

/// The parsers of what users supply.
#[cfg(feature = "cli")]
pub mod parsers {
    use std::io::Read;

    use crate::Error;
    use crate::cli::read::{self, Choice, InputFile, Layout, Numbers};

    /// The claims of a user's table, in words.
    pub fn read_table(file: impl Read + Send + 'static) -> Result<Vec<String>, Error> {
        let rows = crate::cli::published::rows(InputFile::new("file", file), drop)?;
        Ok(rows.iter().map(|row| row.claim.to_string()).collect())
    }

    /// The value of a number or expression, in hexadecimal.
    pub fn number(text: &str) -> Result<String, Error> {
        read::number::parse(text).map(|value| format!("{value:#x}"))
    }

    /// How many numbers a list has.
    pub fn list(text: &str) -> Result<usize, Error> {
        read::number::parse_list(text).map(|numbers| numbers.len())
    }

    /// The totals of the run in `directory`, or `None` if it lacks units.
    pub fn merge(directory: &std::path::Path) -> Result<Option<Vec<u64>>, String> {
        let merged = crate::cli::store::Directory::open(directory)
            .and_then(|run| run.merge(&crate::Control::new()));
        let finished = merged.map_err(|stop| stop.to_string())?.ok();
        Ok(finished.map(|finished| finished.counts().iter().map(|row| row.count).collect()))
    }

    /// The values of a file in hexadecimal, and its messages. `as_list` is `--layout`.
    pub fn read_numbers(
        file: impl Read + Send + 'static,
        column: Option<&str>,
        as_list: Option<bool>,
    ) -> Vec<String> {
        let layout = as_list.map(|as_list| if as_list { Layout::List } else { Layout::Lines });
        let choice = Choice {
            column: column.map(str::to_owned),
            layout,
        };
        let mut entries = Vec::new();
        let end = Numbers::new(InputFile::new("file", file), &choice).and_then(|mut numbers| {
            while let Some(batch) = numbers.next_batch()? {
                entries.extend(batch.into_iter().map(|entry| entry.value));
            }
            entries.extend(
                numbers
                    .take_notes()
                    .into_iter()
                    .map(Error::Invalid)
                    .map(Err),
            );
            Ok(())
        });
        let entries = entries.into_iter().chain(end.err().map(Err));
        entries
            .map(|entry| {
                entry.map_or_else(|error| error.to_string(), |value| format!("{value:#x}"))
            })
            .collect()
    }
}

/// The kernels and stages of the census's method `order`.
pub mod census {
    use crate::kernel::word;
    use crate::{Census, Control};

    pub use super::window::fermat;
    pub use crate::census::fit::constants;

    /// Makes independent fused multiply-adds in vectors, and returns their number over all lanes.
    pub fn multiply_adds(control: &Control) -> usize {
        word::multiply_adds(control.cpu())
    }

    /// How many of the numbers 2^36 + 1 + offset divide 2^exponent - 1 or 2^exponent + 1.
    pub fn divisors(control: &Control, exponent: u64, offsets: &[u64]) -> usize {
        let mut hits = Vec::new();
        word::divisors(
            control.cpu(),
            2,
            exponent,
            (1u64 << 36) + 1,
            offsets,
            &mut hits,
        );
        hits.len()
    }

    /// The number of a valid census's work units.
    pub fn plan(census: &Census) -> usize {
        census.plan().map_or(0, |plan| plan.units())
    }

    /// How many cells of a valid census's list these composites fill.
    pub fn classify(census: &Census, numbers: &[u64]) -> usize {
        census.plan().map_or(0, |plan| plan.classify(numbers).len())
    }
}

/// The kernels of the census's method `sieve`.
pub mod window {
    use crate::Control;
    use crate::kernel::word;

    /// How many of the odd numbers pass Fermat's test to base 2.
    pub fn fermat(control: &Control, numbers: &[u64]) -> usize {
        let exponents: Vec<u64> = numbers.iter().map(|n| n - 1).collect();
        let mut hits = Vec::new();
        word::fermat(control.cpu(), 2, numbers, &exponents, &mut hits);
        hits.len()
    }

    /// How many of the odd numbers, from 5 to 2^64 - 3, have V_(n+1) = 2 for P = 3 and Q = 1.
    pub fn lucas(control: &Control, numbers: &[u64]) -> usize {
        let exponents: Vec<u64> = numbers.iter().map(|n| n + 1).collect();
        let (traces, mut hits) = (vec![3; numbers.len()], Vec::new());
        let traces = word::Traces::Own(&traces);
        word::lucas(
            control.cpu(),
            traces,
            word::Demand::Whole,
            numbers,
            &exponents,
            &mut hits,
        );
        hits.len()
    }
}

/// Primality and factoring.
pub mod numbers {
    use dashu_int::UBig;

    use crate::{Control, Error};

    /// Whether a word is prime.
    pub fn is_prime(n: u64) -> bool {
        crate::criteria::is_prime(n)
    }

    /// The prime factors of a word.
    pub fn factor_word(n: u64) -> Vec<u64> {
        crate::factor::word(n)
    }

    /// How many prime factors 2^p - 1 has, found on one thread.
    pub fn factor_mersenne(p: usize) -> Result<usize, Error> {
        let found = crate::factor::within(&UBig::ones(p), u64::MAX, &Control::new())?;
        Ok(found.primes.len())
    }
}

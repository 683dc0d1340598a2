//! Lists primes in parallel, yet in order and in bounded memory.
//!
//! A round sieves one span for each thread. Its primes are then turned into text run by run,
//! while the calling thread writes the runs before them.

use dashu_int::UBig;

use super::beyond::ShiftedRange;
use super::count::by_sieve;
use super::span::share;
use super::tuples::TupleSize;
use crate::control::Control;
use crate::error::Error;
use crate::parallel;
use crate::primes::sieve::{Bitmap, linear, pieces, span_width};

/// The most spans that are held at once. More would only wait for the one writer.
const MOST_SPANS: usize = 8;

/// The words of a run, which make some hundred kilobytes of text.
const RUN: usize = 1 << 11;

/// The runs that are rendered ahead, for each span of a round.
const RUNS_PER_SPAN: usize = 8;

/// The primes of a range, which are either still to be found or all in memory.
pub(crate) enum PrimeSource {
    Range { low: u64, high: u64 },
    Beyond(ShiftedRange),
    Found(Vec<u32>),
}

impl PrimeSource {
    /// Finds them all at once, by the linear sieve.
    pub(crate) fn linear(low: u64, high: u32, control: &Control) -> Result<Self, Error> {
        let mut primes = linear(high, control)?;
        primes.retain(|&p| u64::from(p) >= low);
        Ok(Self::Found(primes))
    }

    /// What has to be added to the words of [`list`](Self::list), if anything.
    pub(crate) fn origin(&self) -> Option<&UBig> {
        match self {
            Self::Beyond(range) => Some(&range.origin),
            _ => None,
        }
    }

    /// The number of tuples, by finding each.
    pub(crate) fn count(&self, size: TupleSize, control: &Control) -> Result<u64, Error> {
        if let Self::Range { low, high } = *self {
            return by_sieve(low, high, size, control);
        }
        let mut count = 0;
        let add = |units: &[()]| {
            count += units.len() as u64;
            Ok::<(), Error>(())
        };
        self.list(size, control, |_, units| units.push(()), add)?;
        Ok(count)
    }

    /// Has `render` add each tuple, by its first member, to a buffer, and gives the buffers to `emit`
    /// in ascending order, on the calling thread.
    pub(crate) fn list<T: Send, E: From<Error>>(
        &self,
        size: TupleSize,
        control: &Control,
        render: impl Fn(u64, &mut Vec<T>) + Sync,
        mut emit: impl FnMut(&[T]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut emit_run = |firsts: &[u64]| {
            let mut buffer = Vec::new();
            firsts.iter().for_each(|&first| render(first, &mut buffer));
            emit(&buffer)
        };
        match self {
            &Self::Range { low, high } => list(size.starts(low, high), size, control, render, emit),
            Self::Beyond(range) => range.list(size, control, emit_run),
            Self::Found(primes) => {
                let mut firsts = size.among(primes).map(u64::from).peekable();
                while firsts.peek().is_some() {
                    emit_run(&Vec::from_iter(firsts.by_ref().take(1 << 14)))?;
                }
                Ok(())
            }
        }
    }
}

fn list<T: Send, E: From<Error>>(
    (low, high): (u64, u64),
    size: TupleSize,
    control: &Control,
    render: impl Fn(u64, &mut Vec<T>) + Sync,
    mut emit: impl FnMut(&[T]) -> Result<(), E>,
) -> Result<(), E> {
    let ways = rayon::current_num_threads().min(MOST_SPANS);
    let share = share(low, high);
    // The spans of the first round are narrow, so that the first primes come at once.
    let mut widths = std::iter::repeat_n(1 << 18, ways);
    let width = |start| widths.next().unwrap_or(span_width(start).min(share));
    let mut spans = pieces(low, high, width).peekable();
    let mut bitmaps = vec![Bitmap::default(); ways];
    while spans.peek().is_some() {
        let round = Vec::from_iter(spans.by_ref().take(ways));
        let fill = |(bitmap, &(from, to))| size.fill(bitmap, from, to, control);
        parallel::each(bitmaps.iter_mut().zip(&round), fill)?;
        let runs = bitmaps[..round.len()]
            .iter()
            .flat_map(|bitmap| bitmap.runs(RUN));
        let rendered = |run| {
            let mut buffer = Vec::new();
            Iterator::for_each(run, |prime| render(prime, &mut buffer));
            buffer
        };
        parallel::in_order(runs, RUNS_PER_SPAN * ways, &rendered, |buffer| {
            control.check()?;
            emit(&buffer.unwrap_or_default())
        })?;
        control.advance((round[round.len() - 1].1 - low) as f64 / (high - low).max(1) as f64);
    }
    Ok(())
}

//! Finds the first prime in each of many streams, keeping every lane and thread at work.
//!
//! The search goes in rounds. A round has a multiple of lanes times threads *slots*, and deals them
//! out among the streams that are still open. With many streams each gets one slot, so no test is
//! spent beyond a prime; one stream gets them all, and is searched in parallel. A stream's
//! survivors wait in order, and only the first can win, so the dealing never changes a result.

use std::collections::VecDeque;
use std::iter::zip;
use std::ops::Range;
use std::time::{Duration, Instant};

use crypto_bigint::{BoxedUint, Resize};
use zeroize::Zeroizing;

use super::batch::LaneBatch;
use super::draws::Draws;
use super::form::Form;
use super::source::CandidateSource;
use super::stepping::Stepping;
use super::stream::Key;
use super::{lucas, strong};
use crate::arith::Natural;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::kernel::big::{BigKernel, Mask, Secret};
use crate::parallel;

/// Streams are searched a *lot* at a time. The end of a lot wastes about one prime's work, but no
/// result is seen before it. So a thread's share is a few seconds' worth, counted here in tests
/// times bits^3 over lanes, up to `MAX_LOT` streams.
const WORK_PER_LOT: f64 = 4e12;
const MAX_LOT: usize = 256;

/// A class that spans so many usual gaps between its primes has none with a chance far below 2^-1000.
const SURE_GAPS: u64 = 1 << 12;

pub(crate) struct Found {
    pub(crate) prime: Secret,
    stream: u64,
    /// The candidates of the stream up to and including the prime.
    pub(crate) candidates: u64,
    /// The random bases that it passed.
    pub(crate) rounds: u32,
}

/// A request that has been checked. It yields its results in order, a lot at a time.
pub(crate) struct PrimeSearch {
    form: Form,
    bits: u32,
    rounds: u32,
    key: Key,
    source: Box<dyn CandidateSource>,
    lanes: usize,
    expected_tests: f64,
    streams: Range<u64>,
    next_stream: u64,
    control: Control,
    cost: Cost,
}

#[derive(Default)]
struct Cost {
    sieving: Duration,
    screening: Duration,
    confirming: Duration,
    tests: usize,
}

/// The state of one stream.
struct Hunt {
    stream: u64,
    /// The first position that has not been sieved.
    unsieved: u64,
    /// The survivors that have failed no test, in order.
    queue: VecDeque<Survivor>,
    tests: usize,
    confirmed: bool,
}

struct Survivor {
    position: u64,
    /// How many of its parts, p and then (p - 1)/2, have passed to base 2.
    passed: u32,
}

/// A number to test: one part of the survivor at some place in the queue of a hunt.
#[derive(Clone, Copy)]
struct Trial {
    hunt: usize,
    place: usize,
    part: u32,
    /// Which of the part's random bases it is tested to, if to one.
    round: u32,
}

impl PrimeSearch {
    /// Makes sure that there is a prime to find, where the candidates are so few that there may be none.
    pub(super) fn new(
        form: Form,
        rounds: u32,
        key: Key,
        streams: Range<u64>,
        control: Control,
    ) -> Result<Self> {
        let usual_gap = u64::from(form.bits).pow(form.parts());
        if form
            .lattice
            .as_ref()
            .is_some_and(|lattice| lattice.rows < (SURE_GAPS * usual_gap).into())
        {
            Self::start(form.clone(), 1, (key.clone(), true), 0..1, control.silent()).next_lot()?;
        }
        Ok(Self::start(form, rounds, (key, false), streams, control))
    }

    fn start(
        form: Form,
        rounds: u32,
        (key, is_ordered): (Key, bool),
        streams: Range<u64>,
        control: Control,
    ) -> Self {
        let (kernel, bits) = (BigKernel::new(control.cpu()), form.bits);
        let source: Box<dyn CandidateSource> = match form.is_group {
            true => Box::new(Stepping::new(form.clone(), key.clone(), kernel)),
            false => Box::new(Draws::new(
                form.clone(),
                (!is_ordered).then(|| key.clone()),
                kernel,
            )),
        };
        let expected_tests = form.expected_tests(source.depth());
        control.note(format_args!(
            "big numbers: {}, lanes: {}, sieve depth: {}, rounds: {rounds}",
            kernel.name(),
            kernel.lanes(),
            source.depth()
        ));
        Self {
            form,
            bits,
            rounds,
            key,
            source,
            lanes: kernel.lanes(),
            expected_tests,
            next_stream: streams.start,
            streams,
            control,
            cost: Cost::default(),
        }
    }

    /// The results of the next streams: an even number of them, unless they are the last.
    pub(crate) fn next_lot(&mut self) -> Result<Option<Vec<Found>>> {
        let first = self.next_stream;
        if first == self.streams.end {
            self.note_cost();
            return Ok(None);
        }
        let work = self.expected_tests * f64::from(self.bits).powi(3) / self.lanes as f64;
        let share = ((WORK_PER_LOT / work) as usize).clamp(1, MAX_LOT);
        let size = (share.next_power_of_two() * rayon::current_num_threads()).next_multiple_of(2);
        self.next_stream += (self.streams.end - first).min(size as u64);
        let hunts = (first..self.next_stream).map(|stream| Hunt::new(stream, 0));
        self.find(hunts.collect()).map(Some)
    }

    /// The result that follows `found` in its stream.
    pub(crate) fn after(&mut self, found: &Found) -> Result<Found> {
        let hunt = Hunt::new(found.stream, found.candidates);
        Ok(self.find(vec![hunt])?.remove(0))
    }

    pub(crate) fn into_primes(mut self) -> Result<Vec<BoxedUint>> {
        let mut primes = Zeroizing::new(Vec::new());
        while let Some(lot) = self.next_lot()? {
            primes.extend(lot.iter().map(|found| BoxedUint::clone(&found.prime)));
        }
        Ok(std::mem::take(&mut primes))
    }

    fn find(&mut self, mut hunts: Vec<Hunt>) -> Result<Vec<Found>> {
        let tested = self.is_tested(self.bits) || self.form.lattice.is_some();
        // Entering the pool once spares each round the waking of a thread.
        rayon::scope(|_| {
            while tested && hunts.iter().any(|hunt| !hunt.confirmed) {
                while self.screen(&mut hunts)? {
                    self.report_progress(&hunts);
                }
                self.confirm(&mut hunts)?;
            }
            self.control.check()
        })?;
        let found = hunts.iter().map(|hunt| {
            let position = hunt
                .queue
                .front()
                .map_or(hunt.unsieved, |first| first.position);
            let prime = self.source.candidate(hunt.stream, position);
            Found {
                rounds: if self.is_tested(prime.bit_width()) {
                    self.rounds
                } else {
                    0
                },
                prime,
                stream: hunt.stream,
                candidates: position + 1,
            }
        });
        self.advance(0.0);
        Ok(found.collect())
    }

    /// The tests need numbers from 5. The candidates 2 and 3, and the safe 5 and 7, need none.
    fn is_tested(&self, bits: u32) -> bool {
        bits > 1 + self.form.parts()
    }

    /// One round of base-2 tests. Returns false if every stream already has a leader.
    fn screen(&mut self, hunts: &mut [Hunt]) -> Result<bool> {
        let parts = self.form.parts();
        let open: Vec<(usize, &mut Hunt)> = (hunts.iter_mut().enumerate())
            .filter(|(_, hunt)| !hunt.has_leader(parts))
            .collect();
        let count = open.len();
        if count == 0 {
            return Ok(false);
        }
        // Threads beyond twice the expected work would only add tests.
        let useful = (2.0 * self.expected_tests) as usize * count;
        let threads = rayon::current_num_threads().min(useful.div_ceil(self.lanes));
        let slots = count.next_multiple_of(self.lanes * threads);

        let start = Instant::now();
        let dealt = parallel::try_map(open.into_iter().enumerate(), |(turn, (index, hunt))| {
            self.deal(index, hunt, (slots + count - 1 - turn) / count)
        });
        let trials = dealt?.concat();
        self.cost.sieving += start.elapsed();

        let start = Instant::now();
        let verdicts = self.in_lanes(hunts, &trials, &|batch, _| strong::to_base_2(batch))?;
        // From the back, so that a removal moves no place that is still to be used.
        for (trial, passed) in trials.iter().zip(verdicts).rev() {
            let hunt = &mut hunts[trial.hunt];
            hunt.tests += 1;
            if passed {
                hunt.queue[trial.place].passed += 1;
            } else {
                hunt.queue.remove(trial.place);
            }
        }
        self.cost.screening += start.elapsed();
        self.cost.tests += trials.len();
        Ok(true)
    }

    /// The next `slots` trials of a stream, for which it is sieved as far as need be.
    fn deal(&self, index: usize, hunt: &mut Hunt, slots: usize) -> Result<Vec<Trial>> {
        let piece = self.source.piece();
        loop {
            let waiting = (hunt.queue.iter().enumerate())
                .filter(|(_, survivor)| survivor.passed < self.form.parts());
            let trial = |(place, survivor): (usize, &Survivor)| Trial {
                hunt: index,
                place,
                part: survivor.passed,
                round: 0,
            };
            let trials: Vec<Trial> = waiting.take(slots).map(trial).collect();
            let pieces = (slots - trials.len()).div_ceil(piece.survivors) as u64;
            let end = self.source.end();
            if hunt.unsieved >= end && hunt.queue.is_empty() {
                return Err(Error::invalid(
                    "no prime meets these conditions: every candidate has been tried",
                ));
            } else if pieces == 0 || hunt.unsieved >= end {
                return Ok(trials);
            }
            self.control.check()?;
            let sieved = parallel::try_map(0..pieces, |number| {
                let start = hunt.unsieved + number * piece.positions;
                let positions = start.min(end)..(start + piece.positions).min(end);
                self.source.survivors(hunt.stream, positions, &self.control)
            });
            let positions = sieved?.into_iter().flatten();
            hunt.queue.extend(positions.map(|position| Survivor {
                position,
                passed: 0,
            }));
            hunt.unsieved += pieces * piece.positions;
        }
    }

    /// Gives each new leader the Lucas test and the random bases. One that fails is dropped.
    fn confirm(&mut self, hunts: &mut [Hunt]) -> Result<()> {
        let start = Instant::now();
        let (once, repeated) = (self.leaders(hunts, 1), self.leaders(hunts, self.rounds));
        let to_random_bases = |batch: &mut LaneBatch, trials: &[Trial]| {
            let base = |(trial, n): (&Trial, &&BoxedUint)| self.base(&hunts[trial.hunt], trial, n);
            let bases: Vec<Secret> = trials.iter().zip(batch.moduli).map(base).collect();
            strong::to_bases(batch, &bases)
        };
        let (by_lucas, by_bases) = rayon::join(
            || self.in_lanes(hunts, &once, &|batch, _| lucas::strong(batch)),
            || self.in_lanes(hunts, &repeated, &to_random_bases),
        );
        hunts.iter_mut().for_each(|hunt| hunt.confirmed = true);
        for (trial, passed) in zip(once, by_lucas?).chain(zip(repeated, by_bases?)) {
            hunts[trial.hunt].confirmed &= passed;
        }
        for hunt in hunts.iter_mut().filter(|hunt| !hunt.confirmed) {
            hunt.queue.pop_front();
        }
        self.cost.confirming += start.elapsed();
        Ok(())
    }

    /// `rounds` trials of each part of each leader that is not yet confirmed.
    fn leaders(&self, hunts: &[Hunt], rounds: u32) -> Vec<Trial> {
        let mut trials = Vec::new();
        for hunt in (0..hunts.len()).filter(|&hunt| !hunts[hunt].confirmed) {
            for part in 0..self.form.parts() {
                trials.extend((0..rounds).map(|round| Trial {
                    hunt,
                    place: 0,
                    part,
                    round,
                }));
            }
        }
        trials
    }

    /// The random base of a trial of the number n. A candidate's bases are numbered part by part.
    fn base(&self, hunt: &Hunt, trial: &Trial, n: &BoxedUint) -> Secret {
        let position = hunt.queue[trial.place].position;
        let index = trial.part * self.rounds + trial.round;
        strong::base_from(&self.key.base(hunt.stream, self.bits, position, index), n)
    }

    /// The verdict of `test` on each trial. It is given a batch, and the trials in its lanes.
    fn in_lanes(
        &self,
        hunts: &[Hunt],
        trials: &[Trial],
        test: &(dyn Fn(&mut LaneBatch, &[Trial]) -> Result<Mask> + Sync),
    ) -> Result<Vec<bool>> {
        let candidate = |trial: &Trial| {
            let hunt = &hunts[trial.hunt];
            (self.source).candidate(hunt.stream, hunt.queue[trial.place].position)
        };
        // The numbers of a batch have one size. A range may have several.
        let lattice = self.form.lattice.as_ref();
        let is_mixed = lattice.is_some_and(|lattice| lattice.low.bits() < self.bits as usize);
        let size = |trial| {
            if is_mixed {
                candidate(trial).bit_width()
            } else {
                self.bits
            }
        };
        let mut sized = Vec::from_iter(trials.iter().map(size).zip(0..));
        sized.retain(|&(bits, _)| self.is_tested(bits));
        sized.sort_unstable();
        let batches = Vec::from_iter(
            sized
                .chunk_by(|a, b| a.0 == b.0)
                .flat_map(|alike| alike.chunks(self.lanes)),
        );
        let masks = parallel::try_map(&batches, |batch| {
            let (bits, trials) = (
                batch[0].0,
                Vec::from_iter(batch.iter().map(|&(_, at): &(u32, usize)| trials[at])),
            );
            let number = |trial: &Trial| {
                let mut n = candidate(trial);
                n.wrapping_shr_assign_vartime(trial.part);
                if is_mixed {
                    Zeroizing::new((&*n).resize_unchecked(bits))
                } else {
                    n
                }
            };
            let numbers: Vec<Secret> = trials.iter().map(number).collect();
            let moduli: Vec<&BoxedUint> = numbers.iter().map(|n| &**n).collect();
            let mut batch = LaneBatch::new(bits, &moduli, &self.control);
            batch.known_twos = lattice
                .and_then(|lattice| lattice.step.trailing_zeros())
                .map_or(0, |twos| twos as u32 - 1);
            test(&mut batch, &trials)
        });
        let mut verdicts = vec![true; trials.len()];
        for (batch, mask) in zip(&batches, masks?) {
            (0..)
                .zip(*batch)
                .for_each(|(lane, &(_, at))| verdicts[at] = mask >> lane & 1 == 1);
        }
        Ok(verdicts)
    }

    /// An open stream counts for the probability that a search as long as its own has ended.
    fn report_progress(&self, hunts: &[Hunt]) {
        let open = hunts
            .iter()
            .filter(|hunt| !hunt.has_leader(self.form.parts()));
        self.advance(
            open.map(|hunt| (-(hunt.tests as f64) / self.expected_tests).exp())
                .sum(),
        );
    }

    /// Reports the streams begun so far as done, less `unfinished`.
    fn advance(&self, unfinished: f64) {
        let begun = (self.next_stream - self.streams.start) as f64;
        let total = (self.streams.end - self.streams.start) as f64;
        self.control.advance((begun - unfinished) / total);
    }

    fn note_cost(&self) {
        let expected = self.expected_tests * (self.streams.end - self.streams.start) as f64;
        let (cost, control) = (&self.cost, &self.control);
        let phases = [
            ("sieve", cost.sieving),
            ("base 2", cost.screening),
            ("confirmation", cost.confirming),
        ];
        for (phase, time) in phases {
            control.note(format_args!("{phase}: {:.3} s", time.as_secs_f64()));
        }
        control.note(format_args!(
            "base-2 tests: {}, expected: {expected:.0}",
            cost.tests
        ));
    }
}

impl Hunt {
    fn new(stream: u64, position: u64) -> Self {
        Self {
            stream,
            unsieved: position,
            queue: VecDeque::new(),
            tests: 0,
            confirmed: false,
        }
    }

    /// Whether the first survivor has passed to base 2 in all its parts.
    fn has_leader(&self, parts: u32) -> bool {
        self.queue
            .front()
            .is_some_and(|first| first.passed == parts)
    }
}

//! The order in which the methods take on a number and its parts.
//!
//! Each part first gets the steps that are quick at any size. Only when no part waits for those do the
//! curves and the sieve begin, on the least part. So whenever the work is stopped, all that was easy
//! has been found.

use std::iter::repeat_n;

use dashu_int::UBig;

use super::cost::{RHO_STEPS, product_cost, test_cost};
use super::ecm::{Level, ecm};
use super::giveaway::{Giveaway, Look};
use super::power::perfect_power;
use super::rho::rho;
use super::siqs::{Settings, siqs};
use super::smooth;
use super::threads::Threads;
use super::word::word;
use crate::arith::{Natural, with_ring};
use crate::control::{Control, Phase, Progress};
use crate::criteria::is_probable_prime;
use crate::criteria::small::{DIVISORS, small_divisors};
use crate::error::Result;

/// The curves get one part in this many of the time that the sieve would take, before it starts.
const SIEVE_TO_CURVES: u64 = 5;
/// A part above this size gets a glance before any curve. For a smaller one a glance would cost
/// as much as the first curves, and a thorough look follows within milliseconds.
const GLANCE_BITS: usize = 256;
/// A user's number above this size gets more trial division. A test of what a split leaves of it
/// waits until the curves have cost as much, since many more splits may follow.
const LONG_BITS: usize = 2048;
/// Thorough looks at a part are repeated each time that the curves' time has grown by this factor.
const LOOK_GROWTH: u64 = 8;

/// A factorisation that may be unfinished. The product of both lists is n.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Partial {
    /// Ascending, with multiplicity. See [`is_probable_prime`] for what counts as prime.
    pub(crate) primes: Vec<UBig>,
    /// Ascending. Each is composite, unless the work ended before it could be tested.
    pub(crate) unfactored: Vec<UBig>,
}

/// A divisor of n that is still to be factored.
struct Cofactor {
    value: UBig,
    multiplicity: usize,
    stage: CofactorStage,
    /// The curves before this one have been tried on it, or on a multiple of it.
    next_curve: u64,
    /// What those curves cost.
    spent: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum CofactorStage {
    /// It has not had the quick steps.
    New,
    /// They have shown it composite, but have not split it.
    Composite,
    /// They have not split it, and the effort did not allow a test.
    Untested,
    /// It is what a split has left of a long number, and its test is put off.
    Remainder,
}

/// What a step has made of a cofactor.
enum Split {
    /// These are all its primes.
    Primes(Vec<UBig>),
    /// These are proper divisors of it.
    Divisors(Vec<UBig>),
    /// It has changed, and waits for another step.
    Pending,
    /// The effort is used up.
    Unfactored,
}

/// It is given the means to learn what has been found so far.
pub(crate) type Watch<'a> = &'a dyn Fn(&dyn Fn() -> Partial);

pub(super) struct Factoring<'a> {
    effort_left: u64,
    threads: Threads,
    giveaway: Option<Giveaway<'a>>,
    control: &'a Control,
    open: Vec<Cofactor>,
    found: Partial,
}

impl<'a> Factoring<'a> {
    /// A job that spends about `effort` nanoseconds at most, not counting the looks of `giveaway`.
    pub(super) fn new(
        effort: u64,
        threads: Threads,
        giveaway: Option<Giveaway<'a>>,
        control: &'a Control,
    ) -> Self {
        Self {
            effort_left: effort,
            threads,
            giveaway,
            control,
            open: Vec::new(),
            found: Partial::default(),
        }
    }

    /// What was found of n, and the error that stopped the work early, if one did. Before each step
    /// `watch` may ask what has been found so far.
    pub(super) fn run(mut self, n: &UBig, watch: Watch) -> (Partial, Result<()>) {
        let mut rest = self.divide_by_small_primes(n.clone());
        let mut ending = Ok(());
        if self.is_long(&rest) {
            let least = DIVISORS[DIVISORS.len() - 1].prime;
            watch(&|| self.so_far(Some(&rest)));
            ending = smooth::divide(&mut rest, least, &mut self.found.primes, self.control);
        }
        self.add(rest, 1);
        let ending = ending.and_then(|()| self.settle_all(watch));
        (self.so_far(None), ending)
    }

    fn so_far(&self, rest: Option<&UBig>) -> Partial {
        let mut found = self.found.clone();
        let open = self
            .open
            .iter()
            .flat_map(|piece| repeat_n(&piece.value, piece.multiplicity));
        found.unfactored.extend(open.chain(rest).cloned());
        found.unfactored.retain(|piece| piece.bits() > 1);
        found.primes.sort_unstable();
        found.unfactored.sort_unstable();
        found
    }

    /// Whether n is long, in work that has no limit. Work with a limit steers seeded output, and so
    /// keeps its steps.
    fn is_long(&self, n: &UBig) -> bool {
        n.bits() > LONG_BITS && self.effort_left > u64::MAX / 2
    }

    /// What is left of n. A word is left whole, as [`word()`] divides it faster.
    fn divide_by_small_primes(&mut self, mut n: UBig) -> UBig {
        let twos = n.trailing_zeros().unwrap_or(0);
        n >>= twos;
        self.found.primes.resize(twos, UBig::from(2u8));
        if n.bits() > 64 {
            for prime in small_divisors(&n.clone()).map(UBig::from) {
                let count = n.remove(&prime).unwrap_or(0);
                self.found.primes.extend(repeat_n(prime, count));
            }
        }
        n
    }

    fn add(&mut self, value: UBig, multiplicity: usize) {
        self.open.push(Cofactor {
            value,
            multiplicity,
            stage: CofactorStage::New,
            next_curve: 0,
            spent: 0,
        });
    }

    fn settle_all(&mut self, watch: Watch) -> Result<()> {
        let turn = |piece: &Cofactor| (piece.stage != CofactorStage::New, piece.value.bits());
        while let Some(index) = (0..self.open.len()).min_by_key(|&at| turn(&self.open[at])) {
            self.control.check()?;
            watch(&|| self.so_far(None));
            let mut piece = self.open.swap_remove(index);
            let step = match piece.stage {
                CofactorStage::New => self.quick_steps(&mut piece),
                _ => self.search(&mut piece),
            };
            match step {
                Ok(split) => self.record(piece, split),
                Err(error) => {
                    self.open.push(piece);
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    fn record(&mut self, mut piece: Cofactor, split: Split) {
        let copies = |value: UBig| repeat_n(value, piece.multiplicity);
        match split {
            Split::Primes(primes) => {
                (self.found.primes).extend(primes.into_iter().flat_map(copies))
            }
            Split::Unfactored => self.found.unfactored.extend(copies(piece.value)),
            Split::Pending => self.open.push(piece),
            Split::Divisors(divisors) => {
                for divisor in divisors {
                    // An earlier divisor may have taken this one's primes with it.
                    if let Some(count @ 1..) = piece.value.remove(&divisor) {
                        self.add(divisor, piece.multiplicity * count);
                    }
                }
                piece.stage = match self.is_long(&piece.value) {
                    true => CofactorStage::Remainder,
                    false => CofactorStage::New,
                };
                self.open.push(piece);
            }
        }
    }

    /// Takes `cost` from the effort, if that much is left.
    fn spend(&mut self, cost: u64) -> bool {
        let rest = self.effort_left.checked_sub(cost);
        self.effort_left = rest.unwrap_or(self.effort_left);
        rest.is_some()
    }

    fn quick_steps(&mut self, piece: &mut Cofactor) -> Result<Split> {
        if let Some(n) = piece.value.word() {
            return Ok(Split::Primes(word(n).into_iter().map(UBig::from).collect()));
        }
        let least_bits = DIVISORS[DIVISORS.len() - 1].prime.ilog2() as usize;
        if let Some((root, exponent)) = perfect_power(&piece.value, least_bits) {
            (piece.value, piece.multiplicity) = (root, piece.multiplicity * exponent);
            return Ok(Split::Pending);
        }
        // Up to a few words the test is always made: it is cheap, and may finish the whole.
        let (n, bits) = (&piece.value, piece.value.bits());
        piece.stage = if !self.spend(test_cost(bits)) && bits > 512 {
            CofactorStage::Untested
        } else if is_probable_prime(n, self.control)? {
            return Ok(Split::Primes(vec![n.clone()]));
        } else {
            CofactorStage::Composite
        };
        if piece.next_curve > 0 && !self.is_long(n) {
            return Ok(Split::Pending);
        }
        if piece.next_curve == 0
            && self.spend(2 * RHO_STEPS * product_cost(bits))
            && let Some(divisor) = with_ring!(n, |ring| rho(ring, 3, RHO_STEPS).map(Natural::big))
        {
            return Ok(Split::Divisors(vec![divisor]));
        }
        if bits > GLANCE_BITS
            && let Some(split) = self.look(piece, Look::Glance)?
        {
            return Ok(split);
        }
        Ok(Split::Pending)
    }

    /// The divisors that a piece gives away, if this job looks for such.
    fn look(&self, piece: &Cofactor, look: Look) -> Result<Option<Split>> {
        let (Some(giveaway), CofactorStage::Composite) = (&self.giveaway, piece.stage) else {
            return Ok(None);
        };
        let divisors = giveaway.divisors(&piece.value, look)?;
        Ok((!divisors.is_empty()).then_some(Split::Divisors(divisors)))
    }

    /// Runs the curves, and in the end the sieve, on a piece that is no perfect power.
    fn search(&mut self, piece: &mut Cofactor) -> Result<Split> {
        let (bits, control) = (piece.value.bits(), self.control);
        let product = product_cost(bits);
        let sieve = Settings::for_bits(bits);
        if bits > GLANCE_BITS && self.giveaway.is_some() {
            control.note(format_args!("curves for a part of {bits} bits"));
        }
        // A look waits until the curves have cost as much, so it at most doubles the time.
        let (spent_before, mut look_due) = (piece.spent, Giveaway::products(bits) * product);
        loop {
            control.check()?;
            if piece.stage == CofactorStage::Remainder
                && piece.spent - spent_before >= test_cost(bits)
            {
                piece.stage = CofactorStage::New;
                return Ok(Split::Pending);
            }
            if piece.spent - spent_before >= look_due {
                if let Some(split) = self.look(piece, Look::Thorough(look_due))? {
                    return Ok(split);
                }
                look_due = look_due.saturating_mul(LOOK_GROWTH);
            }
            let n = &piece.value;
            let (level, share) = Level::of(piece.next_curve);
            // A short curve is not worth handing to another thread.
            let cost = level.products() * product;
            let count = if cost < 200_000 {
                1
            } else {
                self.threads.batch() as u64
            };
            let cost = cost * count;
            // The sieve starts when the curves have had their share, or would eat into its own.
            if let Some(sieve) = &sieve
                && (piece.spent + cost > sieve.nanoseconds / SIEVE_TO_CURVES
                    || self.effort_left < sieve.nanoseconds + cost)
                && self.spend(sieve.nanoseconds)
            {
                let control = control.during(Phase::QuadraticSieve);
                let divisor = siqs(n, sieve, self.threads, &control)?;
                return Ok(Split::Divisors(vec![divisor]));
            }
            if !self.spend(cost) {
                return Ok(Split::Unfactored);
            }
            control.report(Progress {
                fraction: share,
                proved_below: None,
                phase: Some(Phase::Curves { bits: level.bits }),
            });
            let curves: Vec<u64> = (piece.next_curve..).take(count as usize).collect();
            piece.next_curve += count;
            piece.spent += cost;
            let found = self.threads.map(&curves, |&curve| {
                let stop = || control.is_cancelled();
                with_ring!(n, |ring| ecm(ring, curve, level, &stop).map(Natural::big))
            });
            if let Some(divisor) = found.into_iter().flatten().next() {
                return Ok(Split::Divisors(vec![divisor]));
            }
        }
    }
}

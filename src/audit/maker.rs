//! What the sorts of an audit are built from: its sizes, its random numbers, and primes with proofs.

use dashu_int::{IBig, UBig};
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::arith::{Natural, pow_mod_big};
use crate::census::Census;
use crate::control::Control;
use crate::criteria::is_probable_prime;
use crate::criteria::small::small_divisors;
use crate::error::Result;
use crate::parallel;
use crate::proof::confirm;

/// Above a word, the sizes at which code tends to change its ways.
const LONG_SIZES: [usize; 16] = [
    65, 72, 80, 82, 96, 127, 128, 129, 192, 256, 384, 512, 521, 1024, 1536, 2048,
];

/// Up to this size a certificate takes milliseconds.
pub(super) const CERTIFIED_BITS: usize = 192;

/// This is some twenty times the longest wait that any sort expects.
const MOST_TERMS: u32 = 1 << 21;

/// Makes the numbers of one sort for a stage. Those that are too large are dropped afterwards.
pub(super) type Make = fn(&Maker, u32) -> Result<Vec<UBig>>;

pub(super) struct Maker {
    pub(super) bits: usize,
    pub(super) seed: [u8; 32],
    pub(super) control: Control,
}

impl Maker {
    pub(super) fn new(bits: u32, seed: [u8; 32], control: Control) -> Self {
        Self {
            bits: bits as usize,
            seed,
            control,
        }
    }

    pub(super) fn numbers(&self, make: Make, stage: u32) -> Result<Vec<UBig>> {
        self.control.check()?;
        let mut numbers = make(self, stage)?;
        numbers.retain(|n| n.bits() <= self.bits);
        Ok(numbers)
    }

    /// The same for numbers of up to so many bits.
    pub(super) fn up_to(&self, bits: usize) -> Self {
        Self::new(bits as u32, self.seed, self.control.clone())
    }

    /// The sizes from `least` on that are tried, the largest first: all up to a word, and some beyond.
    pub(super) fn sizes(&self, least: usize) -> Vec<usize> {
        let smaller = (2..=64).chain(LONG_SIZES).filter(|&size| size < self.bits);
        smaller
            .chain([self.bits])
            .rev()
            .filter(|&size| size >= least)
            .collect()
    }

    /// What `make` gives for each size from `least` on. The sizes take turns, so a short list has them all.
    pub(super) fn by_size(
        &self,
        least: usize,
        make: &(dyn Fn(usize) -> Result<Vec<UBig>> + Sync),
    ) -> Result<Vec<UBig>> {
        let lists = parallel::try_map(self.sizes(least), make)?;
        let places = 0..lists.iter().map(Vec::len).fold(0, usize::max);
        Ok(places
            .flat_map(|place| {
                lists
                    .iter()
                    .filter_map(move |list| list.get(place).cloned())
            })
            .collect())
    }

    /// Numbers of exactly this size, without end. The same `purpose` gives the same ones.
    pub(super) fn random(&self, size: usize, purpose: u32) -> impl Iterator<Item = UBig> + use<> {
        let mut random = ChaCha20Rng::from_seed(self.seed);
        random.set_stream((size as u64) << 32 | u64::from(purpose));
        std::iter::repeat_with(move || {
            let mut bytes = vec![0; size.div_ceil(8)];
            random.fill_bytes(&mut bytes);
            let mut n = UBig::from_le_bytes(&bytes);
            n.clear_high_bits(size);
            n.set_bit(size - 1);
            n
        })
    }

    /// The numbers of a census up to 2^`bits`, or to the audit's own bound.
    pub(super) fn listed(
        &self,
        bits: usize,
        census: impl Fn(Census) -> Census,
    ) -> Result<Vec<UBig>> {
        let census = census(Census::up_to((1 << bits.min(self.bits)) - 1));
        Ok(census
            .control(self.control.clone())
            .numbers::<u64>()?
            .into_iter()
            .map(UBig::from)
            .collect())
    }

    /// The first of `start`, `start + step`, ... that `fits`, unless they go below 2 first or none fits for long.
    pub(super) fn first(
        &self,
        start: &UBig,
        step: &IBig,
        fits: impl Fn(&UBig) -> Result<bool>,
    ) -> Result<Option<UBig>> {
        let mut term = IBig::from(start.clone());
        for _ in 0..MOST_TERMS {
            let Some(n) = term.as_ubig().filter(|n| n.bits() > 1) else {
                break;
            };
            self.control.check()?;
            if fits(n)? {
                return Ok(Some(n.clone()));
            }
            term += step;
        }
        Ok(None)
    }

    /// Whether n is prime, or all but surely so.
    pub(super) fn is_likely_prime(&self, n: &UBig) -> Result<bool> {
        Ok((n.bits() <= 64 || small_divisors(n).next().is_none())
            && is_probable_prime(n, &self.control)?)
    }

    /// Whether n is proved prime: by the first prime bases, or by a certificate.
    pub(super) fn is_certified(&self, n: &UBig) -> Result<bool> {
        Ok(self.is_likely_prime(n)?
            && (crate::criteria::is_proven_size(n) || confirm(n, &self.control)?))
    }

    /// The nearest prime above or below `near` that is 1 mod `power`. That is a power of the prime q, and
    /// above the square root of `near`, so Pocklington's theorem gives the proof.
    pub(super) fn prime_by_pocklington(
        &self,
        near: &UBig,
        is_above: bool,
        (q, power): (&UBig, &UBig),
    ) -> Result<Option<UBig>> {
        let start = near - near % power + if is_above { power + 1u8 } else { UBig::ONE };
        let step = IBig::from(power.clone()) * if is_above { 1 } else { -1 };
        self.first(&start, &step, |n| {
            let is_witness = |base: u8| {
                let root = pow_mod_big(&base.into(), &((n - 1u8) / q), n);
                pow_mod_big(&root, q, n).is_one() && (root + n - 1u8).common_divisor(n).is_one()
            };
            let is_sieved = n.has_bit(0) && small_divisors(n).next().is_none();
            Ok(is_sieved
                && power.sqr() > *n
                && pow_mod_big(&2u8.into(), &(n - 1u8), n).is_one()
                && (2..40).any(is_witness))
        })
    }

    /// A proved prime on one side of `near`, which agrees with it in nearly half of its bits or more.
    pub(super) fn prime_near(&self, near: &UBig, is_above: bool) -> Result<Option<UBig>> {
        if near.bits() <= CERTIFIED_BITS {
            let (start, step) = if is_above {
                (near + 1u8, IBig::ONE)
            } else {
                (near - 1u8, IBig::NEG_ONE)
            };
            return self.first(&start, &step, |n| self.is_certified(n));
        }
        let half = self
            .random(near.bits() / 2 + 3, 0)
            .next()
            .unwrap_or_default();
        let Some(q) = self.prime_near(&half, true)? else {
            return Ok(None);
        };
        self.prime_by_pocklington(near, is_above, (&q, &q))
    }
}

//! Where the bases of a test come from, and the search among them for a witness.

use dashu_int::UBig;
use dashu_int::ops::EstimatedLog2;
use rand_chacha::rand_core::Rng;

use super::answer::{Evidence, too_large};
use crate::arith::{Natural, Ring, pow_mod_big, seeded};
use crate::control::Control;
use crate::criteria::Criterion;
use crate::criteria::fermat::strong_to_many;
use crate::error::Result;
use crate::kernel::big::{BigKernel, PublicLanes};
use crate::kernel::convolution::with_long_ring;
use crate::parallel;

/// At this size Miller's test takes a million powers.
const MILLER_BITS: usize = 1024;
/// From this size the bases are worth a progress report.
const REPORTED_BITS: usize = 256;
/// From this size a vector of powers costs less than its lanes would in scalar code.
const LANE_BITS: usize = 385;
/// Below it, so many scalar powers are taken together.
const TOGETHER: usize = 32;

/// How many bases can have the strong test together, and that test. Bit i of its result speaks for base i.
type Screen<'a> = (usize, &'a (dyn Fn(&[UBig]) -> u64 + Sync));

#[derive(Clone, Copy)]
pub(super) enum BaseChoice<'a> {
    Given(&'a [u64]),
    Random {
        rounds: u32,
        seed: Option<&'a [u8; 32]>,
    },
    /// From 2 to this one.
    UpTo(u64),
}

impl BaseChoice<'_> {
    /// Under the generalised Riemann hypothesis, an odd composite n has a strong witness below
    /// 2 ln^2 n (Bach). The logarithm is rounded up. For n >= 5.
    pub(super) fn of_miller(n: &UBig) -> Result<Self> {
        if n.bits() > MILLER_BITS {
            return Err(too_large("miller", n, MILLER_BITS));
        }
        let ln = f64::from(n.log2_bounds().1) * std::f64::consts::LN_2;
        let last = (2.0 * ln * ln) as u64;
        Ok(Self::UpTo(n.word().map_or(last, |n| last.min(n - 2))))
    }

    /// The first base to which n >= 4 fails. Only Fermat's criterion takes an even n.
    pub(super) fn witness(
        self,
        n: &UBig,
        criterion: Criterion,
        control: &Control,
    ) -> Result<Option<Evidence>> {
        if !n.has_bit(0) {
            let passes = |base: &UBig| pow_mod_big(base, &(n - 1u8), n).is_one();
            return self.search(n, control, &passes, (1, &|_| 0));
        }
        let kernel = BigKernel::new(control.cpu());
        let in_lanes = |bases: &[UBig]| {
            PublicLanes::new(kernel, &vec![n; bases.len()])
                .strong(bases)
                .into()
        };
        with_long_ring!(n, control.cpu(), |ring| {
            let passes = |base: &UBig| criterion.holds(ring, &ring.modulus().reduce(base));
            let screen: Screen = match n.bits() {
                ..LANE_BITS => (TOGETHER, &|bases| strong_to_many(ring, bases)),
                LANE_BITS..=PublicLanes::MOST_BITS => (kernel.lanes(), &in_lanes),
                _ => (1, &|_| 0),
            };
            self.search(n, control, &passes, screen)
        })
    }

    fn search(
        self,
        n: &UBig,
        control: &Control,
        passes: &(dyn Fn(&UBig) -> bool + Sync),
        (lanes, strong): Screen,
    ) -> Result<Option<Evidence>> {
        let (count, mut bases): (u64, Box<dyn Iterator<Item = UBig>>) = match self {
            Self::Given(bases) => (
                bases.len() as u64,
                Box::new(bases.iter().map(|&b| b.into())),
            ),
            Self::UpTo(last) => (last - 1, Box::new((2..=last).map(UBig::from))),
            Self::Random { rounds, seed } => (
                rounds.into(),
                Box::new(random(n, seed)?.take(rounds as usize)),
            ),
        };
        let fails = |base: &UBig| !control.is_cancelled() && !(base % n).is_zero() && !passes(base);
        // Nearly every composite fails its first base, so that one goes alone.
        let mut witness = bases.next().filter(fails);
        // A base that passes the strong test passes every criterion. Any other is tried by itself.
        let try_all = |bases: &[UBig]| {
            let passed = if bases.len() > 1 && !control.is_cancelled() {
                strong(bases)
            } else {
                0
            };
            let mut doubtful = (0..bases.len()).filter(|lane| passed >> lane & 1 == 0);
            doubtful
                .find(|&lane| fails(&bases[lane]))
                .map_or(Ok(()), |lane| Err(bases[lane].clone()))
        };
        let mut done = 1;
        while witness.is_none() && done < count {
            control.check()?;
            let mut size = lanes;
            if n.bits() >= REPORTED_BITS {
                control.advance(done as f64 / count as f64);
                size *= rayon::current_num_threads() * (8192 / n.bits()).max(1);
            }
            let batch: Vec<UBig> = bases.by_ref().take(size).collect();
            done += size as u64;
            witness = parallel::each(batch.chunks(lanes), try_all).err();
        }
        // A cancelled search has passed over bases, so it must give no verdict.
        control.check()?;
        Ok(witness.map(Evidence::Base))
    }
}

/// Bases drawn uniformly from 2 to n - 2. Without a seed, each n has a fresh key, so the witness for
/// one number tells nothing of the bases for the next. With one, they depend on it and n alone.
fn random(n: &UBig, seed: Option<&[u8; 32]>) -> Result<impl Iterator<Item = UBig> + use<>> {
    let mut generator = seeded(seed)?;
    generator.set_stream(n.rem_word(u64::MAX - 58));
    let choices = n - 3u8;
    let mut bytes = vec![0; choices.bits().div_ceil(8)];
    Ok(std::iter::repeat_with(move || {
        loop {
            generator.fill_bytes(&mut bytes);
            let mut offset = UBig::from_le_bytes(&bytes);
            offset.clear_high_bits(choices.bits());
            if offset < choices {
                return offset + 2u8;
            }
        }
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_bases_cover_2_to_n_minus_2_evenly() {
        for n in [4, 5, 7, 12, 259usize] {
            let mut counts = vec![0; n];
            for base in random(&n.into(), Some(&[1; 32]))
                .unwrap()
                .take(400 * (n - 3))
            {
                counts[usize::try_from(base).unwrap()] += 1;
            }
            assert_eq!([counts[0], counts[1], counts[n - 1]], [0; 3]);
            assert!(
                counts[2..n - 1]
                    .iter()
                    .all(|count| (300..500).contains(count))
            );
        }
    }

    #[test]
    fn only_a_seed_repeats_the_bases() {
        let first = |seed| random(&UBig::ones(200), seed).unwrap().next();
        assert_ne!(first(None), first(None));
        assert_eq!(first(Some(&[1; 32])), first(Some(&[1; 32])));
        assert_ne!(first(Some(&[1; 32])), first(Some(&[2; 32])));
    }

    /// For a prime p, the powers of 2 are strong liars of 2^p - 1. So they are of 2^512 + 1,
    /// whose chain is all squarings. Neither number is prime, and 2^521 - 1 is.
    #[test]
    fn the_first_witness_is_found_in_any_lane_of_any_back_end() {
        let (composite, prime) = (UBig::ones(509), UBig::ones(521));
        for backend in crate::kernel::Cpu::for_tests() {
            let control = Control::new().backend(backend).unwrap();
            let witness = |n: &UBig, bases: &[u64]| match BaseChoice::Given(bases)
                .witness(n, Criterion::Strong, &control)
                .unwrap()
            {
                Some(Evidence::Base(base)) => base.word(),
                _ => None,
            };
            for place in (0..11).chain([32, 33, 40]) {
                let mut bases: Vec<u64> = (1..=place).map(|k| 1 << k).collect();
                bases.extend([5, 7, 2]);
                assert_eq!(witness(&composite, &bases), Some(5), "{backend:?}");
                assert_eq!(
                    witness(&(UBig::ones(512) + 2u8), &bases),
                    Some(5),
                    "{backend:?}"
                );
                assert_eq!(witness(&UBig::ones(101), &bases), Some(5));
                assert_eq!(witness(&prime, &bases), None, "{backend:?}");
            }
        }
    }

    /// 2 ln^2 n is 116.24 at 2047, and 923.41 at 2^31 - 1.
    #[test]
    fn millers_bases_reach_twice_the_squared_logarithm() {
        for (n, last) in [(5u32, 3), (2047, 116), (2_147_483_647, 923)] {
            assert!(
                matches!(BaseChoice::of_miller(&n.into()), Ok(BaseChoice::UpTo(b)) if b == last)
            );
        }
    }
}

//! The tests for any word n >= 2, even ones too. A prime passes each, unless it divides the base
//! or is 2.

use super::lucas::NoParameters;
use super::small::DIVISORS;
use super::{LucasPair, LucasTest, PROVEN_BASES, fermat as base_tests, lucas as lucas_tests};
use crate::arith::{Montgomery, Natural, Ring, pow_mod};
use crate::kernel::Cpu;
use crate::kernel::word::{self as kernel, Demand, Traces};

/// Trial division by this many odd primes leaves one number in five for the first power.
const TRIAL_DIVISORS: usize = 48;

/// The square of the first prime that trial division leaves out.
pub(crate) const TRIAL_DECIDES_BELOW: u64 = DIVISORS[TRIAL_DIVISORS].prime.pow(2);

/// What shows a word to be composite.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flaw {
    Factor(u64),
    /// It fails the strong test to base 2.
    BaseTwo,
    /// It fails the extra strong Lucas test with this P.
    Lucas(u64),
}

/// The least strong pseudoprimes to the first 1, 4, 7 and 10 prime bases (OEIS A014233). That to the first
/// 13 is far above 2^64.
const FIRST_FAILURES: [u64; 4] = [
    2047,
    3_215_031_751,
    341_550_071_728_321,
    3_825_123_056_546_413_051,
];

/// Whether n is prime, exactly, for every word.
///
/// It allocates nothing, and rests on the first prime bases alone. So factoring, proofs and the census owe
/// nothing to Baillie-PSW or to the list that vouches for it, and can be used to check both.
///
/// ```
/// assert!(korselt::is_prime(u64::MAX - 58) && !korselt::is_prime(3_215_031_751));
/// ```
#[inline]
pub fn is_prime(n: u64) -> bool {
    n > 1
        && trial_flaw(n).is_none()
        && (n < TRIAL_DECIDES_BELOW || is_prime_by_powers(&Montgomery::new(n)))
}

/// [`is_prime`] without the trial division, for a modulus above the bases.
pub(crate) fn is_prime_by_powers(ring: &Montgomery) -> bool {
    // Base 2 is followed by as many groups of three as there are failures up to n.
    let groups = FIRST_FAILURES.partition_point(|failure| failure <= Ring::modulus(ring));
    let later = &PROVEN_BASES[1..=3 * groups];
    base_tests::strong(ring, &2)
        && later
            .as_chunks()
            .0
            .iter()
            .all(|bases| passes_three(ring, bases))
}

/// The strong test to three bases at once, which keeps the multiplier busy.
fn passes_three(ring: &Montgomery, bases: &[u64; 3]) -> bool {
    let (odd, twos) = Ring::modulus(ring).split_below();
    let (one, minus_one) = (ring.one(), Ring::neg(ring, &ring.one()));
    let (mut squares, mut powers) = (bases.map(|base| ring.residue(base)), [one; 3]);
    for bit in 0..odd.bits() {
        for (square, power) in squares.iter_mut().zip(&mut powers) {
            *power = ring.mul(
                *power,
                std::hint::select_unpredictable(odd.has_bit(bit), *square, one),
            );
            *square = ring.mul(*square, *square);
        }
    }
    powers.into_iter().all(|power| {
        let mut chain = std::iter::successors(Some(power), |&x| Some(ring.mul(x, x))).take(twos);
        power == one || chain.any(|x| x == minus_one)
    })
}

/// What shows n >= 2 to be composite by Baillie-PSW, unless it is prime.
#[inline]
pub(crate) fn flaw(n: u64) -> Option<Flaw> {
    trial_flaw(n)
        .or_else(|| (n >= TRIAL_DECIDES_BELOW).then(|| flaw_by_powers(&Montgomery::new(n)))?)
}

/// The [`flaw`] of each word, with the powers in vector lanes. That of 0 or 1 means nothing.
///
/// Lanes take the almost extra strong test, which no strong pseudoprime to base 2 below 2^64 passes either.
/// What fails it is tested again by itself, for its flaw.
pub(crate) fn flaws(cpu: Cpu, words: &[u64]) -> Vec<Option<Flaw>> {
    let mut flaws = Vec::from_iter(words.iter().map(|&n| trial_flaw(n)));
    let is_open = |&at: &usize| flaws[at].is_none() && words[at] >= TRIAL_DECIDES_BELOW;
    let open = Vec::from_iter((0..words.len()).filter(is_open));
    open.iter().for_each(|&at| flaws[at] = Some(Flaw::BaseTwo));
    let numbers = Vec::from_iter(open.iter().map(|&at| words[at].into()));
    let (mut places, mut moduli, mut traces) = (Vec::new(), Vec::new(), Vec::new());
    for at in kernel::strong(cpu, 2, &numbers)
        .into_iter()
        .map(|hit| open[hit])
    {
        match lucas_tests::baillie(&words[at]) {
            Ok(p) => {
                places.push(at);
                moduli.push(words[at]);
                traces.push(p);
            }
            Err(_) => flaws[at] = flaw(words[at]),
        }
    }
    let (odd_parts, mut hits) = (
        Vec::from_iter(moduli.iter().map(|n| n.split_above().0)),
        Vec::new(),
    );
    kernel::lucas(
        cpu,
        Traces::Own(&traces),
        Demand::Strong,
        &moduli,
        &odd_parts,
        &mut hits,
    );
    let mut hits = hits.into_iter().peekable();
    for (index, at) in places.into_iter().enumerate() {
        flaws[at] = hits
            .next_if_eq(&index)
            .map_or_else(|| flaw(words[at]), |_| None);
    }
    flaws
}

#[inline]
fn trial_flaw(n: u64) -> Option<Flaw> {
    let proper = |prime| (prime != n).then_some(Flaw::Factor(prime));
    if n.is_multiple_of(2) {
        return proper(2);
    }
    // Eight divisors at a time, so that there is one hard branch where there would be eight.
    for group in DIVISORS[..TRIAL_DIVISORS].as_chunks::<8>().0 {
        let hits = group
            .iter()
            .rev()
            .fold(0u32, |hits, p| hits << 1 | u32::from(p.divides(n)));
        if let Some(divisor) = group.get(hits.trailing_zeros() as usize) {
            return proper(divisor.prime);
        }
    }
    None
}

/// [`flaw`] without the trial division, for a modulus from 3.
///
/// No strong pseudoprime to base 2 below 2^64 passes the extra strong Lucas test. Feitsma and
/// Galway's list shows that.
fn flaw_by_powers(ring: &Montgomery) -> Option<Flaw> {
    let n = Ring::modulus(ring);
    if !base_tests::strong(ring, &2) {
        return Some(Flaw::BaseTwo);
    }
    match lucas_tests::baillie(n) {
        Ok(p) => (!lucas_tests::extra_strong_lucas(ring, p)).then_some(Flaw::Lucas(p)),
        Err(NoParameters::Factor(factor)) => Some(Flaw::Factor(factor)),
        Err(NoParameters::Square) => Some(Flaw::Factor(n.isqrt())),
    }
}

/// Whether base^(n-1) = 1 mod n.
#[inline]
pub(crate) fn fermat(n: u64, base: u64) -> bool {
    pow_mod(base, n - 1, n) == 1
}

/// Whether n is odd, and base^((n-1)/2) is the Jacobi symbol (base/n) and not 0.
#[inline]
pub(crate) fn euler(n: u64, base: u64) -> bool {
    n % 2 == 1 && base_tests::euler(&Montgomery::new(n), &base)
}

/// Whether n is odd and passes Miller-Rabin to this base.
#[inline]
pub(crate) fn strong(n: u64, base: u64) -> bool {
    n % 2 == 1 && base_tests::strong(&Montgomery::new(n), &base)
}

/// Whether n is odd and passes a Lucas test, with these parameters or else with those it chooses.
pub(crate) fn lucas(n: u64, test: LucasTest, fixed: Option<LucasPair>) -> bool {
    n % 2 == 1 && (test.run(&Montgomery::new(n), fixed)).is_ok_and(|(_, passes)| passes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, plain_factors};

    fn lucas(n: u64) -> bool {
        super::lucas(n, LucasTest::Plain, None)
    }

    fn strong_lucas(n: u64) -> bool {
        super::lucas(n, LucasTest::Strong, None)
    }

    fn extra_strong_lucas(n: u64) -> bool {
        super::lucas(n, LucasTest::ExtraStrong, None)
    }

    fn is_prime_by_division(n: u64) -> bool {
        n > 1 && plain_factors(n).len() == 1
    }

    #[test]
    fn is_prime_agrees_with_trial_division() {
        for n in 0..100_000 {
            assert_eq!(is_prime(n), is_prime_by_division(n), "{n}");
        }
    }

    /// The first twelve primes as bases decide every word (Sorenson and Webster).
    #[test]
    fn is_prime_agrees_with_the_proven_bases_at_full_width() {
        let mut random = Random::new(4);
        let hard = [3_825_123_056_546_413_051, 1093 * 1093, 3511 * 3511];
        for n in (0..50_000).map(|_| random.edgy().max(38)).chain(hard) {
            let bases = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
            assert_eq!(is_prime(n), bases.iter().all(|&b| strong(n, b)), "{n}");
        }
    }

    /// First terms from OEIS A001567, A047713, A001262, A005935, A217120, A217255 and A217719.
    #[test]
    fn each_test_passes_the_odd_primes_and_just_its_published_pseudoprimes() {
        let check = |test: &dyn Fn(u64) -> bool, published: &[u64]| {
            let numbers = 4..=*published.last().unwrap();
            let wrong = numbers.filter(|&n| test(n) != is_prime_by_division(n));
            assert_eq!(wrong.collect::<Vec<_>>(), published);
        };
        check(&|n| fermat(n, 2), &[341, 561, 645, 1105, 1387, 1729, 1905]);
        check(&|n| euler(n, 2), &[561, 1105, 1729, 1905, 2047, 2465, 3277]);
        check(&|n| strong(n, 2), &[2047, 3277, 4033, 4681, 8321, 15841]);
        check(&|n| fermat(n, 3), &[91, 121, 286, 671, 703, 949, 1105]);
        check(
            &lucas,
            &[323, 377, 1159, 1829, 3827, 5459, 5777, 9071, 9179],
        );
        check(&strong_lucas, &[5459, 5777, 10877, 16109, 18971, 22499]);
        check(&extra_strong_lucas, &[989, 3239, 5777, 10877, 27971, 29681]);
        // A081264 and A212424. 5 divides D, so it is left out.
        let fibonacci =
            |test| move |n| n == 5 || super::lucas(n, test, Some(LucasPair { p: 1, q: -1 }));
        check(
            &fibonacci(LucasTest::Plain),
            &[323, 377, 1891, 3827, 4181, 5777, 6601],
        );
        check(
            &fibonacci(LucasTest::Frobenius),
            &[4181, 5777, 6721, 10877, 13201, 15251],
        );
    }

    /// OEIS A217719 and A001262 have composites that get as far as each half of the test.
    #[test]
    fn every_back_end_finds_the_flaws_of_the_scalar_test() {
        let mut random = Random::new(25);
        let hard = [
            1093 * 1093,
            3511 * 3511,
            3_215_031_751,
            3_825_123_056_546_413_051,
        ];
        let words = Vec::from_iter(
            (0..40_000)
                .map(|_| random.edgy().max(2))
                .chain(hard)
                .chain(70_000..200_000),
        );
        let expected = Vec::from_iter(words.iter().map(|&n| flaw(n)));
        let odd = (words.iter().copied().chain(901..30_000)).filter(|n| n % 2 == 1 && *n > 900);
        let (moduli, traces): (Vec<_>, Vec<_>) = odd
            .filter_map(|n| Some((n, lucas_tests::baillie(&n).ok()?)))
            .unzip();
        let odd_parts = Vec::from_iter(moduli.iter().map(|n| n.split_above().0));
        let passes = |&at: &usize| super::lucas(moduli[at], LucasTest::AlmostExtraStrong, None);
        let passing = Vec::from_iter((0..moduli.len()).filter(passes));
        assert!(passing.iter().any(|&at| moduli[at] == 989));
        for cpu in Cpu::for_tests().into_iter().flat_map(Cpu::detect) {
            let mut hits = Vec::new();
            kernel::lucas(
                cpu,
                Traces::Own(&traces),
                Demand::Strong,
                &moduli,
                &odd_parts,
                &mut hits,
            );
            assert!(hits == passing && flaws(cpu, &words) == expected);
        }
    }

    /// Baillie and Wagstaff, Lucas pseudoprimes (1980), Table 1.
    #[test]
    fn the_lucas_pseudoprimes_below_a_million_are_as_many_as_published() {
        let composites = || (9..1_000_000).step_by(2).filter(|&n| !is_prime(n));
        let liars: Vec<u64> = composites().filter(|&n| lucas(n)).collect();
        assert_eq!(liars.len(), 219);
        assert_eq!(liars.iter().filter(|&&n| strong_lucas(n)).count(), 58);
    }

    #[test]
    fn the_lucas_tests_end_on_squares_and_at_the_top_of_the_range() {
        let squares = [3, 5, 7, 1093, 3511, 4_294_967_291u64].map(|root| root * root);
        for test in [lucas, strong_lucas, extra_strong_lucas] {
            assert!(!squares.into_iter().chain([u64::MAX]).any(test));
            assert!([3, 5, 11, u64::MAX - 58].into_iter().all(test));
        }
    }
}

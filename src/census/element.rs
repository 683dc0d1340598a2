//! What a rule raises to a power, and the tests of such powers on the vector kernels.

use super::choices::BAILLIE;
use super::sequence_unit::SequenceUnit;
use crate::arith::{Width, gcd};
use crate::criteria::small::{DIVISORS, TrialPrime};
use crate::kernel::Cpu;
use crate::kernel::word::{self, Demand, Traces};

/// Signatures and quadratic characters are taken from this many bases. More would add next to nothing.
pub(super) const LEADING_BASES: usize = 13;

#[derive(Debug, Clone)]
pub(super) enum Element {
    /// Each of these bases. l(p) is the lcm of their orders.
    Bases(Vec<u64>),
    /// The same, but g^x = 1 stands for b^(x+1) = b. So a prime that divides b has the order 1.
    Weak(Vec<u64>),
    /// The unit of a Lucas sequence.
    Unit(SequenceUnit),
    /// A generator of the whole group, whose order is l(p) = p - e for this sign e.
    Group(i8),
}

impl Element {
    /// Its bases, of which another element has none.
    pub(super) fn bases(&self) -> &[u64] {
        match self {
            Self::Bases(bases) | Self::Weak(bases) => bases,
            _ => &[],
        }
    }

    /// The s(p) for which l(p) divides p - s(p), if the element is a unit mod the prime p.
    #[inline]
    pub(super) fn sign_of(&self, p: u64) -> Option<i8> {
        match self {
            Self::Bases(bases) => bases.iter().all(|&b| b < p || b % p != 0).then_some(1),
            Self::Weak(_) => Some(1),
            Self::Unit(unit) if unit.trace.q.unsigned_abs().is_multiple_of(p) => None,
            Self::Unit(unit) => Some(unit.symbol(p)).filter(|&sign| sign != 0),
            &Self::Group(sign) => Some(sign),
        }
    }

    /// The parts that have a place in a signature: each leading base by itself, or the unit.
    pub(super) fn leading(&self) -> Vec<Self> {
        match self {
            Self::Bases(bases) | Self::Weak(bases) => (bases.iter().take(LEADING_BASES))
                .map(|&base| Self::Bases(vec![base]))
                .collect(),
            Self::Unit(_) => vec![self.clone()],
            Self::Group(_) => Vec::new(),
        }
    }

    /// The indices at which the element to the exponent may be 1 mod the modulus. The answer is exact
    /// for bases, and for a unit mod a prime. Only for bases may a modulus be even, and only for
    /// them and Carmichael numbers may a modulus or an exponent be more than a word.
    pub(super) fn hits<W: Width>(&self, cpu: Cpu, moduli: &[W], exponents: &[W]) -> Vec<usize> {
        // A Carmichael number is odd, and has no prime above 2^48.
        const COPRIME_TO_CARMICHAEL: [u64; 2] = [2, (1 << 48) + 21];
        match self {
            Self::Bases(bases) => fermat_hits(cpu, bases, moduli, exponents),
            Self::Weak(bases) => {
                bases
                    .iter()
                    .fold(Vec::from_iter(0..moduli.len()), |left, &base| {
                        // k divides b (b^x - 1) exactly when k/gcd(k, b) divides b^x - 1.
                        let reduced =
                            |&i: &usize| moduli[i] / gcd(moduli[i].modulo(base), base).into();
                        let moduli = Vec::from_iter(left.iter().map(reduced));
                        let exponents = Vec::from_iter(left.iter().map(|&i| exponents[i]));
                        Vec::from_iter(
                            fermat_hits(cpu, &[base], &moduli, &exponents)
                                .into_iter()
                                .map(|i| left[i]),
                        )
                    })
            }
            Self::Group(1) => fermat_hits(cpu, &COPRIME_TO_CARMICHAEL, moduli, exponents),
            Self::Group(_) => {
                lucas_carmichael_hits(cpu, &W::low_words(moduli), &W::low_words(exponents))
            }
            Self::Unit(unit) => {
                let mut hits = Vec::new();
                word::lucas(
                    cpu,
                    Traces::Shared(unit.trace),
                    Demand::Whole,
                    &W::low_words(moduli),
                    &W::low_words(exponents),
                    &mut hits,
                );
                hits
            }
        }
    }
}

/// Each base is tried only where the ones before it gave 1.
fn fermat_hits<W: Width>(cpu: Cpu, bases: &[u64], moduli: &[W], exponents: &[W]) -> Vec<usize> {
    let mut hits = Vec::new();
    word::fermat(cpu, bases[0], moduli, exponents, &mut hits);
    for &base in &bases[1..] {
        if hits.is_empty() {
            break;
        }
        let left = |column: &[W]| Vec::from_iter(hits.iter().map(|&i| column[i]));
        let mut again = Vec::new();
        word::fermat(cpu, base, &left(moduli), &left(exponents), &mut again);
        hits = again.into_iter().map(|i| hits[i]).collect();
    }
    hits
}

/// The moduli k that may be squarefree, with p + 1 dividing the exponent for each of their primes p.
///
/// No one unit has an order that divides p + 1 for every p. But if (D/k) = -1, then (D/p) = -1 for some
/// prime of k, and mod that prime the power is 1. Small primes would often pass by chance, so they are
/// checked by themselves and divided out first.
fn lucas_carmichael_hits(cpu: Cpu, moduli: &[u64], exponents: &[u64]) -> Vec<usize> {
    let rests = word::without_small_primes(cpu, moduli, exponents);
    let (mut left, mut count) = (vec![0; rests.len()], 0);
    for (i, &rest) in rests.iter().enumerate() {
        left[count] = i;
        count += usize::from(rest != 0);
    }
    let of_those_left = |column: &[u64]| Vec::from_iter(left[..count].iter().map(|&i| column[i]));
    let passed = BAILLIE.hits(
        cpu,
        0,
        Demand::SomePrime,
        &of_those_left(&rests),
        &of_those_left(exponents),
    );
    // Most of what passes does so by a prime that is only a little larger.
    let fits = |&i: &usize| {
        let is_sound =
            |p: &TrialPrime| !p.divides(rests[i]) || exponents[i].is_multiple_of(p.prime + 1);
        DIVISORS[16..80].iter().all(is_sound)
    };
    passed
        .into_iter()
        .map(|place| left[place])
        .filter(fits)
        .collect()
}

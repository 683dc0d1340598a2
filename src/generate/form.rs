//! The forms of prime that can be asked for: their limits, and how often each is tested.

use std::f64::consts::LN_2;

use crypto_bigint::{BoxedUint, Gcd, Odd, Resize};
use zeroize::Zeroizing;

use super::lattice::Lattice;
use crate::arith::Natural;
use crate::criteria::is_prime;
use crate::error::{Error, Result};

pub(crate) const MAX_BITS: u32 = 16_384;
pub(crate) const MAX_ROUNDS: u32 = 1_000;

/// From each size on, the rounds after which a random candidate is composite with a probability
/// below 2^-112; below 2^-128 from 1536 bits, and 2^-144 from 2048, as in FIPS 186-5's table B.1.
/// Where only a share of the primes can be drawn, as for RSA, the bound is divided by that share.
/// Up to 64 bits Baillie-PSW is exact by itself. Seeded output shows them, so they are fixed for good.
pub(super) const ROUNDS: [(u32, u32); 10] = [
    (0, 50),
    (128, 40),
    (192, 29),
    (256, 20),
    (384, 12),
    (512, 9),
    (640, 7),
    (768, 6),
    (896, 5),
    (1536, 4),
];

/// Safe primes are some ln p < 4^7 times rarer than primes, which raises the share of impostors.
const MORE_FOR_SAFE: u32 = 8;

/// A group's candidates are not independent, so only the worst-case bound 4^-rounds holds for them.
const GROUP_ROUNDS: u32 = 64;

/// The bits that a lattice is given for having fewer primes than its share.
const MARGIN: u32 = 4;

/// What a search looks for.
#[derive(Debug, Clone)]
pub(crate) struct Form {
    /// Those of the largest candidate.
    pub(crate) bits: u32,
    /// Whether (p - 1)/2 is prime too.
    pub(super) is_safe: bool,
    /// For RSA: p has its two top bits set, and p - 1 is coprime to this.
    pub(super) exponent: Option<Odd<BoxedUint>>,
    /// The candidates, unless they are all the numbers of that size.
    pub(super) lattice: Option<Lattice>,
    /// Whether p is a safe prime that is 23 mod 120 and need not stay secret.
    pub(super) is_group: bool,
}

impl Form {
    pub(super) fn new(bits: u32, is_safe: bool, exponent: Option<&BoxedUint>) -> Result<Self> {
        let exponent = exponent.map(odd_exponent).transpose()?;
        let form = Self {
            bits,
            is_safe,
            exponent,
            lattice: None,
            is_group: false,
        };
        match (&form.exponent, is_safe) {
            (Some(_), _) => check_size("a prime for RSA", 16, bits),
            (_, true) => check_size("a safe prime", 3, bits),
            _ => check_size("a prime", 2, bits),
        }?;
        // An exponent can be built to share a factor with every p - 1 of a small size, and the
        // search would never end. From 25 bits, the safe primes alone would take too long a one.
        let fits = |p| form.holds_word(p) && form.admits(&p.into());
        if form.exponent.is_some() && bits <= 24 && !(3u64 << (bits - 2)..1 << bits).any(fits) {
            return Err(Error::invalid(format!(
                "no prime p of {bits} bits has p - 1 coprime to this exponent"
            )));
        }
        Ok(form)
    }

    pub(crate) fn group(bits: u32) -> Result<Self> {
        check_size("a Diffie-Hellman group", 1024, bits)?;
        Ok(Self {
            is_group: true,
            ..Self::new(bits, true, None)?
        })
    }

    /// Whether all the parts of a word are prime.
    pub(super) fn holds_word(&self, p: u64) -> bool {
        is_prime(p) && (!self.is_safe || is_prime(p / 2))
    }

    /// Whether p - 1 is coprime to the exponent, if there is one. p is odd.
    pub(super) fn admits(&self, p: &BoxedUint) -> bool {
        let Some(exponent) = &self.exponent else {
            return true;
        };
        let half = Zeroizing::new(p.shr(1));
        let (quotient, remainder) = half.div_rem(exponent.as_nz_ref());
        let (_wiped, remainder) = (Zeroizing::new(quotient), Zeroizing::new(remainder));
        exponent.gcd(&remainder).is_one().to_bool()
    }

    /// How many of p and (p - 1)/2 must be prime.
    pub(super) fn parts(&self) -> u32 {
        1 + u32::from(self.is_safe)
    }

    /// How many bits of a prime are fixed by more than its size: about log2 of how many times fewer its
    /// candidates are than all those of that size.
    pub(crate) fn known_bits(&self) -> u32 {
        let free = |lattice: &Lattice| (&lattice.rows - 1u8).bits() as u32;
        self.lattice.as_ref().map_or(0, |lattice| {
            self.bits.saturating_sub(free(lattice) + self.parts())
        })
    }

    /// The bits of the distance between its first and last candidates.
    pub(crate) fn spread(&self) -> u32 {
        (self.lattice.as_ref()).map_or(self.bits, |lattice| {
            (&lattice.high - &lattice.low).bits() as u32
        })
    }

    /// The default number of Miller-Rabin rounds with random bases.
    ///
    /// Whoever chooses a lattice may put all the worst composites of the size into it. So there the bound
    /// for the whole size is divided by the lattice's share, or else any composite is allowed for.
    pub(crate) fn rounds(&self) -> u32 {
        let (bits, more) = (
            self.bits + 1 - self.parts(),
            if self.is_safe { MORE_FOR_SAFE } else { 0 },
        );
        let usual = ROUNDS[ROUNDS.partition_point(|&(from, _)| from <= bits) - 1].1;
        if self.is_group {
            return GROUP_ROUNDS;
        } else if self.lattice.is_none() {
            return usual + more;
        }
        let strength = [(2048, 144), (1536, 128), (0, 112)]
            .into_iter()
            .find(|&(from, _)| from <= bits)
            .map_or(0, |row| row.1);
        // A prime comes after fewer than 2^14 candidates, and each round leaves a quarter of any composite.
        let for_any = GROUP_ROUNDS.max((strength + 14) / 2);
        // Damgård, Landrock and Pomerance: for 3 <= t <= k/9 the bound is below k^1.5 2^t 4^(2 - sqrt(t k)).
        let is_enough = |&t: &u32| {
            2 * (t * bits).isqrt()
                >= 3 * (bits.ilog2() + 1) / 2 + t + 4 + strength + self.known_bits() + MARGIN
        };
        (usual..=for_any.min(bits / 9))
            .find(is_enough)
            .unwrap_or(for_any)
            + more
    }

    /// The base-2 tests that a result takes on average, after sieving to `depth`. By Mertens's
    /// theorem a survivor is prime with probability e^gamma ln(depth) / ln p.
    pub(super) fn expected_tests(&self, depth: u64) -> f64 {
        let per_prime = f64::from(self.bits) * LN_2 / sieve_gain(depth);
        per_prime.max(1.0).powi(self.parts() as i32)
    }
}

/// e^gamma ln(depth): one number in this many has no prime factor up to `depth`.
pub(super) fn sieve_gain(depth: u64) -> f64 {
    1.781 * (depth.max(3) as f64).ln()
}

fn check_size(name: &str, least: u32, bits: u32) -> Result<()> {
    match (least..=MAX_BITS).contains(&bits) {
        true => Ok(()),
        false => Err(Error::invalid(format!(
            "{name} has from {least} to {MAX_BITS} bits, not {bits}"
        ))),
    }
}

fn odd_exponent(exponent: &BoxedUint) -> Result<Odd<BoxedUint>> {
    let bits = exponent.bit_width_vartime();
    if bits > MAX_BITS {
        return Err(Error::invalid(format!(
            "the exponent has {bits} bits, and may have {MAX_BITS} at most"
        )));
    }
    let odd = exponent
        .resize(bits.max(1))
        .into_odd()
        .into_option()
        .filter(|_| bits > 1);
    odd.ok_or_else(|| {
        let exponent = exponent.to_string_radix_vartime(10);
        Error::invalid(format!(
            "the exponent must be odd and at least 3, not {exponent}"
        ))
    })
}

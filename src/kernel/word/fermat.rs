//! Tests b^e = 1 mod m for many pairs (m, e), by squaring and multiplying from the top bit down.

use super::bundle::Bundle;
use super::float::{LIMIT, Moduli, SHORT_LIMIT};
use super::ladder::{BUNDLED, Digits, Ladder, Raised, block_size};
use super::limbs::WordModuli;
use super::modular::Modular;
use super::quarters::WideModuli;
use super::{padded, scalar, set_bits};
use crate::arith::{Width, pow_mod_wide};
use crate::kernel::Cpu;
use crate::kernel::lanes::{Kernel, Lanes};

/// Appends to `hits`, ascending, each i with base^`exponents[i]` = 1 mod `moduli[i]`. The slices have
/// one length, and the moduli are from 1 to 2^96.
pub(crate) fn fermat<W: Width>(
    cpu: Cpu,
    base: u64,
    moduli: &[W],
    exponents: &[W],
    hits: &mut Vec<usize>,
) {
    assert_eq!(moduli.len(), exponents.len());
    #[cfg(all(target_arch = "x86_64", not(korselt_portable)))]
    if let (Some(moduli), Some(exponents)) = (W::as_words(moduli), W::as_words(exponents))
        && let Some(token) = cpu.ifma.filter(|_| super::ifma::suits(moduli, LIMIT))
    {
        return token.fermat(base, moduli, exponents, hits);
    }
    cpu.run(Fermat {
        base,
        moduli,
        exponents,
        is_strong: false,
        hits,
    });
}

/// The indices, ascending, of those odd numbers from 3 to 2^96 that pass the strong test to this base.
pub(crate) fn strong(cpu: Cpu, base: u64, numbers: &[u128]) -> Vec<usize> {
    let odd_parts = Vec::from_iter(numbers.iter().map(|&n| n >> twos(n)));
    let mut hits = Vec::new();
    cpu.run(Fermat {
        base,
        moduli: numbers,
        exponents: &odd_parts,
        is_strong: true,
        hits: &mut hits,
    });
    hits
}

/// The power of 2 in m - 1.
#[inline(always)]
fn twos<W: Width>(m: W) -> u32 {
    (m - W::ONE).trailing_zeros()
}

struct Fermat<'a, W> {
    base: u64,
    moduli: &'a [W],
    exponents: &'a [W],
    /// A power also passes if squaring it again and again meets -1.
    is_strong: bool,
    hits: &'a mut Vec<usize>,
}

impl<W: Width> Kernel for Fermat<'_, W> {
    type Output = ();

    fn portable(self) {
        for start in (0..self.moduli.len()).step_by(scalar::WAYS) {
            let group = start..self.moduli.len().min(start + scalar::WAYS);
            let powers = scalar::powers(
                self.base,
                &self.moduli[group.clone()],
                &self.exponents[group.clone()],
            );
            let passes = |&i: &usize| {
                let (m, e) = (self.moduli[i].wide(), self.exponents[i].wide());
                let is_minus_one = |j| pow_mod_wide(self.base, e << j, m) == m - 1;
                powers[i - start] == W::ONE
                    || m == 1
                    || self.is_strong && (0..twos(m)).any(is_minus_one)
            };
            self.hits.extend(group.filter(passes));
        }
    }

    #[inline(always)]
    fn vector<L: Lanes>(self, v: L) {
        let bundle = Bundle::<L, BUNDLED>(v);
        let (size, digits) = (block_size(bundle), Digits::new(self.base));
        for from in (0..self.moduli.len()).step_by(size) {
            let to = self.moduli.len().min(from + size);
            let (mut moduli, mut exponents) = (&self.moduli[from..to], &self.exponents[from..to]);
            let short;
            if to - from < size {
                short = (padded(moduli), padded(exponents));
                (moduli, exponents) = (&short.0, &short.1);
            }
            let pairs = (&moduli[..size], &exponents[..size]);
            let largest = pairs.0.iter().fold(W::ZERO, |largest, &m| m.max(largest));
            let passed = match largest.narrow() {
                Some(word) if is_short::<L>(self.base, word) => {
                    self.block::<_, Moduli<_, true>>(bundle, &digits, pairs, largest)
                }
                Some(..=LIMIT) => self.block::<_, Moduli<_>>(bundle, &digits, pairs, largest),
                None if const { W::BITS > u64::BITS } => {
                    self.block::<_, WideModuli<_>>(bundle, &digits, pairs, largest)
                }
                _ => self.block::<_, WordModuli<_>>(bundle, &digits, pairs, largest),
            };
            let indices = set_bits(passed).map(|lane| from + lane);
            self.hits.extend(indices.filter(|&i| i < to));
        }
    }
}

impl<W: Width> Fermat<'_, W> {
    /// Bit i of the result tells whether pair i passes. No modulus is above `largest`.
    #[inline(always)]
    fn block<L: Lanes, M: Modular<L>>(
        &self,
        v: L,
        digits: &Digits,
        (moduli, exponents): (&[W], &[W]),
        largest: W,
    ) -> u64 {
        // Neighbours in a window or a progression differ only in the last bits of their exponents.
        let differences = (exponents.iter()).fold(W::ZERO, |all, &e| all | (e ^ exponents[0]));
        let own_bits = differences.length();
        let shared = exponents[0].unbounded_shr(own_bits);
        let least = moduli.iter().fold(W::MAX, |least, &m| m.min(least));
        let ladder = Ladder::new::<L, M>(self.base, shared, least, largest);
        let mut powers = Raised::<L, M>::new(v, moduli, &ladder);
        powers.append(exponents, own_bits, &ladder, digits);
        let mut passed = powers.equal_to(1.0);
        if const { W::BITS > u64::BITS } && self.is_strong {
            // If the jth square is -1, then 2^(j+1) divides m - 1. So no lane passes by a square too many.
            for _ in 0..moduli.iter().fold(0, |most, &m| twos(m).max(most)) {
                passed |= powers.equal_to(-1.0);
                powers.square();
            }
        }
        passed
    }
}

/// Whether products can do without their low parts. That is not worth a base that no longer folds.
#[inline(always)]
fn is_short<L: Lanes>(base: u64, largest: u64) -> bool {
    largest <= SHORT_LIMIT
        && (base <= Moduli::<L, true>::largest_folded(largest)
            || base > Moduli::<L>::largest_folded(largest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::word::ladder::EDGE_BASES;
    use crate::testing::{Random, plain_pow};

    #[test]
    fn every_back_end_matches_the_definition_at_the_edges_of_each_range() {
        let mut random = Random::new(3);
        let backends = Cpu::for_tests();
        for base in EDGE_BASES {
            // Where the step changes, and the ends of the word. Primes make sure of some hits.
            let exact = ((1 << 53) / base).isqrt();
            for edge in [
                70,
                exact,
                SHORT_LIMIT,
                LIMIT / base,
                LIMIT,
                1 << 57,
                u64::MAX - 700,
            ] {
                for top in [edge.max(1), edge + 700] {
                    let moduli: Vec<u64> = (top.saturating_sub(700).max(1)..=top).collect();
                    // Blocks with an odd one out, and blocks whose exponents share their top bits.
                    let exponents: Vec<u64> = (moduli.iter())
                        .map(|m| {
                            if random.word().is_multiple_of(48) {
                                random.edgy()
                            } else {
                                m - 1
                            }
                        })
                        .collect();
                    let expected: Vec<usize> = (0..moduli.len())
                        .filter(|&i| plain_pow(base, exponents[i], moduli[i]) == 1 % moduli[i])
                        .collect();
                    assert!(!expected.is_empty());
                    for &backend in &backends {
                        let mut hits = Vec::new();
                        fermat(
                            Cpu::detect(backend).unwrap(),
                            base,
                            &moduli,
                            &exponents,
                            &mut hits,
                        );
                        assert_eq!(hits, expected, "{backend:?}, base {base}, up to {top}");
                    }
                }
            }
        }
    }

    #[test]
    fn one_block_may_hold_moduli_of_every_size_and_parity() {
        let mut random = Random::new(65);
        let moduli = Vec::from_iter((0..3000).map(|_| random.edgy().max(1)));
        for backend in Cpu::for_tests() {
            for (&m, base) in moduli.iter().zip(EDGE_BASES) {
                // Any power of m + 1 is 1 mod m, and so is any even power of m - 1.
                for base in [base, m.wrapping_add(1), m - 1] {
                    let exponents = Vec::from_iter(moduli.iter().map(|m| (m - 1) & !1));
                    let passes =
                        |&i: &usize| plain_pow(base, exponents[i], moduli[i]) == 1 % moduli[i];
                    let (cpu, mut hits) = (Cpu::detect(backend).unwrap(), Vec::new());
                    fermat(cpu, base, &moduli, &exponents, &mut hits);
                    assert!(
                        (0..moduli.len()).filter(passes).eq(hits),
                        "{backend:?}, base {base}"
                    );
                }
            }
        }
    }
}

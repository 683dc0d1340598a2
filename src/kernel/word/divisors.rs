//! Finds the divisors of b^e - 1 and b^e + 1 among many numbers. This is the hottest loop of a large
//! census. The exponent is short and the same in every lane, so most of the work is in the ends.

use super::bundle::Bundle;
use super::float::{LIMIT, Moduli};
use super::ladder::{BUNDLED, Ladder, Raised, block_size};
use super::limbs::WordModuli;
use super::modular::Modular;
use super::quarters::WideModuli;
use super::{BLOCK, padded, scalar, set_bits};
use crate::arith::Width;
use crate::kernel::Cpu;
use crate::kernel::lanes::{Kernel, Lanes};

/// Appends to `hits`, ascending, each m = `start` + offset with base^exponent = 1 or -1 mod m. The
/// offsets ascend, and every m is from 2 to 2^96.
pub(crate) fn divisors<W: Width>(
    cpu: Cpu,
    base: u64,
    exponent: u64,
    start: W,
    offsets: &[u64],
    hits: &mut Vec<W>,
) {
    #[cfg(all(target_arch = "x86_64", not(korselt_portable)))]
    if let (Some(token), Some(&[start])) = (cpu.ifma, W::as_words(&[start]))
        && offsets.last().is_some_and(|last| start + last > LIMIT)
    {
        let mut words = Vec::new();
        if token.divisors((base, exponent), start, offsets, &mut words) {
            return hits.extend(words.into_iter().map(W::from));
        }
    }
    cpu.run(Divisors {
        base,
        exponent,
        start,
        offsets,
        hits,
    });
}

struct Divisors<'a, W> {
    base: u64,
    exponent: u64,
    start: W,
    offsets: &'a [u64],
    hits: &'a mut Vec<W>,
}

impl<W: Width> Kernel for Divisors<'_, W> {
    type Output = ();

    #[inline(always)]
    fn portable(self) {
        for offsets in self.offsets.chunks(scalar::WAYS) {
            let mut moduli = [W::ZERO; scalar::WAYS];
            for (m, &offset) in moduli.iter_mut().zip(offsets) {
                *m = self.start + offset.into();
            }
            let moduli = &moduli[..offsets.len()];
            let exponents = [self.exponent.into(); scalar::WAYS];
            let powers = scalar::powers(self.base, moduli, &exponents[..offsets.len()]);
            for (&m, power) in moduli.iter().zip(powers) {
                if power == W::ONE || power == m - W::ONE {
                    self.hits.push(m);
                }
            }
        }
    }

    #[inline(always)]
    fn vector<L: Lanes>(self, v: L) {
        let (Some(&first), Some(&last)) = (self.offsets.first(), self.offsets.last()) else {
            return;
        };
        let (least, largest) = (self.start + first.into(), self.start + last.into());
        let v = Bundle::<L, BUNDLED>(v);
        if const { W::BITS > u64::BITS } {
            self.search::<_, WideModuli<_>>(v, least, largest);
        } else if largest.low() <= LIMIT {
            self.search::<_, Moduli<_>>(v, least, largest);
        } else {
            self.search::<_, WordModuli<_>>(v, least, largest);
        }
    }
}

impl<W: Width> Divisors<'_, W> {
    #[inline(always)]
    fn search<L: Lanes, M: Modular<L>>(self, v: L, least: W, largest: W) {
        let ladder = Ladder::new::<L, M>(self.base, self.exponent.into(), least, largest);
        let size = block_size(v);
        for offsets in self.offsets.chunks(size) {
            let short;
            let full = if offsets.len() < size {
                short = padded(offsets);
                &short[..size]
            } else {
                &offsets[..size]
            };
            let mut moduli = [W::ZERO; BLOCK];
            for (m, &offset) in moduli.iter_mut().zip(full) {
                *m = self.start + offset.into();
            }
            let passed = Raised::<L, M>::new(v, &moduli, &ladder).plus_or_minus_one();
            for lane in set_bits(passed).filter(|&lane| lane < offsets.len()) {
                self.hits.push(self.start + offsets[lane].into());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::word::ladder::EDGE_BASES;
    use crate::testing::{Random, plain_pow};

    #[test]
    fn every_back_end_matches_the_definition_at_the_edges_of_each_range() {
        let mut random = Random::new(4);
        let backends = Cpu::for_tests();
        let offsets: Vec<u64> = (0..=300).collect();
        let mut found = 0;
        for base in EDGE_BASES {
            for edge in [302, 1 << 32, LIMIT / base, LIMIT, 1 << 57, u64::MAX - 300] {
                for start in [edge.max(302) - 300, edge.max(2)] {
                    // Half of m - 1 makes a hit of each m that passes Fermat's test as a prime would.
                    let moduli = || offsets.iter().map(move |offset| start + offset);
                    let halves = moduli()
                        .filter(|&m| plain_pow(base, m - 1, m) == 1)
                        .map(|m| m / 2);
                    let others = [0, 1, random.between(2, 500), random.edgy()];
                    for exponent in halves.take(4).chain(others) {
                        let expected: Vec<u64> = moduli()
                            .filter(|&m| [1, m - 1].contains(&plain_pow(base, exponent, m)))
                            .collect();
                        found += usize::from(exponent > 500) * expected.len();
                        for &backend in &backends {
                            let (cpu, mut hits) = (Cpu::detect(backend).unwrap(), Vec::new());
                            divisors(cpu, base, exponent, start, &offsets, &mut hits);
                            assert_eq!(hits, expected, "{backend:?}, {base}^{exponent}, {start}");
                        }
                    }
                }
            }
        }
        assert!(found > 200);
    }

    #[test]
    fn odd_moduli_above_the_doubles_match_the_definition_with_short_and_long_exponents() {
        let (backends, mut found) = (Cpu::for_tests(), 0);
        for base in [2, 3, 10, 4096, 4097, 65_537, u64::MAX - 1] {
            for top in [
                LIMIT + 601,
                (1 << 52) + 301,
                (1 << 61) - 1,
                (1 << 63) + 301,
                u64::MAX,
            ] {
                // One call may hold moduli of any size, and the small ones have short orders.
                let moduli: Vec<u64> = (3..200)
                    .chain(top - 600..=top)
                    .filter(|m| m % 2 == 1)
                    .collect();
                let primes = moduli
                    .iter()
                    .rev()
                    .filter(|&&m| plain_pow(base, m - 1, m) == 1);
                let long = primes
                    .take(4)
                    .flat_map(|m| [m / 2, m - 1])
                    .chain([u64::MAX]);
                for exponent in (0..250).chain([61 * 77, 64 * 105]).chain(long) {
                    let divides = |&m: &u64| [1, m - 1].contains(&plain_pow(base, exponent, m));
                    let expected: Vec<u64> = moduli.iter().copied().filter(divides).collect();
                    found += expected
                        .iter()
                        .filter(|&&m| m > LIMIT && exponent > 0)
                        .count();
                    for &backend in &backends {
                        let (cpu, mut hits) = (Cpu::detect(backend).unwrap(), Vec::new());
                        divisors(cpu, base, exponent, 0, &moduli, &mut hits);
                        assert_eq!(hits, expected, "{backend:?}, {base}^{exponent}, {top}");
                    }
                }
            }
        }
        assert!(found >= 200);
    }
}

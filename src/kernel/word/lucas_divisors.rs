//! Finds the primes mod which a unit g of norm 1 has g^e = 1 or -1, among many numbers. It is to the
//! Lucas kinds what `divisors` is to the others.
//!
//! The plain way climbs the ladder of `lucas` to W_e. Here the exponent is the same in every lane, so
//! no selection is needed, and both ends are cut off:
//!
//! - If T is an integer, so are the first terms. They are computed once, as far as doubles hold them.
//! - The ladder stops at k = floor(e/2). For e = 2k, g^e = +-1 means that W_k is +-2 or 0. For
//!   e = 2k + 1 it gives W_(k+1) = +-W_k, since W_(k+1) -+ W_k = (g^e -+ 1)(g -+ 1)/g^(k+1).

use super::bundle::Bundle;
use super::float::Moduli;
use super::ladder::BUNDLED;
use super::lucas::{Demand, LIMIT, Traces, lucas};
use super::modular::Recurrent;
use super::trace::Trace;
use super::{BLOCK, padded, set_bits};
use crate::kernel::Cpu;
use crate::kernel::lanes::{Kernel, Lanes};

/// Appends to `hits` each prime m = `start` + offset that does not divide Q and has g^exponent = 1 or
/// -1, and perhaps other m. The offsets ascend, every m is odd, and the exponent is below 2^63.
pub(crate) fn lucas_divisors(
    cpu: Cpu,
    trace: Trace,
    exponent: u64,
    start: u64,
    offsets: &[u64],
    hits: &mut Vec<u64>,
) {
    cpu.run(LucasDivisors {
        cpu,
        trace,
        exponent,
        start,
        offsets,
        hits,
    });
}

struct LucasDivisors<'a> {
    cpu: Cpu,
    trace: Trace,
    exponent: u64,
    start: u64,
    offsets: &'a [u64],
    hits: &'a mut Vec<u64>,
}

/// The integers W_j and W_(j+1) for the top bits j of k, and how many bits of k they leave.
fn head(trace: Trace, k: u64) -> Option<([f64; 2], u32)> {
    let t = i128::from(trace.integer()?);
    let (mut pair, mut bits_left, mut longest) = ([2, t], u64::BITS - k.leading_zeros(), None);
    while pair.iter().all(|w| w.abs() <= 1 << 50) {
        longest = Some((pair.map(|w| w as i64 as f64), bits_left));
        let Some(bit) = bits_left.checked_sub(1) else {
            break;
        };
        let ([low, high], odd) = (pair, pair[0] * pair[1] - t);
        pair = if k >> bit & 1 == 1 {
            [odd, high * high - 2]
        } else {
            [low * low - 2, odd]
        };
        bits_left = bit;
    }
    longest
}

impl Kernel for LucasDivisors<'_> {
    type Output = ();

    /// Mod a prime, g^e = +-1 exactly when W_2e = 2.
    fn portable(self) {
        let moduli = Vec::from_iter(self.offsets.iter().map(|offset| self.start + offset));
        let (exponents, mut hits) = (vec![2 * self.exponent; moduli.len()], Vec::new());
        lucas(
            self.cpu,
            Traces::Shared(self.trace),
            Demand::Whole,
            &moduli,
            &exponents,
            &mut hits,
        );
        self.hits.extend(hits.iter().map(|&i| moduli[i]));
    }

    #[inline(always)]
    fn vector<L: Lanes>(self, v: L) {
        let k = self.exponent / 2;
        if k == 0
            || self
                .offsets
                .last()
                .is_some_and(|last| self.start + last > LIMIT)
        {
            return self.portable();
        }
        let (v, size) = (Bundle::<L, BUNDLED>(v), BUNDLED * L::WIDTH);
        let (head, two) = (head(self.trace, k), v.splat(2.0));
        for offsets in self.offsets.chunks(size) {
            let short: [u64; BLOCK];
            let full = if offsets.len() < size {
                short = padded(offsets);
                &short
            } else {
                offsets
            };
            let m = v.add_words(v.splat_word(self.start), v.load_words(full));
            let ring = Moduli::new(v, v.to_float(m));
            let trace = self.trace.in_lanes(v, ring);
            let (mut low, mut high, bits_left) = match head {
                Some(([low, high], left)) => {
                    (ring.reduce(v.splat(low)), ring.reduce(v.splat(high)), left)
                }
                None => (trace, ring.square_less(trace, two), k.ilog2()),
            };
            for bit in (0..bits_left).rev() {
                let odd = ring.product_less(low, high, trace);
                (low, high) = match k >> bit & 1 {
                    1 => (odd, ring.square_less(high, two)),
                    _ => (ring.square_less(low, two), odd),
                };
            }
            // Only a multiple of m reduces to 0.
            let other = if self.exponent % 2 == 1 { high } else { two };
            let (sum, difference) = (
                ring.reduce(v.add(low, other)),
                ring.reduce(v.sub(low, other)),
            );
            let least = v.min(
                v.min(v.abs(sum), v.abs(difference)),
                v.abs(ring.reduce(low)),
            );
            let passed = v.bits(v.equal(least, v.splat(0.0)));
            for lane in set_bits(passed).filter(|&lane| lane < offsets.len()) {
                self.hits.push(self.start + offsets[lane]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::criteria::is_prime;
    use crate::kernel::word::lucas::tests::{edge_traces, plain_trace};

    #[test]
    fn every_back_end_finds_the_primes_of_the_definition_and_few_others() {
        let (backends, mut found) = (Cpu::for_tests(), 0);
        for trace in edge_traces() {
            for start in [3, 1 << 26, LIMIT - 600, LIMIT, 1 << 62] {
                let is_unit = |&m: &u64| is_prime(m) && !trace.q.unsigned_abs().is_multiple_of(m);
                let primes = Vec::from_iter((start..start + 600).filter(is_unit));
                let long = primes
                    .iter()
                    .rev()
                    .take(3)
                    .flat_map(|m| [m / 2, m / 2 + 1, m / 4]);
                for exponent in (1..40).chain(long) {
                    let passes = |&m: &u64| plain_trace(m, trace.modulo(m), 2 * exponent) == 2;
                    let expected = Vec::from_iter(primes.iter().copied().filter(passes));
                    found += usize::from(exponent > 1000) * expected.len();
                    for &backend in &backends {
                        let (cpu, mut hits) = (Cpu::detect(backend).unwrap(), Vec::new());
                        lucas_divisors(cpu, trace, exponent, 0, &primes, &mut hits);
                        assert!(start == 3 || hits.len() <= expected.len() + 1);
                        hits.retain(passes);
                        assert_eq!(hits, expected, "{backend:?}, {trace:?}, {exponent}");
                    }
                }
            }
        }
        assert!(found > 100);
    }
}

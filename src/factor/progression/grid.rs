//! Lays the exponents of a search out as sums of a root's and a point's, at the least cost.
//!
//! Only the exponents that are prime to a wheel W are needed. Number them by their place t in their
//! progression, and let place z hold a multiple of W. Then they are the t for which t - z is prime to
//! W. For each prime q of W, the odd numbers c from 2 - q to q - 2 are the non-zero classes mod q. So
//! by the Chinese remainder theorem, each such t is
//!
//! ```text
//! z + (the sum of c_q W/q) + W j + 2^k W i,  with 0 <= j < 2^k.
//! ```
//!
//! The c_q and j make a *root* of the polynomial, and i makes a *point*.

use crate::arith::{Progression, Width, gcd_wide, solve_linear};
use crate::kernel::convolution::{self, MOST_BITS, MOST_TERMS};

/// The primes that a wheel may have, in the order in which it takes them. With them a polynomial's
/// degree is 15 times a power of 2, which nearly fills a transform. With 13 it would not.
pub(super) const WHEEL: [u64; 5] = [3, 5, 7, 11, 17];

/// The least odd prime that no wheel has.
const SPARE: u128 = 13;

/// What a search looks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum GridForm {
    /// a^(u - 1) = 1, for a term u.
    Direct,
    /// g^u = 1, where g = a^(d E), every term is 1 mod d, and E has all the powers of 2 and of the
    /// wheel's primes up to T = (the last term - 1)/d.
    ///
    /// For a prime P = 1 + d t, that holds if u is what is left of t without those primes. It also holds
    /// for that u times any power of [`SPARE`], one of which is above T/`SPARE` and at most T. These
    /// exponents are fewer than the terms, unless the terms start high.
    Rough,
}

impl GridForm {
    pub(super) const ALL: &[Self] = &[Self::Rough, Self::Direct];
}

/// The exponents u of a search, and how they are laid out.
#[derive(Debug, Clone)]
pub(super) struct Grid {
    pub(super) form: GridForm,
    /// Odd numbers.
    pub(super) exponents: Progression,
    /// For [`GridForm::Rough`], d.
    pub(super) modulus: u128,
    /// The primes of W. None divides the step of the exponents.
    pub(super) wheel: Vec<u64>,
    /// k.
    pub(super) doublings: u32,
    /// The points are taken in so many blocks, each by one convolution.
    pub(super) blocks: u128,
    /// The points of a block.
    pub(super) points: usize,
    /// Nanoseconds.
    pub(super) cost: f64,
}

impl Grid {
    /// For an N of so many bits. There is none if N is too long, or memory too short, or no term is odd.
    pub(super) fn cheapest(
        bits: usize,
        terms: Progression,
        forms: &[GridForm],
        memory: usize,
    ) -> Option<Self> {
        let odd = terms
            .refine(1, 1, 2)
            .filter(|odd| odd.len() > 1 && bits <= MOST_BITS)?;
        let modulus = gcd_wide(odd.first - 1, odd.step);
        let mut best: Option<Self> = None;
        for &form in forms {
            let most = (odd.most - 1) / modulus;
            let exponents = match form {
                GridForm::Direct => odd,
                GridForm::Rough => Progression::new(1, 2, most / SPARE, most)?,
            };
            let usable = |q: &u64| exponents.step.modulo(*q) != 0;
            let primes: Vec<u64> = WHEEL.into_iter().filter(usable).collect();
            let wheels = (0..=primes.len()).rev().map(|count| &primes[..count]);
            // A polynomial of far more roots than points is never the cheapest.
            let fits = |wheel: &&[u64]| {
                let degree = classes(wheel);
                degree.wide() <= turns(exponents, wheel)
                    && cheapest_blocks(bits, degree, 1, memory).is_some()
            };
            for wheel in wheels.filter(fits).take(2) {
                let turns = turns(exponents, wheel);
                let most_doublings = (turns / classes(wheel).wide()).max(1).ilog2() / 2;
                let (mut before, mut is_bracketed) = (f64::INFINITY, false);
                for doublings in (0..=most_doublings).rev() {
                    let (degree, points) =
                        (classes(wheel) << doublings, turns.div_ceil(1 << doublings));
                    let Some((cost, blocks)) = cheapest_blocks(bits, degree, points, memory) else {
                        continue;
                    };
                    if best.as_ref().is_none_or(|best| cost < best.cost) {
                        best = Some(Self {
                            form,
                            exponents,
                            modulus,
                            wheel: wheel.to_vec(),
                            doublings,
                            blocks,
                            points: points.div_ceil(blocks) as usize,
                            cost,
                        });
                    }
                    is_bracketed = cost > before;
                    if is_bracketed {
                        break;
                    }
                    before = cost;
                }
                // A smaller wheel needs more points, and can pay only by a degree below this one's least.
                if is_bracketed {
                    break;
                }
            }
        }
        best
    }

    /// W.
    pub(super) fn period(&self) -> u64 {
        self.wheel.iter().product()
    }

    pub(super) fn degree(&self) -> usize {
        (classes(&self.wheel) << self.doublings) as usize
    }

    /// z, so far before the first place that no exponent needs a point below 0.
    pub(super) fn origin(&self) -> i64 {
        let (period, Progression { first, step, .. }) = (self.period(), self.exponents);
        let (place, _) = solve_linear(
            step.modulo(period),
            (period - first.modulo(period)) % period,
            period,
        )
        .expect("the step is prime to the wheel");
        place as i64 - ((place + spread(&self.wheel)).div_ceil(period) * period) as i64
    }
}

/// The classes mod W that are prime to it.
fn classes(wheel: &[u64]) -> u64 {
    wheel.iter().map(|q| q - 1).product()
}

/// The largest sum of c_q W/q.
fn spread(wheel: &[u64]) -> u64 {
    let period: u64 = wheel.iter().product();
    wheel.iter().map(|q| period / q * (q - 2)).sum()
}

/// How many values of j + 2^k i are enough. The origin is less than the spread and a period before the
/// first place, and the last place may need the most negative sum.
pub(super) fn turns(exponents: Progression, wheel: &[u64]) -> u128 {
    (exponents.len() + 2 * spread(wheel).wide()) / wheel.iter().product::<u64>().wide() + 2
}

/// The cost of evaluating a polynomial at so many points, and the number of blocks, if it fits in memory.
fn cheapest_blocks(bits: usize, degree: u64, points: u128, memory: usize) -> Option<(f64, u128)> {
    // The doubles that hold one number, and how many numbers fit beside the constants.
    let doubles = convolution::doubles(bits, degree as usize + 1) as f64;
    let room = memory as f64 / 8.0 / doubles - doubles / 2.0;
    // Nanoseconds on an AMD Zen 5 with AVX-512: to reduce one number mod N, to make a transform, and to find
    // the powers and constants that every search needs.
    let reduction = doubles * (0.63 + 0.025 * doubles);
    let transform = |len: u64| 0.11 * doubles * len as f64 * f64::from(len.ilog2());
    let setting_up = 23e3 + 5000.0 * reduction;
    let shortest = (degree + 2).next_power_of_two();
    let polynomial = 3.0 * degree as f64 * reduction + 4.0 * transform(shortest);

    let mut best = None;
    for len in (shortest.ilog2()..=MOST_TERMS.ilog2()).map(|level| 1u64 << level) {
        let blocks = points.div_ceil((len - degree - 1).into());
        let each = points.div_ceil(blocks).low();
        let table = (degree + each) / 2;
        let numbers = (degree + table.max(each)) * blocks.min(2).low();
        if numbers as f64 + 3.0 * len as f64 / doubles > room {
            break;
        }
        let block = (3 * degree + 2 * each + 800) as f64 * reduction + 3.0 * transform(len);
        let cost =
            setting_up + polynomial + (degree + each) as f64 * reduction + blocks.float() * block;
        if best.is_none_or(|(least, _)| cost < least) {
            best = Some((cost, blocks));
        }
        if blocks == 1 {
            break;
        }
    }
    best
}

//! The special leaves that need a sieve: all those with p^2 <= y, and for a larger p those with
//! x/(m p) >= p^2, where m is a prime.
//!
//! A segment is sieved by one prime after another. Just before p = p_b is crossed off, the members up
//! to v are those that phi(v, b - 1) counts.

use super::sweep::{PartialSum, sweep};
use super::tables::{FIRST_PRIMES, Leaves, period};
use crate::control::Control;
use crate::error::Result;
use crate::kernel::bits::{Pattern, intersect};
use crate::kernel::ranks::{Ranks, WORD};
use crate::primes::sieve::{COPRIME, cross_off, pieces};

/// The numbers of a segment, which stays in L1 with its counts.
const SEGMENT: u64 = WORD << 11;

/// The m that are sorted by sign together.
const BATCH: usize = 512;

/// So many leaves of a prime in a segment are found on the way as it is counted. More need its running counts.
const FEW: usize = 32;

pub(super) fn sum(leaves: &Leaves, control: &Control) -> Result<i128> {
    let start = [Pattern::new(period())];
    sweep(leaves.x / leaves.y, control, &|low, high| {
        let (mut part, mut ranks) = (PartialSum::default(), Ranks::default());
        for (low, high) in pieces(low, high, |_| SEGMENT) {
            control.check()?;
            ranks.start = low;
            ranks.bytes.clear();
            ranks
                .bytes
                .resize(((high - low + 1) / 30) as usize, u8::MAX);
            intersect(leaves.cpu, &start, low / 30, &mut ranks.bytes);
            add_segment(leaves, &mut ranks, high, &mut part);
        }
        Ok(part)
    })
}

fn add_segment(leaves: &Leaves, ranks: &mut Ranks, high: u64, part: &mut PartialSum) {
    let (x, y, cpu, low) = (leaves.x, leaves.y, leaves.cpu, ranks.start);
    // Since m > p, a leaf from here on has p^2 < x/low. And p^2 <= y or p^4 < x.
    let last = (x / low.max(1)).min(x.isqrt()).isqrt();
    let primes = leaves.primes_between(FIRST_PRIMES[FIRST_PRIMES.len() - 1], last);
    for (sieve, &prime) in primes.iter().enumerate() {
        let (p, n) = (u64::from(prime), x / u64::from(prime));
        // The m with n/m in the segment.
        let (above, most) = (n / (high + 1), n / low.max(1));
        // Without marks each m is a prime, and its leaf is added.
        let (numbers, marks) = match p * p <= y {
            true => leaves.numbers_between(above.max(y / p), most),
            false => (
                leaves.primes_between(above.max(p), most.min(n / (p * p))),
                &[][..],
            ),
        };
        let (mut sum, mut signs) = (0, 0);
        let members = if numbers.len() <= FEW {
            let sign = |at| {
                marks.get(at).map_or(1, |&mark: &i16| {
                    i64::from(mark < -(p as i16)) - i64::from(mark > p as i16)
                })
            };
            let wanted = || (0..numbers.len()).rev().filter(|&at| sign(at) != 0);
            let mut counts = Vec::from_iter(wanted().map(|at| n / u64::from(numbers[at])));
            let members = ranks.count_and_rank(cpu, &mut counts);
            for (at, count) in wanted().zip(counts) {
                (sum, signs) = (
                    sum + i128::from(sign(at)) * i128::from(count),
                    signs + sign(at),
                );
            }
            members
        } else {
            let members = ranks.count(cpu);
            if marks.is_empty() {
                (sum, signs) = (
                    ranks.sum_at_quotients(cpu, n, numbers).into(),
                    numbers.len() as i64,
                );
            }
            for batch in numbers.chunks(BATCH).zip(marks.chunks(BATCH)) {
                let own = signed_sum(leaves, ranks, p, batch);
                (sum, signs) = (sum + own.0, signs + own.1);
            }
            members
        };
        part.add(sieve, sum, signs);
        part.pass(sieve, members);
        cross_off(&COPRIME, &[prime], low / 30, &mut ranks.bytes);
        if (low..=high).contains(&p) {
            ranks.bytes[((p - low) / 30) as usize] &= !COPRIME.bit(p);
        }
    }
}

/// The leaves of p among some m with their marks: their sum, and that of their signs -mu(m).
fn signed_sum(
    leaves: &Leaves,
    ranks: &Ranks,
    p: u64,
    (numbers, marks): (&[u32], &[i16]),
) -> (i128, i64) {
    // Nothing predicts the marks, so the m are gathered without a branch.
    let (mut added, mut taken) = ([0; BATCH], [0; BATCH]);
    let (mut plus, mut minus) = (0, 0);
    for (&m, &mark) in numbers.iter().zip(marks) {
        (added[plus % BATCH], taken[minus % BATCH]) = (m, m);
        plus += usize::from(mark < -(p as i16));
        minus += usize::from(mark > p as i16);
    }
    let sum = |numbers| i128::from(ranks.sum_at_quotients(leaves.cpu, leaves.x / p, numbers));
    (
        sum(&added[..plus]) - sum(&taken[..minus]),
        plus as i64 - minus as i64,
    )
}

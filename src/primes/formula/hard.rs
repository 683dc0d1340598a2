//! The special leaves that need a sieve: all those with p^2 <= y, and for a larger p those with
//! x/(m p) >= p^2, where m is a prime.
//!
//! A segment is sieved by one prime after another. Just before p = p_b is crossed off, the members up
//! to v are those that phi(v, b - 1) counts.

use super::sweep::{PartialSum, sweep};
use super::tables::{FIRST_PRIMES, Leaves, period};
use crate::control::Control;
use crate::error::Result;
use crate::kernel::bits::{Pattern, count_ones, intersect};
use crate::kernel::ranks::{Ranks, WORD};
use crate::primes::sieve::{COPRIME, cross_off, pieces};

/// The numbers of a segment, which stays in L1 with its counts.
const SEGMENT: u64 = WORD << 11;

/// The m that are sorted by sign together.
const BATCH: usize = 512;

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
        let members = if p * p <= y {
            let members = ranks.count(cpu);
            let (numbers, marks) = leaves.numbers_between(above.max(y / p), most);
            for batch in numbers.chunks(BATCH).zip(marks.chunks(BATCH)) {
                let (sum, signs) = signed_sum(leaves, ranks, p, batch);
                part.add(sieve, sum, signs);
            }
            part.add(sieve, 0, 0);
            members
        } else {
            let others = leaves.primes_between(above.max(p), most.min(n / (p * p)));
            let members = match others {
                [] => count_ones(cpu, ranks.bytes.as_chunks().0),
                _ => ranks.count(cpu),
            };
            part.add(
                sieve,
                ranks.sum_at_quotients(cpu, n, others).into(),
                others.len() as i64,
            );
            members
        };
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

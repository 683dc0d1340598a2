//! The terms that are counts of primes: the special leaves that need no sieve of their own, and the
//! products of two primes above y.
//!
//! Let p = p_b with p^2 > y, and n = x/p. Then m is a prime q from p to y, and the leaf is
//! phi(n/q, b - 1). That is 1 if n/q < p, and pi(n/q) - b + 2 if p <= n/q < p^2. The latter are the q
//! in some range (l, h].
//!
//! The sum of pi(n/q) counts the pairs of primes with q r <= n, which is symmetric in q and r. So with
//! s = min(sqrt n, h) and w = min(n/h, s), the pairs with q > s are counted by r instead:
//!
//! ```text
//! sum over s < q <= h of pi(n/q) = pi(w) (pi(h) - pi(s)) + sum over w < r <= s of (pi(n/r) - pi(s)).
//! ```
//!
//! As l <= w, what is left is the sum of pi(n/q) over (l, s], with the q above w counted twice.

use std::sync::atomic::{AtomicU64, Ordering};

use super::sweep::{PartialSum, sweep};
use super::tables::{Leaves, ranked_primes};
use crate::control::Control;
use crate::error::Result;
use crate::kernel::ranks::{Ranks, WORD};
use crate::primes::sieve::{Primes, pieces, span_width};

/// The numbers of a segment that has easy leaves. It stays in L2 with its counts.
const SEGMENT: u64 = WORD << 14;

/// The primes 2, 3 and 5, which a sieve has no bits for.
const OFF_WHEEL: i128 = 3;

/// The easy leaves of one p, by the letters above.
struct EasyRange {
    p: u64,
    n: u64,
    l: u64,
    w: u64,
    s: u64,
}

/// The easy and trivial leaves, less the products of two primes above y.
pub(super) fn sum(leaves: &Leaves, control: &Control) -> Result<i128> {
    let (x, y, root) = (leaves.x, leaves.y, leaves.x.isqrt());
    let pi = |n: u64| i128::from(leaves.pi(n));
    let (mut total, mut ranges) = (0, Vec::new());
    for &p in leaves.primes_between(y.isqrt().max(17), y) {
        let (p, n) = (u64::from(p), x / u64::from(p));
        let (l, h) = (p.max(n / (p * p)), y.min(n / p));
        total += pi(y) - pi(h.max(p));
        if l < h {
            let s = h.min(n.isqrt());
            let w = s.min(n / h);
            total += (2 - pi(p)) * (pi(h) - pi(l));
            total += pi(w) * (pi(h) - pi(s)) - pi(s) * (pi(s) - pi(w));
            ranges.push(EasyRange { p, n, l, w, s });
        }
    }
    let large_primes = AtomicU64::new(0);
    total += sweep(x / y, control, &|low, high| {
        let (mut part, mut ranks) = (PartialSum::default(), Ranks::default());
        let width = |start| if start < root { SEGMENT } else { span_width(0) };
        for (low, high) in pieces(low, high, width) {
            let members = ranked_primes(&mut ranks, low, high, control)?;
            let mut add = |n, primes: &[u32], times: i64| {
                let sum = i128::from(ranks.sum_at_quotients(leaves.cpu, n, primes));
                let sum = sum + OFF_WHEEL * primes.len() as i128;
                part.add(0, i128::from(times) * sum, times * primes.len() as i64);
            };
            // A leaf has n/q < p^2 and n/q <= x/p^2.
            let first = ranges.partition_point(|range| range.p.pow(2) <= low);
            let has_leaves = |range: &&EasyRange| range.n / range.p >= low;
            for &EasyRange { n, l, w, s, .. } in ranges[first..].iter().take_while(has_leaves) {
                control.check()?;
                let (above, most) = (n / (high + 1), n / low.max(1));
                add(n, leaves.primes_between(above.max(l), most.min(w)), 1);
                add(n, leaves.primes_between(above.max(w), most.min(s)), 2);
            }
            let large = Primes::new(y.max(x / (high + 1)) + 1, root.min(x / low.max(1)));
            let large = Vec::from_iter(large.map(|p| p as u32));
            large_primes.fetch_add(large.len() as u64, Ordering::Relaxed);
            add(x, &large, -1);
            part.pass(0, members);
        }
        Ok(part)
    })?;
    // pi(p) - 1 runs through the numbers from pi(y) up.
    let count = i128::from(large_primes.into_inner());
    Ok(total + count * pi(y) + count * (count - 1) / 2)
}

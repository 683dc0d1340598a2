//! Conditions on a Jacobi symbol (d/n), which repeat with n.

use crate::arith::Width;
use crate::criteria::sequence::symbol;
use crate::factor;

/// (d/n) = `value`, for odd n.
#[derive(Debug, Clone, Copy)]
pub(super) struct Symbol {
    /// Squarefree.
    pub(super) d: i64,
    pub(super) value: i8,
}

impl Symbol {
    /// The same condition as on (d/n), for the n that are coprime to d.
    pub(super) fn new(d: i64, value: i8) -> Self {
        Self {
            d: squarefree(d),
            value,
        }
    }

    pub(super) fn holds(self, n: impl Width) -> bool {
        self.value
            == match n.narrow() {
                Some(n) => symbol(self.d, &n),
                None => symbol(self.d, &dashu_int::UBig::from(n.wide())),
            }
    }

    /// Whether the symbol is 0 for every multiple of the prime p.
    #[inline]
    pub(super) fn vanishes_at(self, p: u64) -> bool {
        p <= self.d.unsigned_abs() && self.d.unsigned_abs().is_multiple_of(p)
    }

    /// Among odd n the symbol repeats with this period, by reciprocity. It saturates.
    pub(super) fn period(self) -> u64 {
        self.d
            .unsigned_abs()
            .saturating_mul(if self.d.rem_euclid(4) == 1 { 1 } else { 4 })
    }

    /// For each residue mod the period, whether the odd n with that residue meet the condition.
    pub(super) fn table(self) -> Vec<bool> {
        let period = self.period();
        let odd = |r: u64| [r, r + period].into_iter().find(|n| n % 2 == 1);
        (0..period)
            .map(|r| odd(r).is_some_and(|n| self.holds(n)))
            .collect()
    }
}

/// d without its square factors.
pub(super) fn squarefree(d: i64) -> i64 {
    let primes = factor::word(d.unsigned_abs());
    let odd_powers = factor::powers(&primes).filter(|(_, times)| times % 2 == 1);
    d.signum() * odd_powers.map(|(&p, _)| p as i64).product::<i64>()
}

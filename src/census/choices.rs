//! The classes of a family whose parameters are chosen for each n.
//!
//! Selfridge and Baillie take the first D of a list with (D/n) = -1. A number that passes has (D/n) = 1
//! for every D before its own. So a D that is a product of earlier ones, up to a square, is never
//! taken: 9 is a square, and Baillie's 60 is 5 x 12. Each other D has a class, which has about half of
//! the numbers that the classes before it leave.

use std::sync::LazyLock;

use super::kind::Family;
use super::sequence_unit::SequenceUnit;
use super::symbols::Symbol;
use crate::criteria::LucasPair;
use crate::kernel::Cpu;
use crate::kernel::word::{self, Demand, Traces};

/// The classes that are listed. Under one odd number in 10^9 gets past them all.
const CLASSES: usize = 30;

/// The symbol of each of the first few classes, in both lists, repeats with one of these periods.
const PERIODS: [u64; 2] = [8 * 3 * 5, 4 * 7 * 11 * 13];

pub(super) struct Choices {
    list: Vec<ListedClass>,
    /// How many classes those are.
    leading: usize,
    /// For each period, by the residue of n: the first of its classes whose symbol is -1, or else
    /// `leading`. Two look-ups spare a branch that nothing predicts.
    first: [Vec<u8>; 2],
}

struct ListedClass {
    unit: SequenceUnit,
    /// That (D/n) = -1. D is divided by what it shares with those before it, whose symbols are 1.
    symbol: Symbol,
    /// The symbol's table.
    is_taken: Vec<bool>,
}

static SELFRIDGE: LazyLock<Choices> = LazyLock::new(|| {
    let signed = |size: i64| if size % 4 == 1 { size } else { -size };
    let pairs = (5..)
        .step_by(2)
        .map(|size| LucasPair::selfridge(signed(size)));
    Choices::new(pairs.map(SequenceUnit::quotient))
});

pub(super) static BAILLIE: LazyLock<Choices> =
    LazyLock::new(|| Choices::new((3..).map(SequenceUnit::root)));

impl Choices {
    pub(super) fn of(family: &Family) -> Option<&'static Self> {
        match family {
            Family::Selfridge => Some(&SELFRIDGE),
            Family::Baillie => Some(&BAILLIE),
            _ => None,
        }
    }

    fn new(mut list: impl Iterator<Item = SequenceUnit>) -> Self {
        let mut choices: Vec<ListedClass> = Vec::new();
        while let Some(unit) = list.next().filter(|_| choices.len() < CLASSES) {
            let mut symbol = Symbol::new(unit.d, -1);
            for earlier in &choices {
                if symbol.d % earlier.symbol.d == 0 {
                    symbol.d /= earlier.symbol.d;
                }
            }
            if symbol.d != 1 {
                choices.push(ListedClass {
                    unit,
                    symbol,
                    is_taken: symbol.table(),
                });
            }
        }
        let repeats =
            |choice: &ListedClass, period: u64| period.is_multiple_of(choice.symbol.period());
        let is_leading =
            |choice: &&ListedClass| PERIODS.iter().any(|&period| repeats(choice, period));
        let leading = choices.iter().take_while(is_leading).count();
        let first = PERIODS.map(|period| {
            let first_of = |n| {
                choices[..leading]
                    .iter()
                    .position(|choice| repeats(choice, period) && choice.takes(n))
            };
            (0..period)
                .map(|n| first_of(n).unwrap_or(leading) as u8)
                .collect()
        });
        Self {
            list: choices,
            leading,
            first,
        }
    }

    pub(super) fn units(&self) -> impl Iterator<Item = SequenceUnit> {
        self.list.iter().map(|choice| choice.unit)
    }

    /// What the numbers of a class have in common.
    pub(super) fn symbols(&self, class: usize) -> Vec<Symbol> {
        [self.past(class), vec![self.list[class].symbol]].concat()
    }

    /// What the numbers have in common that are in none of the first `classes`.
    pub(super) fn past(&self, classes: usize) -> Vec<Symbol> {
        let passed_over = |choice: &ListedClass| Symbol {
            value: 1,
            ..choice.symbol
        };
        self.list[..classes].iter().map(passed_over).collect()
    }

    /// The unit of an odd n that is past so many classes, if it is in a listed one. If n shares a factor
    /// with a D that comes before, the unit is one that no test would take.
    #[inline]
    fn unit_of(&self, n: u64, past: usize) -> Option<&SequenceUnit> {
        let first =
            self.first[0][(n % PERIODS[0]) as usize].min(self.first[1][(n % PERIODS[1]) as usize]);
        let choice = match usize::from(first) {
            class if class < self.leading => &self.list[class],
            _ => self.list[past.max(self.leading)..]
                .iter()
                .find(|choice| choice.takes(n))?,
        };
        Some(&choice.unit)
    }

    /// The indices at which the unit of the modulus's own class may have the power 1. The moduli are odd
    /// and past so many classes. One that is in no listed class, as a square is, passes untested.
    pub(super) fn hits(
        &self,
        cpu: Cpu,
        past: usize,
        demand: Demand,
        moduli: &[u64],
        exponents: &[u64],
    ) -> Vec<usize> {
        // The trace 2 is that of the unit 1.
        let trace = |&m: &u64| {
            self.unit_of(m, past)
                .map_or_else(|| 2 % m, |unit| unit.trace.modulo(m))
        };
        let (traces, mut hits) = (Vec::from_iter(moduli.iter().map(trace)), Vec::new());
        word::lucas(
            cpu,
            Traces::Own(&traces),
            demand,
            moduli,
            exponents,
            &mut hits,
        );
        hits
    }

    /// Those of the odd numbers, all past so many classes, that may pass their own test.
    pub(super) fn passing(&self, cpu: Cpu, past: usize, numbers: &[u64]) -> Vec<u64> {
        let exponents = Vec::from_iter(numbers.iter().map(|n| n.wrapping_add(1)));
        let hits = self.hits(cpu, past, Demand::Whole, numbers, &exponents);
        hits.into_iter().map(|i| numbers[i]).collect()
    }
}

impl ListedClass {
    #[inline]
    fn takes(&self, n: u64) -> bool {
        self.is_taken[(n % self.is_taken.len() as u64) as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::criteria::is_prime;
    use crate::criteria::lucas::{baillie, selfridge};

    #[test]
    fn a_number_is_in_the_class_of_the_d_that_its_test_chooses_and_in_no_other() {
        // The least pseudosquares (OEIS A002189) get past many classes.
        let far = [
            427_733_329,
            2_805_544_681,
            196_265_095_009,
            2_327_687_064_124_474_441,
        ];
        for n in (9..30_000).step_by(2).filter(|&n| !is_prime(n)).chain(far) {
            let by_baillie = baillie(&n).map(|p| LucasPair::baillie(p).d());
            for (choices, chosen) in [(&*SELFRIDGE, selfridge(&n)), (&*BAILLIE, by_baillie)] {
                let Ok(d) = chosen else { continue };
                let is_in =
                    |&class: &usize| choices.symbols(class).iter().all(|symbol| symbol.holds(n));
                let classes = (0..CLASSES)
                    .filter(is_in)
                    .map(|class| choices.list[class].unit.d);
                let unit = choices.unit_of(n, 0).map(|unit| unit.d);
                assert!(classes.eq(unit), "{n}");
                assert!(unit == Some(d) || (unit.is_none() && n > 1 << 37), "{n}");
            }
        }
    }
}

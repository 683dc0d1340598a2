//! Classes of numbers that are tested with the same element, and so can be sieved together.
//!
//! For Fermat's test these are the odd and the even numbers. For a Lucas test a class is set apart by
//! Jacobi symbols, which are periodic in n, so it is an AND of patterns. Where the parameters are
//! chosen for each n, one last class holds the numbers that get past the first few.

use super::sparing::Sparing;
use crate::census::choices::Choices;
use crate::census::element::Element;
use crate::census::pass::Pass;
use crate::census::rule::Rule;
use crate::census::symbols::Symbol;
use crate::kernel::bits::Pattern;
use crate::primes::sieve::ByteWheel;

/// A byte holds the odd or the even numbers among sixteen.
pub(super) static WHEELS: [ByteWheel<16>; 2] = [
    ByteWheel::new([0, 2, 4, 6, 8, 10, 12, 14]),
    ByteWheel::new([1, 3, 5, 7, 9, 11, 13, 15]),
];

/// So many classes of chosen parameters are sieved. They leave about one odd number in a thousand.
pub(super) const SIEVED: usize = 9;

/// A symbol with a longer period gets no pattern, and is applied to what passes the test.
const LONGEST_PERIOD: u64 = 1 << 14;

pub(super) struct Class {
    /// n mod 2.
    pub(super) parity: usize,
    /// Their AND holds the numbers of the class that the smallest primes spare.
    pub(super) patterns: Vec<Pattern>,
    pub(super) test: ClassTest,
}

pub(super) enum ClassTest {
    /// All its numbers follow one rule.
    Ruled(Box<Sparing>),
    /// Each is tested with its own parameters, unsieved.
    Chosen(&'static Choices),
}

impl Class {
    fn ruled(parity: usize, mut patterns: Vec<Pattern>, rule: &Rule) -> Self {
        let sparing = Sparing::new(rule.clone());
        patterns.extend(sparing.patterns(&WHEELS[parity]));
        Self {
            parity,
            patterns,
            test: ClassTest::Ruled(Box::new(sparing)),
        }
    }
}

/// Every composite of the pass's family is in just one of these.
pub(super) fn classes(pass: &Pass) -> Vec<Class> {
    let mut classes = Vec::new();
    for rule in pass.rules().iter().take(SIEVED) {
        classes.push(Class::ruled(1, patterns(&rule.symbols), rule));
        if rule.even {
            // An odd power of b is 1 mod 2^k only if b is. The weak test also lets b be 0.
            let least = u64::from(!matches!(rule.element, Element::Weak(_)));
            let fits = |r: u64| {
                let power = 1 << (r | 16).trailing_zeros();
                (rule.element.bases().iter()).all(|b| (least..=1).contains(&(b % power)))
            };
            classes.push(Class::ruled(
                0,
                vec![Pattern::new(&[WHEELS[0].byte(fits)])],
                rule,
            ));
        }
    }
    classes.extend(Choices::of(&pass.family).map(|choices| Class {
        parity: 1,
        patterns: patterns(&choices.past(SIEVED)),
        test: ClassTest::Chosen(choices),
    }));
    classes
}

/// A symbol's period divides 4 |d|, so |d| bytes hold whole periods.
fn patterns(symbols: &[Symbol]) -> Vec<Pattern> {
    let pattern = |symbol: &Symbol| {
        let byte = |k: u64| WHEELS[1].byte(|r| symbol.holds(16 * k + r));
        Pattern::new(&Vec::from_iter((0..symbol.d.unsigned_abs()).map(byte)))
    };
    let short = symbols
        .iter()
        .filter(|symbol| symbol.period() <= LONGEST_PERIOD);
    short.map(pattern).collect()
}

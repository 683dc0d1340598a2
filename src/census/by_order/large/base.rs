//! An element, taken apart as the search for large primes needs it.

use crate::arith::{Width, gcd};
use crate::census::cost;
use crate::census::element::{Element, LEADING_BASES};
use crate::census::sequence_unit::SequenceUnit;
use crate::factor;
use crate::kernel::{Cpu, word};

/// What a search raises to a power.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::census::by_order) enum Root {
    Integer(u64),
    Unit(SequenceUnit),
}

impl Root {
    /// The bits that each degree adds to a cyclotomic value: log2 of the larger root of the sequence.
    pub(in crate::census::by_order) fn bits(self) -> f64 {
        match self {
            Self::Integer(root) => (root as f64).log2(),
            Self::Unit(unit) => {
                let (r, q) = (unit.trace.r as f64, unit.trace.q as f64);
                let real = (r.sqrt() + (r - 4.0 * q).max(0.0).sqrt()) / 2.0;
                real.max(q.abs().sqrt()).log2()
            }
        }
    }

    pub(in crate::census::by_order) fn test_cost(self, exponent: u64) -> f64 {
        match self {
            Self::Integer(root) => cost::search_test(root, exponent),
            Self::Unit(unit) => cost::lucas_search_test(unit.trace.q.abs() == 1, exponent),
        }
    }

    /// s(n): 1 for a base, and (D/n) for a unit.
    pub(in crate::census::by_order) fn sign(self, n: u64) -> i8 {
        match self {
            Self::Integer(_) => 1,
            Self::Unit(unit) => unit.symbol(n),
        }
    }

    /// Appends each prime `start` + offset mod which the power is 1 or -1, and perhaps other numbers.
    pub(super) fn divisors(
        self,
        cpu: Cpu,
        exponent: u64,
        start: u128,
        offsets: &[u64],
        found: &mut Vec<u128>,
    ) {
        let is_wide = offsets
            .last()
            .is_some_and(|last| (start + last.wide()).narrow().is_none());
        let (first, mut words) = (start.low(), Vec::new());
        match self {
            Self::Integer(root) if is_wide => {
                word::divisors(cpu, root, exponent, start, offsets, found)
            }
            Self::Integer(root) => word::divisors(cpu, root, exponent, first, offsets, &mut words),
            Self::Unit(unit) => {
                word::lucas_divisors(cpu, unit.trace, exponent, first, offsets, &mut words)
            }
        }
        found.extend(words.into_iter().map(u128::from));
    }
}

/// A base as a power of a number that is no perfect power, or a unit as its own first power.
#[derive(Debug, Clone, Copy)]
pub(in crate::census::by_order) struct Base {
    pub(super) value: Root,
    pub(in crate::census::by_order) root: Root,
    pub(super) power: u64,
    /// The root is a square in its group mod p exactly when this squarefree number is a square mod p.
    pub(super) squarefree: i128,
}

impl Base {
    /// The leading bases of an element, or its unit.
    pub(in crate::census::by_order) fn all(element: &Element) -> Vec<Self> {
        match element {
            Element::Bases(bases) | Element::Weak(bases) => bases
                .iter()
                .take(LEADING_BASES)
                .map(|&base| Self::new(base))
                .collect(),
            &Element::Unit(unit) => vec![Self {
                value: Root::Unit(unit),
                root: Root::Unit(unit),
                power: 1,
                squarefree: unit.character.into(),
            }],
            Element::Group(_) => Vec::new(),
        }
    }

    fn new(value: u64) -> Self {
        let primes = factor::word(value);
        let runs = || primes.chunk_by(|p, q| p == q);
        let power = runs().fold(0, |common, run| gcd(common, run.len() as u64));
        let in_root = || runs().map(|run| (run[0], (run.len() as u64 / power) as u32));
        Self {
            value: Root::Integer(value),
            root: Root::Integer(in_root().map(|(p, times)| p.pow(times)).product()),
            power,
            squarefree: in_root()
                .map(|(p, times)| i128::from(p.pow(times % 2)))
                .product(),
        }
    }

    /// The root's order mod a large prime of node m divides this.
    pub(in crate::census::by_order) fn multiple_of_orders(&self, m: u64) -> u64 {
        self.power * m.wrapping_sub(self.root.sign(m) as u64)
    }

    /// The squarefree number with the same quadratic character as the base.
    pub(super) fn character(&self) -> i128 {
        self.squarefree.pow((self.power % 2) as u32)
    }
}

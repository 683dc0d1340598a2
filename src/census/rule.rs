//! The rule that the numbers of a search follow. Both methods work from it.
//!
//! A rule has an element g and a sign e, and asks that g^(n-e) = 1 mod n. Mod a prime p, the order
//! l(p) of g divides p - s(p), where the sign s(p) is 1 for a base, and (D/p) for a Lucas sequence.
//! So l(p) divides n - e for each prime p of n.
//!
//! A rule may have a *partner*: a second element with its own sign, of which the same holds. Its order
//! mod p is called the *rank* r(p).

use super::choices::Choices;
use super::element::{Element, LEADING_BASES};
use super::kind::Family;
use super::residues::Residues;
use super::sequence_unit::SequenceUnit;
use super::symbols::Symbol;
use crate::arith::Width;
use crate::criteria::LucasPair;

#[derive(Debug, Clone)]
pub(super) struct Rule {
    pub(super) element: Element,
    /// e.
    pub(super) sign: i8,
    /// What sets the rule's numbers apart from those of the other rules of its family.
    pub(super) symbols: Vec<Symbol>,
    /// Only strong pseudoprimes are wanted, whose primes all have one [`Signature`].
    pub(super) strong: bool,
    /// n may be even.
    pub(super) even: bool,
    /// Only the n with exactly so many prime factors are wanted.
    pub(super) factors: Option<u32>,
    /// Only the n of these classes are wanted.
    pub(super) residues: Option<Residues>,
    /// Its element and its sign.
    pub(super) partner: Option<(Element, i8)>,
}

impl Rule {
    /// One rule for each *class* of the family. No number is in two classes. Where the parameters are
    /// chosen for each n, the classes have no end, and these are the first. Stored plans rest on the
    /// order.
    pub(super) fn all(family: &Family, strong: bool, even: bool) -> Vec<Self> {
        let rule = |element, sign, symbols| Self {
            element,
            sign,
            symbols,
            strong,
            even: false,
            factors: None,
            residues: None,
            partner: None,
        };
        let of_pair = |pair: LucasPair, sign| {
            let symbols = vec![Symbol::new(pair.d(), sign)];
            rule(Element::Unit(SequenceUnit::quotient(pair)), sign, symbols)
        };
        match family {
            Family::Bases(bases) => vec![Self {
                even: even && bases.iter().all(|base| base % 2 == 1),
                ..rule(Element::Bases(bases.clone()), 1, Vec::new())
            }],
            Family::Weak(bases) => vec![Self {
                even,
                ..rule(Element::Weak(bases.clone()), 1, Vec::new())
            }],
            &Family::Korselt(sign) => vec![rule(Element::Group(sign), sign, Vec::new())],
            &Family::Sequence(pair) => vec![of_pair(pair, 1), of_pair(pair, -1)],
            Family::Selfridge | Family::Baillie => {
                let choices = Choices::of(family).expect("these two families choose");
                let class = |(class, unit)| rule(Element::Unit(unit), -1, choices.symbols(class));
                choices.units().enumerate().map(class).collect()
            }
            Family::Primes => Vec::new(),
        }
    }

    /// The rule for those of its numbers that follow the `partner` too.
    pub(super) fn paired_with(&self, partner: Self) -> Self {
        Self {
            symbols: partner.symbols,
            partner: Some((partner.element, partner.sign)),
            ..self.clone()
        }
    }

    /// Whether the wanted classes leave room for its symbols.
    pub(super) fn is_possible(&self) -> bool {
        self.even
            || self
                .residues
                .as_ref()
                .is_none_or(|kept| kept.allow(&self.symbols))
    }

    /// s(p), if the prime p can divide one of the rule's numbers.
    #[inline]
    pub(super) fn sign_of(&self, p: u64) -> Option<i8> {
        let is_allowed =
            (p > 2 || self.even) && self.symbols.iter().all(|symbol| !symbol.vanishes_at(p));
        is_allowed.then(|| self.element.sign_of(p))?
    }

    /// Whether a number that passes the rule's test is in its class.
    pub(super) fn owns(&self, n: impl Width) -> bool {
        self.symbols.iter().all(|symbol| symbol.holds(n))
    }

    /// n - e. In a word it is 0 in place of 2^64, which only lets that one number pass.
    #[inline]
    pub(super) fn exponent<W: Width>(&self, n: W) -> W {
        n.plus(-self.sign)
    }

    /// The step between the cofactors of a prime of this order. If n is odd, it is even.
    pub(super) fn step(&self, order: u64) -> u64 {
        order << u8::from(order % 2 == 1 && !self.even)
    }

    /// Under Korselt's criterion no prime is repeated. None is large, since p - e divides n/p - 1.
    pub(super) fn is_korselt(&self) -> bool {
        matches!(self.element, Element::Group(_))
    }

    pub(super) fn may_have_large_prime(&self) -> bool {
        !self.is_korselt() && !matches!(self.partner, Some((Element::Group(_), _)))
    }
}

/// For each leading base, or for the unit, the power of 2 in its order mod a prime.
///
/// A strong test passes n when g^(d 2^r) = -1 mod n, or g^d = 1, with d odd. That holds mod each prime
/// of n, so the order has 2^(r+1), or no 2 at all, mod each of them alike. Under a rule that is not
/// `strong`, all primes get the default signature.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Signature(pub(super) [u8; LEADING_BASES]);

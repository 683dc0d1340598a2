//! The large primes P that make m P a pseudoprime, for a node m.
//!
//! The order of the element mod P divides both P - s(P) and m P - e, where e = s(m) s(P). So it divides
//! m - s(m): for a base b, P is a factor of b^(m-1) - 1. There are three ways to find such factors. The
//! number can be *factored*, which takes no longer for a higher bound. Its cyclotomic parts can be
//! *searched* for the primes of the node's progression, in about the square root of as many steps as
//! that has terms. Or the progression can be *swept* term by term. The last two always finish, and the
//! cheaper is taken. Factoring is tried first, for a fraction of the time that it would save.

mod accounts;
mod apart;
mod base;
mod common;
mod cyclotomic;
mod wheel;

use self::accounts::{Accounts, Need};
pub(super) use self::apart::{Choice, Way, choose, of_order};
pub(super) use self::base::Base;
use self::base::Root;
use self::common::{Congruence, common_primes};
use self::cyclotomic::Cyclotomic;
pub(super) use self::cyclotomic::{PossibleOrder, by_thinning, divisors};
use self::wheel::{Character, Wheels};
use crate::arith::{Progression, Width, gcd};
use crate::census::cost;
use crate::census::element::Element;
use crate::census::exact::{factors, is_prime};
use crate::census::rule::{Rule, Signature};
use crate::census::sequence_unit::SequenceUnit;
use crate::census::symbols::Symbol;
use crate::control::Control;
use crate::error::Result;

/// A wheel and its masks take no more symbols than this.
const MOST_SYMBOLS: usize = 16;

pub(super) struct Large {
    /// The leading bases.
    bases: Vec<Base>,
    rule: Rule,
    wheels: Wheels,
    /// The unit of the rule's partner.
    partner: Option<SequenceUnit>,
    /// For bases that are all powers of one root, and have no partner.
    cyclotomic: Option<Cyclotomic>,
    accounts: Accounts,
}

/// Which large primes a node asks for.
#[derive(Clone, Copy)]
pub(super) struct LargeQuery {
    pub(super) m: u64,
    pub(super) signature: Signature,
    pub(super) candidates: Progression,
    /// How many units ask the same of other candidates, and would all gain by a factorisation.
    pub(super) sharing: u64,
}

/// A query while it is answered.
struct Inquiry<'a> {
    query: LargeQuery,
    /// The nanoseconds of one search through all the candidates of all who share.
    at_stake: f64,
    /// s(P), which is the same for all the P of a node.
    sign: i8,
    /// What the symbols of the rule ask of P.
    symbols: Vec<Character>,
    control: &'a Control,
    found: Vec<u128>,
}

/// One search for the P whose order is among some divisors of the exponent.
struct Sweep {
    /// How many times thinner than the node's progression this one is.
    thinning: u64,
    candidates: Progression,
    /// The lcm of the orders.
    exponent: u64,
    /// Bit c is set if one of the orders has exactly c factors 2.
    twos: u64,
}

impl Large {
    pub(super) fn new(rule: &Rule, high: u128) -> Self {
        let memory = cost::search_memory(high, rayon::current_num_threads());
        let bases = Base::all(&rule.element);
        // A wheel leaves out the multiples of these primes, which a weak pseudoprime may be.
        let of_bases = bases
            .iter()
            .filter(|_| !matches!(rule.element, Element::Weak(_)))
            .map(|base| base.squarefree.unsigned_abs() as u64);
        let of_symbols = rule
            .symbols
            .iter()
            .take(MOST_SYMBOLS)
            .map(|symbol| symbol.d.unsigned_abs());
        let root = bases.first().map(|base| base.root);
        let one_root = root.filter(|&root| bases.iter().all(|base| base.root == root));
        let partner = match rule.partner {
            Some((Element::Unit(unit), _)) => Some(unit),
            _ => None,
        };
        Self {
            partner,
            rule: rule.clone(),
            wheels: Wheels::new(&Vec::from_iter(of_bases.chain(of_symbols))),
            accounts: Accounts::new(high),
            cyclotomic: one_root
                .filter(|_| partner.is_none())
                .map(|root| Cyclotomic::new(root, memory)),
            bases,
        }
    }

    /// Primes among the candidates, ascending: every P that m can have, and perhaps others.
    pub(super) fn primes(&self, query: LargeQuery, control: &Control) -> Result<Vec<u128>> {
        let LargeQuery { m, candidates, .. } = query;
        let (root, symbols) = (self.bases[0].root, &self.rule.symbols);
        let search = cost::search(root.test_cost(m / 2), candidates.len(), candidates.most)
            * symbol_share(root, symbols.len(), candidates.len().float());
        let mut inquiry = Inquiry {
            query,
            at_stake: search * query.sharing as f64,
            sign: self.rule.sign * root.sign(m),
            symbols: of_cofactors(symbols, m.into()).collect(),
            control,
            found: Vec::new(),
        };
        match &self.cyclotomic {
            Some(values) if inquiry.at_stake > cost::SPLITTING => {
                self.order_by_order(values, &mut inquiry)?
            }
            _ => self.all_at_once(&mut inquiry)?,
        }
        let mut found = inquiry.found;
        if let Element::Weak(bases) = &self.rule.element {
            let has_room = |&&base: &&u64| base.wide() >= candidates.first;
            found.extend(
                bases
                    .iter()
                    .filter(has_room)
                    .flat_map(|&base| factors(base.wide())),
            );
        }
        found.retain(|&p| candidates.contains(p) && is_prime(p));
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// How many quadratic characters [`cofactors`](Self::cofactors) can apply.
    pub(super) fn leaf_characters(&self) -> usize {
        leaf_characters(&self.rule, &self.bases)
    }

    /// Hands on, each once, every cofactor of m whose primes all have this signature, if it gives n so many
    /// of the rule's symbols, and perhaps others. They come as a number and offsets from it. Each one that is left out saves so many nanoseconds.
    ///
    /// Such a prime q has (b/q) = -1 exactly if q - 1 has no more factors 2 than the order of b. That
    /// passes on to products, so a cofactor has the characters that a large prime must have.
    pub(super) fn cofactors(
        &self,
        (m, signature, symbols): (u128, Signature, usize),
        cofactors: Progression,
        saving: f64,
        take: impl FnMut(u128, &[u64]) -> Result<()>,
    ) -> Result<()> {
        let character =
            |(base, twos): (&Base, u8)| Character::of_order(base.character(), 1, 1 << twos);
        let signed = self
            .bases
            .iter()
            .zip(signature.0)
            .filter(|_| self.rule.strong);
        let characters = Vec::from_iter(
            signed
                .map(character)
                .chain(of_cofactors(&self.rule.symbols[..symbols], m)),
        );
        self.wheels.cofactors(cofactors, &characters, saving, take)
    }

    /// A prime mod which the root has order d divides the cyclotomic value Phi_d, and is s(P) mod d. If
    /// Phi_d can be factored, that settles d. So does a search of it. Where that is too dear, d
    /// needs a sweep, which it shares with every later d whose candidates are among its own.
    fn order_by_order(&self, values: &Cyclotomic, inquiry: &mut Inquiry) -> Result<()> {
        let (
            LargeQuery {
                candidates,
                sharing,
                ..
            },
            sign,
        ) = (inquiry.query, inquiry.sign);
        let own = |order: PossibleOrder| of_order(candidates, &self.bases[0], sign, order.d);
        let price = |order| own(order).map_or(0.0, |own| values.price(order, own));
        let (orders, mut sweeps) = (self.possible_orders(&inquiry.query), Vec::<Sweep>::new());
        for (i, &(thinning, order)) in orders.iter().enumerate() {
            let so_far = sweeps.iter().map(|sweep| (sweep.thinning, sweep.twos));
            let Choice { at_stake, way } = choose(
                &orders[i..],
                so_far,
                inquiry.at_stake / sharing as f64,
                price,
            );
            let terms = match way {
                Way::Search => own(order),
                Way::Sweep => candidates.refine(1, sign, order.d),
                Way::Join(place) => Some(sweeps[place].candidates),
            };
            // An order without candidates has no primes.
            let Some(terms) = terms else { continue };
            let factored = self.by_factoring(values, order, at_stake, inquiry)?;
            match (factored, way) {
                (Some(primes), _) => inquiry.found.extend(primes),
                (None, Way::Search) => {
                    values.search(order, terms, &mut inquiry.found, inquiry.control)?
                }
                (None, Way::Sweep) => sweeps.push(Sweep {
                    thinning,
                    candidates: terms,
                    exponent: order.d,
                    twos: order.twos(),
                }),
                (None, Way::Join(place)) => {
                    let wider = &mut sweeps[place];
                    wider.exponent *= order.d / gcd(order.d, wider.exponent);
                    wider.twos |= order.twos();
                }
            }
        }
        let Base {
            root, squarefree, ..
        } = self.bases[0];
        for Sweep {
            candidates,
            exponent,
            twos,
            ..
        } in sweeps
        {
            let character = [
                &inquiry.symbols[..],
                &[Character::of_order(squarefree, inquiry.sign, twos)],
            ]
            .concat();
            (self.wheels).search(
                (root, exponent),
                candidates,
                &character,
                &mut inquiry.found,
                inquiry.control,
            )?;
        }
        Ok(())
    }

    /// All the primes of an order that the node needs, if what all nodes share or factoring gives them
    /// for a fair part of what each of the sharing units has `at_stake`.
    fn by_factoring(
        &self,
        values: &Cyclotomic,
        order: PossibleOrder,
        at_stake: f64,
        inquiry: &Inquiry,
    ) -> Result<Option<Vec<u128>>> {
        if at_stake == 0.0 {
            return Ok(None);
        }
        let need = Need {
            order,
            sign: inquiry.sign,
            most: inquiry.query.candidates.most,
            cost: at_stake,
        };
        match (self.accounts).primes(need, (&self.bases[0], values), inquiry.control)? {
            None => values.primes(
                order,
                at_stake * inquiry.query.sharing as f64,
                inquiry.control,
            ),
            shared => Ok(shared),
        }
    }

    /// The orders that the root can have mod P, each with how many times it thins the candidates.
    /// Those that thin least come first, and among them the hardest to factor: if that one resists,
    /// the rest need not be tried.
    fn possible_orders(&self, query: &LargeQuery) -> Vec<(u64, PossibleOrder)> {
        let power = self.bases[0].power;
        let has_signature = |order: &PossibleOrder| {
            let twos = order
                .d
                .trailing_zeros()
                .saturating_sub(power.trailing_zeros());
            !self.rule.strong || twos == u32::from(query.signature.0[0])
        };
        let orders = divisors(self.bases[0].multiple_of_orders(query.m))
            .into_iter()
            .filter(has_signature);
        by_thinning(orders, query.candidates.step)
    }

    /// Treats all orders at once: by a gcd if there are several roots and that is cheaper, or else by
    /// one search.
    fn all_at_once(&self, inquiry: &mut Inquiry) -> Result<()> {
        let LargeQuery {
            m,
            signature,
            candidates,
            ..
        } = inquiry.query;
        let first = self.bases[0];
        let multiple = first.multiple_of_orders(m) / first.power;
        let most_twos = multiple.trailing_zeros();
        // A multiple of a base's order, and whether half of it is none.
        let order = |twos: u8| match self.rule.strong {
            true => (multiple >> most_twos << twos, twos > 0),
            false => (multiple, false),
        };
        let bases = || self.bases.iter().zip(signature.0);
        if self.cyclotomic.is_none() {
            let congruence = |(base, twos): (&Base, u8)| match (base.value, order(twos)) {
                (Root::Integer(base), (order, true)) => {
                    Some(Congruence::minus_one(base, order / 2))
                }
                (Root::Integer(base), (order, false)) => Some(Congruence::one(base, order)),
                (Root::Unit(_), _) => None,
            };
            let others = bases().filter(|(base, _)| base.root != first.root);
            let independent = bases()
                .take(1)
                .chain(others)
                .filter_map(congruence)
                .chain(self.partner.map(|unit| Congruence::of_unit(unit, m)))
                .collect();
            let at_stake = inquiry.at_stake
                * character_share(&self.bases, self.rule.strong, candidates.len().float());
            let common = common_primes(independent, m, at_stake, inquiry.control)?;
            if let Some(primes) = common {
                inquiry.found.extend(primes);
                return Ok(());
            }
        }
        let character = |(base, twos): (&Base, u8)| {
            let twos = if self.rule.strong {
                1 << twos
            } else {
                (2 << most_twos) - 1
            };
            Character::of_order(base.character(), inquiry.sign, twos)
        };
        let characters = Vec::from_iter(
            inquiry
                .symbols
                .iter()
                .copied()
                .chain(bases().map(character)),
        );
        let power = (first.value, order(signature.0[0]).0);
        (self.wheels).search(
            power,
            candidates,
            &characters,
            &mut inquiry.found,
            inquiry.control,
        )
    }
}

/// What the symbols of n ask of the cofactors of m: (d/k) is (d/n) (d/m).
fn of_cofactors(symbols: &[Symbol], m: u128) -> impl Iterator<Item = Character> {
    let character =
        move |symbol: &Symbol| Character::of_symbol(symbol.d, if symbol.holds(m) { 1 } else { -1 });
    symbols.iter().take(MOST_SYMBOLS).map(character)
}

/// What so many symbols leave of a sweep through so many terms. Only that of an integer has masks.
pub(super) fn symbol_share(root: Root, symbols: usize, terms: f64) -> f64 {
    match root {
        Root::Integer(_) if symbols > 0 => cost::character_share(symbols, true, terms),
        _ => cost::symbol_share(symbols.min(5)),
    }
}

/// The bases whose characters even a short wheel can apply.
fn short_characters(bases: &[Base]) -> usize {
    let is_short = |base: &&Base| cost::is_short_character(base.character() as u64);
    bases.iter().filter(is_short).count()
}

/// What the characters of further bases leave of a search through so many terms.
pub(super) fn character_share(bases: &[Base], strong: bool, terms: f64) -> f64 {
    cost::character_share(short_characters(bases).saturating_sub(1), strong, terms)
}

/// The characters that can thin the cofactors of a leaf. Only strong pseudoprimes to bases have any.
pub(super) fn leaf_characters(rule: &Rule, bases: &[Base]) -> usize {
    match rule.element {
        Element::Bases(_) if rule.strong => short_characters(bases),
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::census::kind::Family;

    /// Each node is dear enough to be searched, and asks for a slice of its range after the whole.
    #[test]
    fn searches_find_the_primes_that_a_sweep_finds() {
        let (control, mut seen) = (Control::new(), 0);
        for (base, m, step) in [
            (2, 1061, 1060),
            (2, 1201, 300),
            (2, 1387, 462),
            (9, 701, 350),
            (65537, 97, 96),
        ] {
            let rule = Rule::all(&Family::Bases(vec![base]), false, false).remove(0);
            let all = Progression::new(1, step, 10_000, step * 30_000_000).unwrap();
            let (mut swept, power) = (Vec::new(), (Root::Integer(base), m - 1));
            Wheels::new(&[])
                .search(power, all, &[], &mut swept, &control)
                .unwrap();
            swept.retain(|&p| is_prime(p) && crate::testing::plain_pow(base, m - 1, p.low()) == 1);
            swept.sort_unstable();
            seen += swept.len();

            let slice = Progression::new(1, step, 1_000_000, all.most / 2).unwrap();
            let (kept, fresh) = (Large::new(&rule, 1 << 40), Large::new(&rule, 1 << 40));
            for (large, candidates) in
                [(&kept, all), (&kept, slice), (&fresh, slice), (&fresh, all)]
            {
                let query = LargeQuery {
                    m,
                    signature: Signature::default(),
                    candidates,
                    sharing: 1,
                };
                let expected = swept.iter().copied().filter(|&p| candidates.contains(p));
                assert_eq!(
                    large.primes(query, &control).unwrap(),
                    Vec::from_iter(expected)
                );
            }
            assert!(kept.cyclotomic.unwrap().has_searched(), "{base} {m}");
        }
        assert!(seen > 10);
    }
}

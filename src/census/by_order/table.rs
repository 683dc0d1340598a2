//! The primes that the tree branches on, kept apart by signature.

use std::collections::HashMap;
use std::ops::Range;

use super::orders::{Prime, orders};
use super::powers::Powers;
use crate::census::rule::{Rule, Signature};
use crate::control::Control;
use crate::error::Result;
use crate::kernel::Cpu;
use crate::kernel::word::Children;

pub(super) struct PrimeTable {
    /// Every allowed prime up to this one is held.
    pub(super) limit: u64,
    /// Kin by kin.
    pub(super) members: Vec<Member>,
    /// The same, for the kernel.
    pub(super) children: Children,
    kins: Vec<Kin>,
    /// The place of each signature among them.
    numbers: HashMap<Signature, u32>,
    /// For each prime, ascending: its kin, and its place among the members.
    places: Vec<(u32, u32)>,
}

/// The primes of one signature. Only they can meet in a wanted n.
pub(super) struct Kin {
    pub(super) signature: Signature,
    /// Where they stand among the members, ascending.
    pub(super) places: Range<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub(super) p: u32,
    pub(super) order: u32,
    /// e s(p). As p = s(p) mod l(p), the rest of n is this mod l(p).
    pub(super) sign: i8,
    /// The same two for the partner.
    pub(super) rank: (u32, i8),
    /// How many members may come after this one in a product: the smaller ones, and itself if its
    /// square can divide a wanted n.
    pub(super) followers: u32,
    /// No product of those is larger, unless this is the largest word.
    pub(super) reach: u64,
}

impl PrimeTable {
    /// For a limit below 2^32.
    pub(super) fn new(rule: &Rule, limit: u64, control: &Control) -> Result<Self> {
        let mut numbers: HashMap<Signature, u32> = HashMap::new();
        // For each kin, also the product of its members so far. Its places start at 0 for now.
        let (mut kins, mut products) = (Vec::<Kin>::new(), Vec::<u64>::new());
        let (mut members, mut places, mut number) = (Vec::new(), Vec::new(), 0);
        for primes in orders(rule, 2, limit, control.cpu()) {
            control.check()?;
            let repeating = repeating(rule, &primes, control.cpu());
            for Prime {
                p,
                order,
                sign,
                signature,
                rank,
            } in primes
            {
                if (kins.get(number as usize)).is_none_or(|kin| kin.signature != signature) {
                    number = *numbers.entry(signature).or_insert_with(|| {
                        kins.push(Kin {
                            signature,
                            places: 0..0,
                        });
                        products.push(1);
                        kins.len() as u32 - 1
                    });
                }
                let (kin, product) = (&mut kins[number as usize], &mut products[number as usize]);
                let (index, repeats) = (kin.places.end, repeating.contains(&p));
                let reach = if repeats { u64::MAX } else { *product };
                places.push((number, index));
                members.push(Member {
                    p: p as u32,
                    order: order as u32,
                    sign: sign * rule.sign,
                    rank: (rank.0 as u32, rank.1),
                    followers: index + u32::from(repeats),
                    reach,
                });
                (kin.places.end, *product) = (index + 1, reach.saturating_mul(p));
            }
        }
        let mut start = 0;
        for kin in &mut kins {
            kin.places = start..start + kin.places.end;
            start = kin.places.end;
        }
        if kins.len() > 1 {
            for ((number, place), member) in places.iter_mut().zip(members.clone()) {
                *place += kins[*number as usize].places.start;
                members[*place as usize] = member;
            }
        }
        Ok(Self {
            limit,
            children: Children::new(members.iter().map(|q| (q.p, q.order, q.sign))),
            members,
            kins,
            numbers,
            places,
        })
    }

    pub(super) fn kin(&self, signature: Signature) -> Option<&Kin> {
        self.numbers
            .get(&signature)
            .map(|&number| &self.kins[number as usize])
    }

    /// The primes from `low` to `high`, each with its kin.
    pub(super) fn between(&self, low: u64, high: u64) -> impl Iterator<Item = (&Kin, Member)> {
        let prime = |&(_, place): &(u32, u32)| u64::from(self.members[place as usize].p);
        let start = self.places.partition_point(|place| prime(place) < low);
        let inside = self.places[start..]
            .iter()
            .take_while(move |place| prime(place) <= high);
        inside.map(|&(kin, place)| (&self.kins[kin as usize], self.members[place as usize]))
    }
}

/// Those of some primes below 2^32 whose square can divide a wanted n. The order mod p^2 then divides n - e, so it is prime
/// to p, and g^l(p) = 1 mod p^2. A unit is tested by its trace, which lets every prime pass. The almost
/// extra strong test sees no more than that either, so there any prime may indeed repeat.
pub(super) fn repeating(rule: &Rule, primes: &[Prime], cpu: Cpu) -> Vec<u64> {
    if rule.is_korselt() {
        return Vec::new();
    }
    let mut powers = Powers::default();
    for &Prime { p, order, .. } in primes {
        powers.push(p * p, order, p);
    }
    powers
        .passing(&rule.element, cpu)
        .map(|(.., p)| p)
        .collect()
}

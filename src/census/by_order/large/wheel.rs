//! Searches a progression for the primes mod which a power is 1.
//!
//! A test costs about two cycles, which is less than sieving its candidate out would. So the
//! candidates come off a wheel: a list of offsets that repeats, built once for the progression, from
//! which the multiples of small primes and the wrong quadratic characters have been left out. Where
//! there are more characters than a wheel can hold, masks apply the others.

use std::sync::LazyLock;

use super::base::Root;
use crate::arith::{Progression, Width, jacobi};
use crate::census::by_order::turns::{TurnMasks, turned};
use crate::census::cost;
use crate::control::Control;
use crate::criteria::small::{DIVISORS, TrialPrime};
use crate::error::Result;
use crate::kernel::word::BLOCK;

/// The most offsets that a step of the building may look at, so that they stay in the cache.
const MOST_OFFSETS: u64 = 1 << 16;

/// The longest period of a wheel, so that the offsets of 64 turns are words.
const LONGEST_PERIOD: u128 = 1 << 58;

/// A wheel with masks has at least so many turns, to pay for the divisions that start each offset.
const LEAST_MASKED_TURNS: u64 = 256;

/// So many masks leave too little for another to pay.
const MOST_MASKS: usize = 10;

/// The longest period of a character that is applied as a mask.
const LONGEST_MASK: u64 = 1 << 12;

/// For each small c, the symbol (c/x) of the odd x below 4 c, which is a period of it.
static SYMBOLS: LazyLock<Vec<Vec<i8>>> = LazyLock::new(|| {
    let symbols = |c: u64| (0..4 * c.max(1)).map(move |x| jacobi(c, x | 1));
    (0..64).map(|c| symbols(c).collect()).collect()
});

/// What a Jacobi symbol (c/P) must be, for the primes P that are sought. That may depend on the power
/// 2^v of 2 in P - s(P).
#[derive(Debug, Clone, Copy)]
pub(super) struct Character {
    /// |c|.
    squarefree: u64,
    is_negative: bool,
    /// s(P).
    sign: i8,
    /// Bit v tells whether c may be a residue.
    residue: u64,
    /// The same for a non-residue.
    non_residue: u64,
}

impl Character {
    /// For an element that is a square in its group exactly when c is one mod P. Bit i of `twos` is set
    /// if its order may have exactly i factors 2. It is no square exactly if its order has all of 2^v.
    pub(super) fn of_order(c: i128, sign: i8, twos: u64) -> Self {
        Self {
            squarefree: c.unsigned_abs() as u64,
            is_negative: c < 0,
            sign,
            residue: !1 << twos.trailing_zeros(),
            non_residue: twos,
        }
    }

    /// (c/P) = `value`.
    pub(super) fn of_symbol(c: i64, value: i8) -> Self {
        let residue = if value == 1 { u64::MAX } else { 0 };
        Self {
            residue,
            non_residue: !residue,
            ..Self::of_order(c.into(), 1, 1)
        }
    }

    /// For an odd p. One that shares a factor with c is not allowed.
    fn allows(&self, p: u64) -> bool {
        let symbol = match SYMBOLS.get(self.squarefree as usize) {
            Some(table) => table[(p % table.len() as u64) as usize],
            None => jacobi(self.squarefree, p),
        };
        let is_residue = (symbol == -1) == (self.is_negative && p % 4 == 3);
        let allowed = if is_residue {
            self.residue
        } else {
            self.non_residue
        };
        symbol != 0
            && allowed >> (p.wrapping_sub(self.sign as u64).trailing_zeros()).min(63) & 1 == 1
    }

    /// The answer of `allows` repeats with this period times the odd part of c. By reciprocity the symbol
    /// needs 8, 4 or nothing, and from some v up all are alike.
    fn even_period(&self) -> u64 {
        let of_symbol = match self.squarefree % 4 {
            2 => 8,
            rest if (rest == 3) == self.is_negative => 2,
            _ => 4,
        };
        let changes = |bits: u64| bits ^ (bits as i64 >> 1) as u64;
        (2 << (changes(self.residue) | changes(self.non_residue) | 1).ilog2()).max(of_symbol)
    }

    fn odd_period(&self) -> u64 {
        self.squarefree >> self.squarefree.trailing_zeros()
    }

    /// For each residue mod the period, whether it is odd, coprime to c and allowed; if the period is short.
    fn table(&self) -> Option<Vec<bool>> {
        let period = self.even_period().saturating_mul(self.odd_period());
        let holds = |x| x % 2 == 1 && self.allows(x);
        (period <= LONGEST_MASK).then(|| (0..period).map(holds).collect())
    }

    fn repeats_with(&self, period: u64) -> bool {
        period.is_multiple_of(self.even_period()) && period.is_multiple_of(self.odd_period())
    }
}

/// The odd primes that the wheels for some bases may take in, the most useful first.
pub(super) struct Wheels {
    primes: Vec<TrialPrime>,
    /// Those of them that divide a base or the number of a symbol.
    of_bases: Vec<TrialPrime>,
}

impl Wheels {
    /// A prime of a base completes its character, which halves a wheel. Of the others, each above 19
    /// would save less than 5%.
    pub(super) fn new(squarefree: &[u64]) -> Self {
        let divides_base = |p: &&TrialPrime| {
            let short = |&&base: &&u64| base <= cost::LONGEST_CHARACTER;
            squarefree.iter().filter(short).any(|&base| p.divides(base))
        };
        let helps = |p: &&TrialPrime| p.prime <= 5 || divides_base(p);
        let others = DIVISORS
            .iter()
            .take_while(|p| p.prime <= 19)
            .filter(|p| !helps(p));
        Self {
            primes: DIVISORS
                .iter()
                .filter(helps)
                .chain(others)
                .copied()
                .collect(),
            of_bases: DIVISORS.iter().filter(divides_base).copied().collect(),
        }
    }

    /// Hands on, each once, every term, prime or not, that is odd and has the given characters, none of
    /// which is 0 for it, and perhaps others. Each term that is left out saves so many nanoseconds.
    pub(super) fn cofactors(
        &self,
        terms: Progression,
        characters: &[Character],
        saving: f64,
        take: impl FnMut(u128, &[u64]) -> Result<()>,
    ) -> Result<()> {
        let mut wheel = Wheel::new(terms, characters, true);
        let is_of_a_character =
            |p: &&TrialPrime| characters.iter().any(|c| p.divides(c.squarefree));
        let primes = Vec::from_iter(self.of_bases.iter().filter(is_of_a_character).copied());
        wheel.thin(&primes, saving);
        wheel.roll(take)
    }

    /// Appends every prime of the progression with base^exponent = 1 and the given characters, and
    /// perhaps other terms. The terms are above 2.
    pub(super) fn search(
        &self,
        (base, exponent): (Root, u64),
        candidates: Progression,
        characters: &[Character],
        found: &mut Vec<u128>,
        control: &Control,
    ) -> Result<()> {
        // Mod a prime, only 1 and -1 have the square 1, which saves the last squaring.
        let exponent = exponent >> u8::from(exponent.is_multiple_of(2));
        let mut wheel = Wheel::new(candidates, characters, matches!(base, Root::Integer(_)));
        if candidates.len() > BLOCK as u128 {
            wheel.thin(&self.primes, base.test_cost(exponent));
        }
        wheel.roll(|from, offsets| {
            base.divisors(control.cpu(), exponent, from, offsets, found);
            control.check()
        })
    }
}

/// The terms `first` + offset + a multiple of `period`.
struct Wheel<'a> {
    terms: Progression,
    period: u128,
    /// Ascending, and below the period.
    offsets: Vec<u64>,
    characters: &'a [Character],
    /// Bit i is set until character i has been applied.
    waiting: u64,
    /// Whether masks will apply the characters that still wait in the end.
    is_masked: bool,
}

impl<'a> Wheel<'a> {
    /// Masks drop the multiples of a character's primes too, so they are only for characters `of_bases`.
    fn new(terms: Progression, characters: &'a [Character], of_bases: bool) -> Self {
        let short = characters
            .iter()
            .filter(|c| cost::is_short_character(c.squarefree));
        Self {
            terms,
            period: terms.step,
            offsets: vec![0],
            characters,
            waiting: (1 << characters.len()) - 1,
            is_masked: of_bases && cost::masks_pay(short.count(), || terms.len().float()),
        }
    }

    /// Hands on all the terms, in runs of a number and ascending offsets from it.
    fn roll(mut self, mut take: impl FnMut(u128, &[u64]) -> Result<()>) -> Result<()> {
        if self.offsets.is_empty() {
            return Ok(());
        }
        let mut masks = (self.is_masked && self.has_room(1)).then(|| Masks::new(&self));
        let repeats = cost::wheel_repeats(self.offsets.len(), self.turns().saturating_add(1));
        if masks.is_none() && self.has_room(repeats) {
            self.turn(repeats, |_| true);
        }
        let span = self.period * if masks.is_some() { 64 } else { 1 };
        let mut start = Some(self.terms.first);
        while let Some(from) = start.filter(|&from| from <= self.terms.most) {
            let offsets = masks
                .as_mut()
                .map_or(&self.offsets[..], |masks| masks.next_turns(&self));
            let inside = match self.terms.most - from {
                room if room >= span => offsets.len(),
                room => offsets.partition_point(|&offset| offset.wide() <= room),
            };
            take(from, &offsets[..inside])?;
            start = from.checked_add(span);
        }
        Ok(())
    }

    /// Whether the period may become `times` as long.
    fn has_room(&self, times: u64) -> bool {
        self.period.saturating_mul(times.into()) <= LONGEST_PERIOD
    }

    /// The whole periods that fit between the first term and the last.
    fn turns(&self) -> u64 {
        ((self.terms.most - self.terms.first) / self.period).capped()
    }

    /// Takes in one factor after another, where the tests that it saves, at `test_cost` each, pay for
    /// the building.
    fn thin(&mut self, primes: &[TrialPrime], test_cost: f64) {
        let characters = self.characters;
        let (most_offsets, least_turns) = match self.is_masked {
            true => (MOST_OFFSETS / 2, LEAST_MASKED_TURNS),
            false => (MOST_OFFSETS, 0),
        };
        let pays = |wheel: &Self, times: u64, helps: bool| {
            times.saturating_mul(wheel.offsets.len() as u64) <= most_offsets
                && wheel.has_room(times)
                && wheel.turns() >= times.saturating_mul(least_turns)
                && cost::wheel_pays(times, wheel.turns(), test_cost, helps)
        };
        if !self.has_room(2) {
            return;
        }
        self.turn(1 + self.period.low() % 2, |term| term % 2 == 1);

        let usable = |c: &&Character| c.squarefree <= cost::LONGEST_CHARACTER;
        let twos = characters
            .iter()
            .filter(usable)
            .map(Character::even_period)
            .max();
        let times = (twos.unwrap_or(1) >> self.period.trailing_zeros()).max(1);
        if pays(self, times, true) {
            self.turn(times, |_| true);
            self.apply();
        }
        for p in primes {
            let helps = characters
                .iter()
                .filter(usable)
                .any(|c| p.divides(c.squarefree));
            // A progression that may hold the prime itself keeps its multiples.
            if !p.divides(self.period.low())
                && p.prime.wide() < self.terms.first
                && pays(self, p.prime, helps)
            {
                self.turn(p.prime, |term| !p.divides(term));
                self.apply();
            }
        }
    }

    /// Drops the offsets that a waiting character forbids, if it repeats with the period.
    fn apply(&mut self) {
        for (i, character) in self.characters.iter().enumerate() {
            if self.waiting >> i & 1 == 1 && character.repeats_with(self.period.low()) {
                self.waiting ^= 1 << i;
                self.turn(1, |term| character.allows(term));
            }
        }
    }

    /// Makes the period `times` as long, which it has room for, and keeps the terms that pass a test with
    /// the new period. So the test may as well see any word that is congruent to the term.
    #[inline]
    fn turn(&mut self, times: u64, keep: impl Fn(u64) -> bool) {
        let period = self.period.low();
        let first = self.terms.first.modulo(period * times);
        if times == 1 {
            return self.offsets.retain(|offset| keep(first + offset));
        }
        self.offsets = turned(&self.offsets, period, times, |offset| keep(first + offset));
        self.period *= times.wide();
    }
}

/// The characters that a wheel has left waiting, each with a cursor for every offset.
struct Masks {
    masks: Vec<(TurnMasks, Vec<u32>)>,
    /// For each offset, the turns that pass.
    passed: Vec<u64>,
    /// For each of 64 turns, the offsets that pass, from the start of the first.
    turns: [Vec<u64>; 64],
    all: Vec<u64>,
}

impl Masks {
    fn new(wheel: &Wheel) -> Self {
        let characters = wheel.characters.iter().enumerate();
        let waiting = characters.filter(|(i, _)| wheel.waiting >> i & 1 == 1);
        let with_cursors = |table: Vec<bool>| {
            let masks = TurnMasks::new(&table, wheel.period.low());
            let first = u64::from(masks.cursor(wheel.terms.first));
            let cursors = wheel
                .offsets
                .iter()
                .map(|offset| masks.cursor(first + offset));
            let cursors = cursors.collect();
            (masks, cursors)
        };
        Self {
            masks: waiting
                .filter_map(|(_, c)| c.table())
                .take(MOST_MASKS)
                .map(with_cursors)
                .collect(),
            passed: vec![0; wheel.offsets.len()],
            turns: [const { Vec::new() }; 64],
            all: Vec::new(),
        }
    }

    /// The offsets, ascending, that pass in the next 64 turns of the wheel.
    fn next_turns(&mut self, wheel: &Wheel) -> &[u64] {
        self.passed.fill(u64::MAX);
        for (masks, cursors) in &mut self.masks {
            for (passed, cursor) in self.passed.iter_mut().zip(cursors) {
                *passed &= masks.next_word(cursor);
            }
        }
        for (&(mut bits), offset) in self.passed.iter().zip(&wheel.offsets) {
            while bits != 0 {
                let turn = bits.trailing_zeros();
                self.turns[turn as usize].push(offset + u64::from(turn) * wheel.period.low());
                bits &= bits - 1;
            }
        }
        self.all.clear();
        self.turns.iter_mut().for_each(|turn| self.all.append(turn));
        &self.all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    /// Steps of every kind, with and without masks, on both sides of 2^64.
    #[test]
    fn a_wheel_hands_on_each_term_of_the_right_characters_once() {
        const BASES: [u64; 9] = [2, 3, 5, 7, 11, 26, 23, 41, 59];
        let (wheels, mut random, mut masked) = (Wheels::new(&BASES), Random::new(15), 0);
        for round in 0..24 {
            let twos = BASES.map(|_| random.between(0, 1 + round % 3));
            let character = |i: usize| Character::of_order(BASES[i].into(), 1, 1 << twos[i]);
            let characters = Vec::from_iter((0..BASES.len()).map(character));
            let step = u128::from(random.between(1, 4000) << twos.into_iter().fold(1, u64::max));
            let first = 1 + step * (u128::from(random.word()) >> (round % 2 * 40));
            let len = u128::from(random.between(1, if round % 4 == 0 { 3000 } else { 1 << 20 }));
            let terms = Progression::new(first, step, 0, first + step * len).unwrap();
            masked += u32::from(Wheel::new(terms, &characters, true).is_masked);

            let mut found = Vec::new();
            let take = |from, offsets: &[u64]| {
                found.extend(offsets.iter().map(|offset| from + offset.wide()));
                Ok(())
            };
            wheels.cofactors(terms, &characters, 10.0, take).unwrap();
            assert!(found.is_sorted_by(|a, b| a < b) && found.iter().all(|&k| terms.contains(k)));
            let fits = |k: &u128| {
                let symbol = |i: usize| {
                    if twos[i] == u64::from((k - 1).trailing_zeros()) {
                        -1
                    } else {
                        1
                    }
                };
                (0..BASES.len()).all(|i| jacobi(BASES[i], k.modulo(8 * BASES[i])) == symbol(i))
            };
            let wanted = (0..=len).map(|t| first + t * step).filter(fits);
            assert!(
                wanted.into_iter().all(|k| found.binary_search(&k).is_ok()),
                "{terms:?}"
            );
        }
        assert!(masked > 4);
    }
}

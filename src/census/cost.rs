//! The cost model: what each step of a census takes, and the choices that follow. They choose between
//! ways that give the same result, so no result rests on anything here.
//!
//! Costs are nanoseconds on one core of an AMD Zen 5 with AVX-512.
//! `cargo bench --features internals --bench costs` fits the constants again, on any processor.

use crate::arith::{Progression, Width};
use crate::criteria::is_proven_size;
use crate::factor;

/// The forecast of a tree counts its inner loops alone. The whole takes this many times as long.
pub(super) const OVERHEAD: f64 = 2.7;

/// One cofactor at a leaf.
pub(super) const TEST: f64 = 8.0;

/// One symbol's mask, for one cofactor.
const MASK: f64 = 0.012;

/// The rank of an anchor in one class of a partner, and the start of its leaf.
pub(super) const RANK: f64 = 120.0;

/// How many times dearer a Lucas sequence is than a small base, with two products for each bit.
pub(super) const LUCAS: f64 = 2.2;

/// A number that is past the classes with a tree, and one turn of the wheel that finds them.
const REST: [f64; 2] = [250.0, 0.1];

/// One unit of those numbers, which is long beside the building of its wheel.
pub(super) const REST_UNIT: f64 = 2e8;

/// One child that is sifted.
pub(super) const CHILD: f64 = 0.8;

/// A branch with no more than a few children.
pub(super) const BRANCH: f64 = 500.0;

/// An anchor's order.
pub(super) const ANCHOR: f64 = 120.0;

/// All the nodes below a branch cost a t^b c^d for t cofactors and c children. These are a, b and d.
pub(super) const SUBTREE: [f64; 3] = [3.5, 0.6, 0.3];

/// One candidate in the search for large primes, and each of its squarings to a small base.
pub(super) const CANDIDATE: [f64; 2] = [0.15, 0.09];

/// The gcd of a number of w words with a power: the factors of 1, w and w^2.
pub(super) const GCD: [f64; 3] = [1000.0, 160.0, 2.0];

/// An effort of 2^e finds the factors of up to a + b e bits. These are a and b.
const REACH: [f64; 2] = [-8.0, 2.2];

/// One number of a window below 2^48, and each of its bits.
pub(super) const WINDOW: [f64; 2] = [0.1, 0.02];

/// One number among which the primes are counted, near 10^10.
pub(super) const PRIME: f64 = 0.09;

/// A search that costs less is not worth taking apart by order.
pub(super) const SPLITTING: f64 = 2000.0;

/// A value of about this many bits is always factored.
pub(super) const WORD_BITS: f64 = 66.0;

/// A sweep that costs less is cheaper than any search of a cyclotomic value.
pub(super) const SHORT_SWEEP: f64 = 7e4;

/// A wheel uses the character of a base whose squarefree part is no larger than this.
pub(super) const LONGEST_CHARACTER: u64 = 3000;

/// The share of a progression's terms that a wheel leaves, to one base.
const WHEEL_SHARE: f64 = 0.3;

/// How many times dearer a candidate is above 2^50, on IFMA, and above 2^64.
const BEYOND_DOUBLES: [f64; 2] = [4.0, 12.0];

/// One number of a window above 2^64, and the proof of one prime above 3.3 x 10^24.
const WIDE_WINDOW: [f64; 2] = [130.0, 1e5];

/// A leaf with fewer cofactors is not worth a wheel.
pub(super) const THINNED_TERMS: f64 = 200.0;

/// The building of the shortest wheel for a leaf.
const THINNING: f64 = 250.0;

/// The building of its masks.
const MASKING: f64 = 2e4;

/// What picking the cofactors with so many symbols costs for each.
pub(super) fn look_up(symbols: usize) -> f64 {
    match symbols {
        0 => 1.0,
        _ => MASK * symbols.min(9) as f64,
    }
}

/// A leaf with so many cofactors, and whether a wheel pays. Without one they cost `each`, and else the
/// `test` of those that so many characters of bases and symbols of n leave.
#[inline]
pub(super) fn leaf(
    terms: f64,
    (each, test): (f64, f64),
    (characters, symbols): (usize, usize),
) -> (f64, bool) {
    let count = characters + symbols;
    if count == 0 || terms < THINNED_TERMS {
        return (terms * each, false);
    }
    let masks = if masks_pay(count, || terms) {
        MASKING
    } else {
        0.0
    };
    let by_wheel = THINNING
        + masks
        + terms * thinned_share(count, terms) * if symbols > 0 { test } else { each };
    match symbols == 0 || by_wheel < terms * each {
        true => (by_wheel, true),
        false => (terms * each, false),
    }
}

/// How many classes of a partner get trees, in a census of so many numbers.
pub(super) fn split_classes(width: u128) -> usize {
    (width.max(1).ilog2() as usize / 4).clamp(4, 16)
}

/// How many of them pay for their ranks at an anchor with so many cofactors. Each takes half of the rest.
#[inline]
pub(super) fn classes_that_pay(terms: f64) -> usize {
    ((terms * TEST / RANK) as u64).max(1).ilog2() as usize
}

/// Whether so many cofactors are worth sorting into so many classes of `--mod`.
#[inline]
pub(super) fn classes_pay(terms: f64, classes: usize) -> bool {
    terms >= 16.0 * classes as f64
}

/// The largest prime of a table under a partner with the sign -1. A step is then about p^2, and so only
/// primes up to about the fourth root branch, or those of small rank.
pub(super) fn paired_table(width: u128) -> u64 {
    (16 * width.isqrt().isqrt().low()).clamp(100, 10_000_000)
}

/// Whether a node with so many children is cheaper as a branch than at its cost as a leaf.
#[inline]
pub(super) fn branching_pays(as_leaf: f64, children: usize) -> bool {
    as_leaf > BRANCH + 2.2 * CHILD * children as f64
}

/// The table goes to this many times X^(1/3). An anchor p of order p - 1 is a leaf from about
/// 4 X^(1/3), but one of smaller order, or with few primes of its signature, branches further out.
pub(super) fn table_scale(bases: usize, strong: bool) -> f64 {
    match (bases, strong) {
        (0, _) => 4.5,
        (1, _) => 8.0,
        (_, false) => 5.0,
        (_, true) => 16.0,
    }
}

/// The largest prime of a table: 11 million primes take 700 MB. Where many characters thin the leaves, a
/// branch gains little, and its signatures take long to find.
pub(super) fn largest_table(characters: usize) -> u64 {
    if characters >= 6 {
        30_000_000
    } else {
        200_000_000
    }
}

/// Values of (p - 1)/l(p) to so many bases, with l(p) made even, and the share of the primes near each.
#[rustfmt::skip]
pub(super) fn indices(bases: usize) -> &'static [(u64, f64)] {
    match bases {
        1 => &[(1, 0.58), (2, 0.14), (4, 0.17), (12, 0.075), (48, 0.026), (256, 0.007), (2048, 0.001)],
        2 => &[(1, 0.83), (2, 0.1), (4, 0.06), (16, 0.01)],
        _ => &[(1, 1.0)],
    }
}

/// A screen for the primes above this one, and the tests of the tenth that pass it, as a share of a test.
#[inline]
pub(super) fn screened_share(last_prime: u32, test: f64) -> f64 {
    0.1 + (0.5 + f64::from(last_prime) / 200.0) / test
}

/// What so many symbols leave of the cofactors or candidates.
pub(super) fn symbol_share(symbols: usize) -> f64 {
    0.5f64.powi(symbols.min(9) as i32)
}

/// The numbers of a range that are past so many classes.
pub(super) fn rest(width: f64, classes: usize) -> f64 {
    // A class leaves half of the numbers that are coprime to its prime, and the wheel takes nine.
    let share = |classes: usize| 0.16 * 0.5f64.powi(classes as i32);
    width * (REST[0] * share(classes) + REST[1] * share(classes.min(9)))
}

/// The share of the primes that have a given one's signature to so many bases.
pub(super) fn same_signature(bases: usize) -> f64 {
    0.6 * 0.5f64.powi(bases as i32)
}

/// The nodes below a branch. Few children have few products, which bounds the cofactors that matter.
pub(super) fn subtree(terms: f64, children: f64) -> f64 {
    SUBTREE[0] * terms.min(children.powf(4.5)).powf(SUBTREE[1]) * children.powf(SUBTREE[2])
}

/// One candidate in the search for large primes. A large base takes a second product for some bits.
pub(super) fn search_test(base: u64, exponent: u64) -> f64 {
    let base_bits = f64::from(base.saturating_mul(base).ilog2()) / 2.0;
    let squarings = ((exponent as f64 * base_bits / 40.0) as u64).max(1).ilog2();
    CANDIDATE[0] + CANDIDATE[1] * f64::from(squarings) * if base_bits > 16.0 { 1.67 } else { 1.0 }
}

/// The same for the unit of a Lucas sequence. An integer trace spares it the first five steps.
pub(super) fn lucas_search_test(has_integer_trace: bool, exponent: u64) -> f64 {
    let steps = (exponent >> if has_integer_trace { 5 } else { 0 })
        .max(1)
        .ilog2();
    LUCAS * (CANDIDATE[0] + CANDIDATE[1] * f64::from(steps))
}

/// A search of so many terms up to `most`, at this cost for each test.
pub(super) fn search(test: f64, terms: u128, most: u128) -> f64 {
    let above = |bits| 1.0 - (2f64.powi(bits) / most.float()).min(1.0);
    let [long, wide] = BEYOND_DOUBLES;
    let slowing = 1.0 + above(50) * (long - 1.0) + above(64) * (wide - long);
    terms.float() * WHEEL_SHARE * test * slowing
}

/// The bytes for one thread's search of a cyclotomic value, in a census up to `high`. More would be faster.
pub(super) fn search_memory(high: u128, threads: usize) -> usize {
    let megabytes = if high >> 50 == 0 { 96 } else { 448 };
    (megabytes << 20) / threads.max(2)
}

/// The mean cost of a node's large primes, if one sweep for them all costs `whole`, the `common` part of
/// its orders and its step thins nothing, and each degree of a value has so many bits.
///
/// An order d is one of the node's with a chance of 1/d. Values of up to some 200 bits are factored. The
/// sum over the rest is a few times its largest term, at the d where a search and a sweep cost the same.
pub(super) fn mean_node(whole: f64, common: u64, bits: f64) -> f64 {
    let scale = whole * common as f64 * bits;
    whole.min(scale / 200.0).min(2.0 * (scale * scale).cbrt())
}

/// The search of a value of so many bits for its primes among the candidates.
pub(super) fn value_search(bits: f64, candidates: Progression, memory: usize) -> f64 {
    match bits <= WORD_BITS {
        true => 0.0,
        false => factor::progression::cost_among(bits as usize, candidates, memory),
    }
}

/// Whether to search a value for all nodes, once they have `spent` so much on it. They come in no set
/// order, so as a rule more is still to be spent than has been.
pub(super) fn shared_search_pays(spent: f64, price: f64) -> bool {
    spent >= 0.5 * price
}

/// What the characters of so many further bases leave of a search.
pub(super) fn character_share(further: usize, strong: bool, terms: f64) -> f64 {
    match strong {
        true => thinned_share(further + 1, terms),
        false => 0.5f64.powi(further.min(1) as i32),
    }
}

/// Whether the character of this squarefree number is short enough for any wheel or mask.
pub(super) fn is_short_character(squarefree: u64) -> bool {
    (2..64).contains(&squarefree)
}

/// Whether masks help a wheel to apply so many characters to so many terms.
#[inline]
pub(super) fn masks_pay(characters: usize, terms: impl FnOnce() -> f64) -> bool {
    characters >= 6 && terms() >= 2e5
}

/// What the characters of so many bases leave of so many terms. Each one about halves them, unless its
/// prime divides the step. Without masks, each needs some ten times as many terms to pay for its wheel.
fn thinned_share(characters: usize, terms: f64) -> f64 {
    let applied = match masks_pay(characters, || terms) {
        true => characters,
        false => characters.min((0.3 * f64::from((terms as u64).max(1).ilog2())) as usize),
    };
    let count = applied as f64;
    (count * 0.8f64.max(count / 8.0)).max(1.0) * 0.5f64.powi(applied as i32)
}

/// Whether to make a wheel `times` as long, where it has `turns` to go. The step `helps` to apply a
/// character, or only removes the multiples of a prime.
pub(super) fn wheel_pays(times: u64, turns: u64, test: f64, helps: bool) -> bool {
    let (saved, building) = if helps {
        (0.35, 7.0)
    } else {
        (1.0 / times as f64, 1.2)
    };
    times <= turns && turns as f64 * saved * test > times as f64 * building
}

/// How often to repeat a finished wheel: longer lists cost more to write, and spread the kernel's
/// set-up and its last, part-filled block more thinly.
pub(super) fn wheel_repeats(offsets: usize, turns: u64) -> u64 {
    let best = (200.0 * offsets as f64 * turns as f64).sqrt().min(8192.0);
    (best as u64 / offsets as u64).clamp(1, turns)
}

/// The effort to spend on a cyclotomic value of so many bits, if any.
///
/// Each doubling of the effort reaches factors about 2 bits longer, and the share of values that are
/// finished is about twice the reach over the length. So the best effort falls with the length.
pub(super) fn effort(bits: f64, at_stake: f64) -> Option<u64> {
    let effort = at_stake * (14.0 / bits).min(0.5);
    match bits <= WORD_BITS {
        true => Some(1_000_000),
        false => (bits < 1000.0 && effort > bits * bits).then_some(effort as u64),
    }
}

/// The gcd of a number of so many bits with a power.
pub(super) fn gcd(bits: f64) -> f64 {
    let words = bits / 64.0;
    GCD[0] + GCD[1] * words + GCD[2] * words * words
}

/// One number of a window that ends at `high`, which has one class of numbers to test or several.
pub(super) fn window_number(high: u128, is_one_class: bool) -> f64 {
    if high.narrow().is_none() {
        let proofs = if is_proven_size(&high.into()) {
            0.0
        } else {
            1.0 / high.float().ln()
        };
        return WIDE_WINDOW[0] + proofs * WIDE_WINDOW[1];
    }
    let per_bit = WINDOW[1] * if high >> 48 == 0 { 1.0 } else { 2.3 };
    (WINDOW[0] + per_bit * f64::from(high.max(1).ilog2())) * if is_one_class { 1.0 } else { 1.4 }
}

/// The chance that a value of so many bits gets factored, and the mean time spent on trying.
pub(super) fn factoring(bits: f64, at_stake: f64) -> (f64, f64) {
    let Some(effort) = effort(bits, at_stake).map(|effort| effort as f64) else {
        return (0.0, 0.0);
    };
    let reach = REACH[0] + REACH[1] * effort.log2();
    let success = (2.2 * reach / bits).clamp(0.0, 1.0);
    // Small primes usually take some 25 bits off before the quadratic sieve sees it.
    match factor::sure_effort((bits as usize).saturating_sub(25).max(70)).map(|sure| sure as f64) {
        _ if bits <= WORD_BITS => (1.0, 0.0),
        Some(sure) if sure < at_stake => (1.0, sure * (1.0 - success / 2.0)),
        _ => (success, effort * (1.0 - 0.7 * success)),
    }
}

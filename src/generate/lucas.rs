//! The strong Lucas test with Selfridge's parameters, on a batch of secret numbers.
//!
//! D is the first of 5, -7, 9, -11, ... with (D/n) = -1; P = 1 and Q = (1 - D)/4. Write
//! n + 1 = d 2^s with d odd. n passes if U(d) = 0, or V(d 2^r) = 0 for some r < s.
//!
//! Carrying U, V and Q^k would take three products a bit. But W(k) = V(2k) / Q^k is the V-sequence
//! of the parameters A = 1/Q - 2 and 1, which takes a product and a square:
//!
//! ```text
//! W(2k) = W(k)^2 - 2        W(2k + 1) = W(k) W(k + 1) - A
//! ```
//!
//! With d = 2m + 1, the identities V(d) = V(d + 1) + Q V(d - 1) and D U(d) = V(d + 1) - Q V(d - 1)
//! become V(d) = Q^(m+1) (W(m + 1) + W(m)) and D U(d) = Q^(m+1) (W(m + 1) - W(m)). D and Q are
//! units, so the test is that W(m + 1) is W(m) or -W(m), or W(d 2^r) = 0 for some r < s - 1.

use crypto_bigint::{BoxedUint, Choice, CtAssign, CtEq, CtLt, CtSelect, Limb, NonZero};
use zeroize::Zeroizing;

use super::batch::{LaneBatch, Twos, bit_masks, mask_of};
use crate::arith::jacobi;
use crate::error::Result;
use crate::kernel::big::{Buffer, Mask, Secret};

/// The values of D are tried this many at a time, all of them each time. The first lot holds 18
/// primes, so it hides D for all but one prime in 2^18.
const LOT: u32 = 32;

/// The lanes that pass.
pub(crate) fn strong(batch: &mut LaneBatch) -> Result<Mask> {
    let (minus_a, usable) = parameters(batch);
    let mut minus_two = batch.minus_one.clone();
    batch.ring.add(&mut minus_two, &batch.minus_one);
    batch.ring.reduce(&mut minus_two);

    // (n + 1)/2 = d 2^(s - 1), which cannot overflow as n + 1 might.
    let half = |n: &&BoxedUint| Zeroizing::new(Zeroizing::new(n.shr(1)).wrapping_add(Limb::ONE));
    let halves: Vec<Secret> = batch.moduli.iter().map(half).collect();
    let twos = Twos::of(&halves);
    let d = bit_masks(&twos.odd_parts(&halves));

    // x and y are W(k) and W(k + 1), the other way round in the lanes of `swapped`.
    let ring = &mut *batch.ring;
    let (mut x, mut y) = (minus_two.clone(), minus_a.clone());
    ring.negate(&mut x);
    ring.negate(&mut y);
    let (mut spare, mut swapped) = (x.clone(), 0);
    for &set in d[1..batch.bits as usize].iter().rev() {
        batch.control.check()?;
        spare.assign(&x);
        ring.assign_if(&mut x, &y, set ^ swapped);
        ring.assign_if(&mut y, &spare, set ^ swapped);
        swapped = set;
        ring.mul(&mut y, &x);
        ring.add(&mut y, &minus_a);
        ring.square(&mut x, 0);
        ring.add(&mut x, &minus_two);
    }

    // What follows is symmetric in W(m) and W(m + 1).
    ring.reduce(&mut x);
    ring.reduce(&mut y);
    spare.assign(&y);
    ring.negate(&mut spare);
    let mut passed = ring.equal(&x, &y) | ring.equal(&x, &spare);
    ring.mul(&mut x, &y);
    ring.add(&mut x, &minus_a);
    let zero = ring.load(&[&BoxedUint::zero()]);
    for r in 0..twos.chain(batch.known_twos) {
        ring.reduce(&mut x);
        passed |= twos.at_least(r + 1) & ring.equal(&x, &zero);
        ring.square(&mut x, 0);
        ring.add(&mut x, &minus_two);
    }
    Ok(passed & usable)
}

/// -A in Montgomery form, and the lanes that finding it has not shown to be composite.
fn parameters(batch: &mut LaneBatch) -> (Buffer, Mask) {
    let (mut searches, tried) = selfridge(batch.moduli, batch.bits);
    let mut inverses = Vec::new();
    for (search, n) in searches.iter_mut().zip(batch.moduli) {
        // D number j has |Q| = (j + 3)/2, rounded down, and Q is negative for even j.
        let (inverse, exists) = small_inverse((*search.index + 3) / 2, tried / 2 + 1, n);
        search.composite |= !exists;
        inverses.push(inverse);
    }
    let mut minus_a = batch.residues(&inverses);
    let mut negated = minus_a.clone();
    batch.ring.negate(&mut negated);
    let positive = mask_of(searches.iter().map(|search| (*search.index & 1) as u8));
    batch.ring.assign_if(&mut minus_a, &negated, positive);
    batch.ring.add(&mut minus_a, &batch.one);
    batch.ring.add(&mut minus_a, &batch.one);
    batch.ring.reduce(&mut minus_a);
    let usable = mask_of(searches.iter().map(|search| (!search.composite).to_u8()));
    (minus_a, usable)
}

/// One lane's search for D.
#[derive(Clone)]
struct Selfridge {
    /// D is the one with |D| = 5 + 2 `index`.
    index: Zeroizing<u32>,
    settled: Choice,
    composite: Choice,
}

/// Finds each modulus's D, and tells how many values were tried.
fn selfridge(moduli: &[&BoxedUint], bits: u32) -> (Vec<Selfridge>, u32) {
    let open = Selfridge {
        index: Zeroizing::new(0),
        settled: Choice::FALSE,
        composite: Choice::FALSE,
    };
    let (mut searches, mut tried) = (vec![open; moduli.len()], 0);
    while !searches.iter().all(|search| search.settled.to_bool()) {
        for index in tried..tried + LOT {
            // D is 1 mod 4, so by reciprocity (D/n) = (n/|D|).
            let size = 5 + 2 * index;
            let symbols: Vec<i8> = (0..size).map(|r| jacobi(r.into(), size.into())).collect();
            for (search, n) in searches.iter_mut().zip(moduli) {
                let remainder = n.rem_limb(nonzero(size)).0 as u32;
                let mut symbol = 0;
                for (r, entry) in (0..).zip(&symbols) {
                    symbol.ct_assign(entry, remainder.ct_eq(&r));
                }
                // A common factor shows nothing if it may be n itself.
                let below_n =
                    Choice::from_u8_lsb((bits > 32).into()) | size.ct_lt(&(n.as_words()[0] as u32));
                let shares = symbol.ct_eq(&0) & below_n & !search.settled;
                let fits = symbol.ct_eq(&-1) & !search.settled;
                (*search.index).ct_assign(&index, fits);
                search.composite |= shares;
                search.settled |= shares | fits;
            }
        }
        tried += LOT;
        // A square has no D.
        for (search, n) in searches.iter_mut().zip(moduli) {
            if !search.settled.to_bool() && n.checked_sqrt().is_some().to_bool() {
                (search.settled, search.composite) = (Choice::TRUE, Choice::TRUE);
            }
        }
    }
    (searches, tried)
}

/// 1/q mod n and whether it exists, for a secret q from 1 to the public `bound`.
///
/// It is (1 + k n)/q for the k < q that makes this whole. With n = a q + r, that is
/// k a + (1 + k r)/q, and every k is tried on the small part alone.
fn small_inverse(q: u32, bound: u32, n: &BoxedUint) -> (Secret, Choice) {
    let (a, r) = n.div_rem_limb(nonzero(q));
    let (a, r) = (Zeroizing::new(a), r.0 as u32);
    let (mut found, mut factor, mut addend) = (Choice::FALSE, 0u32, 0u32);
    // 1 + k r = quotient q + rest.
    let (mut quotient, mut rest) = (0u32, 1u32);
    for k in 0..bound {
        let carries = !rest.ct_lt(&q);
        rest -= 0.ct_select(&q, carries);
        quotient += u32::from(carries.to_u8());
        let first = rest.ct_eq(&0) & !found;
        factor.ct_assign(&k, first);
        addend.ct_assign(&quotient, first);
        found |= first;
        rest += r;
    }
    let mut inverse = Zeroizing::new(a.wrapping_mul(Limb::from(factor)));
    inverse.wrapping_add_assign(Limb::from(addend));
    (inverse, found)
}

fn nonzero(word: u32) -> NonZero<Limb> {
    NonZero::new(Limb::from(word)).expect("D and Q are not 0")
}

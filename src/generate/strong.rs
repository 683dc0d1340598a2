//! The strong probable-prime test (Miller-Rabin) on a batch of secret numbers.
//!
//! Write n - 1 = d 2^s with d odd. n passes to base b if b^d = 1, or b^(d 2^r) = -1 for some r < s.

use crypto_bigint::{BoxedUint, Limb, NonZero};
use zeroize::Zeroizing;

use super::batch::{LaneBatch, Twos, bit_masks};
use crate::error::Result;
use crate::kernel::big::{Mask, Secret};

/// The lanes that pass to base 2. Nearly all of a search's time is spent here.
///
/// Multiplying by 2 is a doubling, which the squaring does as it carries, so the plain
/// left-to-right ladder needs no window. After bit k of n - 1 it holds 2^((n - 1) >> k), and
/// so its last steps, k = s down to 1, are the chain that the test looks at.
pub(crate) fn to_base_2(batch: &mut LaneBatch) -> Result<Mask> {
    let exponents = predecessors(batch);
    let twos = Twos::of(&exponents);
    let (set, chain) = (bit_masks(&exponents), twos.chain(batch.known_twos));
    let (mut x, mut passed) = (batch.one.clone(), 0);
    for k in (1..batch.bits).rev() {
        batch.control.check()?;
        batch.ring.square(&mut x, set[k as usize]);
        if k <= chain {
            batch.ring.reduce(&mut x);
            passed |= twos.exactly(k) & batch.ring.equal(&x, &batch.one);
            passed |= twos.at_least(k) & batch.ring.equal(&x, &batch.minus_one);
        }
    }
    Ok(passed & batch.all())
}

/// The lanes that pass, each to its own base below n.
pub(crate) fn to_bases(batch: &mut LaneBatch, bases: &[Secret]) -> Result<Mask> {
    let exponents = predecessors(batch);
    let twos = Twos::of(&exponents);
    let base = batch.residues(bases);
    let mut x = batch.power(&base, &twos.odd_parts(&exponents))?;
    batch.ring.reduce(&mut x);
    let mut passed = batch.ring.equal(&x, &batch.one);
    for r in 0..twos.chain(batch.known_twos) {
        passed |= twos.at_least(r + 1) & batch.ring.equal(&x, &batch.minus_one);
        batch.ring.square(&mut x, 0);
        batch.ring.reduce(&mut x);
    }
    Ok(passed & batch.all())
}

/// The base from 2 to n - 2 that some random bytes stand for. n is at least 5.
pub(crate) fn base_from(random: &[u8], n: &BoxedUint) -> Secret {
    let random = Zeroizing::new(BoxedUint::from_le_slice_truncated(
        random,
        8 * random.len() as u32,
    ));
    let choices = NonZero::new(n.wrapping_sub(Limb::from(3u8))).expect("n is above 3");
    let (quotient, remainder) = random.div_rem(&*Zeroizing::new(choices));
    let (_wiped, mut base) = (Zeroizing::new(quotient), Zeroizing::new(remainder));
    base.wrapping_add_assign(Limb::from(2u8));
    base
}

fn predecessors(batch: &LaneBatch) -> Vec<Secret> {
    let predecessor = |n: &&BoxedUint| Zeroizing::new(n.wrapping_sub(Limb::ONE));
    batch.moduli.iter().map(predecessor).collect()
}

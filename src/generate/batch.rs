//! A few secret moduli, one in each lane of a kernel, and the powers that the tests take mod them.
//!
//! Everything here does the same work for all numbers of a size. Where lanes must differ, a mask
//! chooses between results that have both been computed.

use crypto_bigint::{BoxedUint, CtEq, CtLt};
use zeroize::Zeroizing;

use crate::control::Control;
use crate::error::Result;
use crate::kernel::big::{BigKernel, Buffer, LaneRing, Mask, Secret};

/// The bits of an exponent that one multiplication serves. Every entry of the table is read each
/// time, so a wider window would lose more in reading than it gains.
const WINDOW: u32 = 4;

/// Both strong tests end in a chain of squarings, as long as the power of 2 in n - 1 or n + 1. It is
/// padded to this length, which hides it for all but one prime in 2^31.
const CHAIN: u32 = 32;

pub(crate) struct LaneBatch<'a> {
    pub(super) ring: Box<dyn LaneRing>,
    pub(super) moduli: &'a [&'a BoxedUint],
    pub(super) bits: u32,
    /// The power of 2 that anyone may know to divide n - 1 or n + 1.
    pub(super) known_twos: u32,
    /// 1 and -1 in Montgomery form, reduced.
    pub(super) one: Buffer,
    pub(super) minus_one: Buffer,
    pub(super) control: &'a Control,
}

impl<'a> LaneBatch<'a> {
    /// A batch of odd moduli from 5, of `bits` or `bits` - 1 bits, and no more than there are lanes.
    pub(crate) fn new(bits: u32, moduli: &'a [&'a BoxedUint], control: &'a Control) -> Self {
        let mut ring = BigKernel::new(control.cpu()).ring(bits, moduli);
        // R mod n, by doubling a power of 2 that is below every modulus.
        let start = BoxedUint::one_with_precision(bits).shl(bits - 2);
        let mut one = ring.load(&[&start]);
        let mut minus_one = one.clone();
        for _ in bits - 2..ring.radix_bits() {
            ring.add(&mut one, &minus_one);
            ring.reduce(&mut one);
            minus_one.assign(&one);
        }
        ring.negate(&mut minus_one);
        Self {
            ring,
            moduli,
            bits,
            known_twos: 0,
            one,
            minus_one,
            control,
        }
    }

    /// The lanes that hold a modulus.
    pub(super) fn all(&self) -> Mask {
        Mask::MAX >> (Mask::BITS as usize - self.moduli.len())
    }

    /// base^exponent mod n in each lane, for bases below n and exponents below 2^`bits`.
    pub(crate) fn powers(&mut self, bases: &[Secret], exponents: &[Secret]) -> Result<Vec<Secret>> {
        let base = self.residues(bases);
        let mut x = self.power(&base, exponents)?;
        let plain_one = self.ring.load(&[&BoxedUint::one()]);
        self.ring.mul(&mut x, &plain_one);
        self.ring.reduce(&mut x);
        Ok((0..bases.len())
            .map(|lane| self.ring.store(&x, lane))
            .collect())
    }

    /// The Montgomery forms of numbers below their moduli, reduced.
    pub(super) fn residues(&mut self, values: &[Secret]) -> Buffer {
        // x R is the Montgomery product of x and the form of R, which is a small power of 2.
        let (mut radix, exponent) = (self.one.clone(), self.ring.radix_bits());
        for bit in (0..=exponent.ilog2()).rev() {
            let doubled = if exponent >> bit & 1 == 1 {
                Mask::MAX
            } else {
                0
            };
            self.ring.square(&mut radix, doubled);
        }
        let mut x = self
            .ring
            .load(&Vec::from_iter(values.iter().map(|value| &**value)));
        self.ring.mul(&mut x, &radix);
        self.ring.reduce(&mut x);
        x
    }

    /// base^exponent in Montgomery form, by fixed windows.
    pub(super) fn power(&mut self, base: &Buffer, exponents: &[Secret]) -> Result<Buffer> {
        let mut table = vec![self.one.clone(), base.clone()];
        while table.len() < 1 << WINDOW {
            let mut next = table[table.len() - 1].clone();
            self.ring.mul(&mut next, base);
            table.push(next);
        }
        let (mut x, mut factor) = (self.one.clone(), self.one.clone());
        let masks = bit_masks(exponents);
        let used = self.bits.next_multiple_of(WINDOW) as usize;
        for bits in masks[..used].chunks(WINDOW as usize).rev() {
            self.control.check()?;
            for (index, entry) in table.iter().enumerate() {
                let agrees =
                    |(i, &set): (usize, &Mask)| if index >> i & 1 == 1 { set } else { !set };
                let wanted = bits
                    .iter()
                    .enumerate()
                    .map(agrees)
                    .fold(Mask::MAX, |a, b| a & b);
                self.ring.assign_if(&mut factor, entry, wanted);
            }
            (0..WINDOW).for_each(|_| self.ring.square(&mut x, 0));
            self.ring.mul(&mut x, &factor);
        }
        Ok(x)
    }
}

/// For each bit of the numbers' precision, the lanes whose number has it set.
pub(super) fn bit_masks(numbers: &[Secret]) -> Zeroizing<Vec<Mask>> {
    const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);
    const OWN_BIT: u64 = u64::from_le_bytes([1, 2, 4, 8, 16, 32, 64, 128]);
    let mut masks = Zeroizing::new(vec![0; numbers[0].bits_precision() as usize]);
    for (lane, number) in numbers.iter().enumerate() {
        let bytes = Zeroizing::new(number.to_le_bytes());
        for (eight, &byte) in masks.as_chunks_mut().0.iter_mut().zip(bytes.iter()) {
            // Byte i keeps bit i of its copy, and adding 127 takes that to the byte's top.
            let kept = (u64::from(byte) * EACH_BYTE) & OWN_BIT;
            let spread = (kept + 127 * EACH_BYTE) >> 7 & EACH_BYTE;
            *eight = (u64::from_le_bytes(*eight) | spread << lane).to_le_bytes();
        }
    }
    masks
}

/// Gathers a 0 or a 1 from each lane.
pub(super) fn mask_of(lanes: impl DoubleEndedIterator<Item = u8>) -> Mask {
    lanes.rev().fold(0, |mask, bit| mask << 1 | bit)
}

/// The power of 2 in one number for each lane.
pub(super) struct Twos(Zeroizing<Vec<u32>>);

impl Twos {
    pub(super) fn of(numbers: &[Secret]) -> Self {
        Self(Zeroizing::new(
            numbers.iter().map(|x| x.trailing_zeros()).collect(),
        ))
    }

    /// The numbers with their twos divided out.
    pub(super) fn odd_parts(&self, numbers: &[Secret]) -> Vec<Secret> {
        let odd_part = |(x, &twos): (&Secret, &u32)| Zeroizing::new(x.shr(twos));
        numbers.iter().zip(self.0.iter()).map(odd_part).collect()
    }

    /// The steps of a chain that is long enough for every lane.
    pub(super) fn chain(&self, known_twos: u32) -> u32 {
        self.0.iter().copied().fold(CHAIN + known_twos, u32::max)
    }

    pub(super) fn exactly(&self, k: u32) -> Mask {
        mask_of(self.0.iter().map(|twos| twos.ct_eq(&k).to_u8()))
    }

    pub(super) fn at_least(&self, k: u32) -> Mask {
        !mask_of(self.0.iter().map(|twos| twos.ct_lt(&k).to_u8()))
    }
}

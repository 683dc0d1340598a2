//! Modular powers of public numbers, one in each lane. Nothing here hides what is done.

use crypto_bigint::BoxedUint;
use dashu_int::UBig;

use super::{BigKernel, Buffer, LaneRing, Mask};
use crate::arith::{Natural, SlidingWindows, boxed};

/// Odd moduli above 1, of any lengths up to [`MOST_BITS`](Self::MOST_BITS), one in each lane.
pub(crate) struct PublicLanes<'a> {
    ring: Box<dyn LaneRing>,
    moduli: &'a [&'a UBig],
}

impl<'a> PublicLanes<'a> {
    pub(crate) const MOST_BITS: usize = 16_384;

    pub(crate) fn new(kernel: BigKernel, moduli: &'a [&'a UBig]) -> Self {
        let bits = moduli.iter().map(|n| n.bits()).max().unwrap_or(0);
        assert!(bits <= Self::MOST_BITS);
        let boxed: Vec<BoxedUint> = moduli.iter().map(|n| boxed(n)).collect();
        let ring = kernel.ring(bits as u32, &Vec::from_iter(&boxed));
        Self { ring, moduli }
    }

    /// The lanes that pass the strong test, each to its own base. All must have one modulus.
    pub(crate) fn strong(mut self, bases: &[UBig]) -> Mask {
        let (odd, twos) = self.moduli[0].split_below();
        let one = self.residues(&[UBig::ONE]);
        let mut minus_one = one.clone();
        self.ring.negate(&mut minus_one);
        let mut x = self.power(bases, &odd);
        self.ring.reduce(&mut x);
        let mut passed = self.ring.equal(&x, &one) | self.ring.equal(&x, &minus_one);
        for _ in 1..twos {
            self.ring.square(&mut x, 0);
            self.ring.reduce(&mut x);
            passed |= self.ring.equal(&x, &minus_one);
        }
        passed
    }

    /// Whether 2^(n-1) = 1, for each modulus n. A product with 2 is a doubling, which is free.
    pub(crate) fn fermat(mut self) -> Vec<bool> {
        let one = self.residues(&[UBig::ONE]);
        let bits = self.moduli.iter().map(|n| n.bits()).max().unwrap_or(0);
        let mut x = one.clone();
        for bit in (0..bits).rev() {
            let is_set = |n: &UBig| Mask::from(bit > 0 && n.has_bit(bit));
            let doubled = (self.moduli.iter().rev()).fold(0, |mask, n| mask << 1 | is_set(n));
            self.ring.square(&mut x, doubled);
        }
        self.ring.reduce(&mut x);
        let passed = self.ring.equal(&x, &one);
        (0..self.moduli.len())
            .map(|lane| passed >> lane & 1 == 1)
            .collect()
    }

    /// Each lane's base to the same exponent.
    pub(crate) fn powers(mut self, bases: &[UBig], exponent: &UBig) -> Vec<UBig> {
        let mut x = self.power(bases, exponent);
        let plain_one = self.ring.load(&[&BoxedUint::one()]);
        self.ring.mul(&mut x, &plain_one);
        self.ring.reduce(&mut x);
        let value = |lane| UBig::from_le_bytes(&self.ring.store(&x, lane).to_le_bytes());
        (0..bases.len()).map(value).collect()
    }

    /// The Montgomery form of a value in each lane, reduced. The values are repeated if need be.
    fn residues(&self, values: &[UBig]) -> Buffer {
        let radix = self.ring.radix_bits() as usize;
        let form = |(value, &n): (&UBig, &&UBig)| boxed(&((value << radix) % n));
        let forms: Vec<BoxedUint> = values.iter().cycle().zip(self.moduli).map(form).collect();
        self.ring.load(&Vec::from_iter(&forms))
    }

    /// Each base to the same exponent, in Montgomery form.
    fn power(&mut self, bases: &[UBig], exponent: &UBig) -> Buffer {
        let (one, base) = (self.residues(&[UBig::ONE]), self.residues(bases));
        SlidingWindows::new(exponent).power(one, base, |x, factor| match factor {
            Some(y) => self.ring.mul(x, y),
            None => self.ring.square(x, 0),
        })
    }
}

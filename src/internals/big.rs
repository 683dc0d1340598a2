//! The big-number kernels and the stages of the generator.

use std::hint::black_box;

use crypto_bigint::BoxedUint;
use zeroize::Zeroizing;

use crate::generate::batch::LaneBatch;
use crate::generate::draws::Draws;
use crate::generate::stream::Key;
use crate::generate::{PrimeForm, lucas, strong};
use crate::kernel::big::BigKernel;
use crate::{Control, Error, RsaKey};

/// One back end, set up for odd numbers of one size.
pub struct Stages {
    bits: u32,
    control: Control,
    kernel: BigKernel,
    draws: Draws,
}

impl Stages {
    /// Builds the pre-sieve for RSA primes of `bits` bits with the exponent 65537.
    pub fn new(bits: u32, control: Control) -> Result<Self, Error> {
        let kernel = BigKernel::new(control.cpu());
        let form = PrimeForm::bits(bits).rsa(true).resolve(&65_537u32.into())?;
        let draws = Draws::new(form, Some(Key::new(&[0; 32])), kernel);
        Ok(Self {
            bits,
            control,
            kernel,
            draws,
        })
    }

    /// The kernel's name.
    pub fn name(&self) -> &'static str {
        self.kernel.name()
    }

    /// How many numbers a test takes at once.
    pub fn lanes(&self) -> usize {
        self.kernel.lanes()
    }

    /// Runs the kernel's multiply instruction alone, and returns how often.
    pub fn peak(&self, steps: usize) -> usize {
        self.kernel.multiply_at_peak(steps)
    }

    /// Squares `count` times mod n, and returns the multiply instructions that this needs.
    pub fn square(&self, n: &BoxedUint, count: usize) -> usize {
        let mut ring = self.kernel.ring(self.bits, &[n]);
        let mut x = ring.load(&[&n.shr(1)]);
        (0..count).for_each(|step| ring.square(&mut x, step as u8));
        count * self.kernel.multiplies_per_square(self.bits)
    }

    /// Whether n gets through the pre-sieve.
    pub fn presieve(&self, n: &BoxedUint) -> bool {
        self.draws
            .survives(&n.to_le_bytes(), &mut Zeroizing::default())
    }

    /// The lanes that pass to base 2.
    pub fn base_2(&self, numbers: &[&BoxedUint]) -> Result<u8, Error> {
        strong::to_base_2(&mut LaneBatch::new(self.bits, numbers, &self.control))
    }

    /// The lanes that pass the strong Lucas test.
    pub fn lucas(&self, numbers: &[&BoxedUint]) -> Result<u8, Error> {
        lucas::strong(&mut LaneBatch::new(self.bits, numbers, &self.control))
    }

    /// The lanes that pass to the base that these random bytes stand for.
    pub fn random_base(&self, numbers: &[&BoxedUint], random: &[u8]) -> Result<u8, Error> {
        let bases: Vec<_> = numbers
            .iter()
            .map(|n| strong::base_from(random, n))
            .collect();
        strong::to_bases(
            &mut LaneBatch::new(self.bits, numbers, &self.control),
            &bases,
        )
    }

    /// The key of two primes, with its pairwise check.
    pub fn key(&self, primes: [&BoxedUint; 2]) -> Result<Option<RsaKey>, Error> {
        RsaKey::from_primes(primes, &65_537u32.into(), &self.control)
    }

    /// A power mod n that multiplies only for the set bits of n, as the real ones must not.
    pub fn leaky_power(&self, n: &BoxedUint) {
        let mut ring = self.kernel.ring(self.bits, &[n]);
        let base = ring.load(&[&n.shr(1)]);
        let mut x = base.clone();
        for index in (0..self.bits).rev() {
            ring.square(&mut x, 0);
            if n.bit_vartime(index) {
                ring.mul(&mut x, &base);
            }
        }
        black_box(x);
    }
}

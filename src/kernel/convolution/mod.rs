//! Long sequences of numbers mod one big N: their products term by term, and their convolutions.
//!
//! A number is held as its remainders mod many primes of 47 bits, in a *residue number system*. A
//! product is then one product for each prime, and a convolution is one number-theoretic transform
//! for each prime. `reduction` brings the results back to the size of N without leaving the system, so
//! no number is ever converted, except the few that enter and leave.
//!
//! `long` puts the same transform to another use: the product of two numbers of thousands of digits.

mod channel;
mod long;
mod matrix;
mod reduction;
#[cfg(test)]
mod tests;
mod transform;

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use self::channel::{BITS, Channel, GROUP, LEVELS, Remainders};
pub(crate) use self::long::{TransformRing, with_long_ring};
use self::reduction::{Reduce, Reduction};
use self::transform::{Convolve, SHORTEST};
use super::Cpu;
use crate::arith::mul_mod;
use crate::error::Result;

/// The length of the longest N. The constants of its system take 8 MB.
pub(crate) const MOST_BITS: usize = 1 << 15;

/// The length of the longest convolution.
pub(crate) const MOST_TERMS: usize = 1 << LEVELS;

/// A sequence of numbers mod N, each in Montgomery's form.
#[derive(Debug, Clone)]
pub(crate) struct Terms {
    /// Group by group, and within a group prime by prime.
    remainders: Vec<Remainders>,
    len: usize,
}

/// The arithmetic mod one N.
pub(crate) struct ResidueSystem<'a> {
    cpu: Cpu,
    /// It is called often, and an error from it ends the work.
    check: &'a dyn Fn() -> Result<()>,
    n: &'a UBig,
    reduction: Reduction,
    /// The number that stands for 1.
    unit: UBig,
    /// A group of ones.
    ones: Vec<Remainders>,
}

/// The sizes of the two sets of primes, for convolutions that sum at most `terms` products.
///
/// With k primes in the first, such a sum is at most `terms` (k N)^2. So the reduction needs the products
/// of the sets to reach 4 `terms` k N and 4 k N. A prime has more than 46.9 bits.
fn set_sizes(bits: usize, terms: usize) -> (usize, usize) {
    let primes = |bits: usize| (10 * bits).div_ceil(10 * BITS - 1);
    let log = |x: usize| x.next_power_of_two().ilog2() as usize;
    let room = bits + 2 + log(primes(bits) + 1);
    (primes(room + log(terms)), primes(room))
}

/// How many doubles hold one number.
pub(crate) fn doubles(bits: usize, terms: usize) -> usize {
    let (first, second) = set_sizes(bits, terms);
    first + second
}

impl<'a> ResidueSystem<'a> {
    /// For n from 2 to [`MOST_BITS`] bits, and convolutions that sum at most `terms` products.
    pub(crate) fn new(
        n: &'a UBig,
        terms: usize,
        cpu: Cpu,
        check: &'a dyn Fn() -> Result<()>,
    ) -> Self {
        assert!(n.bit_len() <= MOST_BITS && terms <= MOST_TERMS);
        let (first, second) = set_sizes(n.bit_len(), terms);
        let usable = (0..).map(Channel::nth).filter(|prime| n % prime.p != 0);
        let channels: Vec<Channel> = usable.take(first + second).collect();
        let primes = channels[..first].iter().map(|prime| UBig::from(prime.p));
        let mut system = Self {
            cpu,
            check,
            n,
            unit: primes.product::<UBig>() % n,
            reduction: Reduction::new(n, channels, first),
            ones: Vec::new(),
        };
        system.ones = system.splat(&UBig::ONE);
        system
    }

    /// The numbers, with the memory to grow to `room` terms.
    pub(crate) fn enter(&self, numbers: &[UBig], room: usize) -> Terms {
        let mut terms = self.with_room(room);
        self.resize(&mut terms, numbers.len());
        for (i, number) in numbers.iter().enumerate() {
            let group = &mut terms.remainders[i / GROUP * self.primes()..];
            for (to, from) in group.iter_mut().zip(self.splat(number)) {
                to.0[i % GROUP] = from.0[0];
            }
        }
        terms
    }

    /// The numbers r^(j^2) for j below `len`, with the memory to grow to `room` terms.
    pub(crate) fn chirp(&self, r: &UBig, len: usize, room: usize) -> Result<Terms> {
        let mut remainders = self.with_room(room.max(len)).remainders;
        let push = |_, group: &[Remainders]| remainders.extend_from_slice(group);
        self.for_chirp(&UBig::ONE, r, len, push)?;
        Ok(Terms { remainders, len })
    }

    /// Multiplies term j by x^j r^(j^2).
    pub(crate) fn twist(&self, terms: &mut Terms, x: &UBig, r: &UBig) -> Result<()> {
        self.for_chirp(x, r, terms.len, |index, factor| {
            let group = &mut terms.remainders[index * factor.len()..][..factor.len()];
            self.multiply(group, factor);
        })
    }

    /// Multiplies the polynomial with these coefficients by the one that has them in reverse.
    pub(crate) fn times_reverse(&self, f: &mut Terms) -> Result<()> {
        let (middle, primes) = (f.len - 1, self.primes());
        let mut space = TransformSpace::new(2 * middle + 1);
        for (i, channel) in self.reduction.channels.iter().enumerate() {
            (self.check)()?;
            let mut job = space.convolve(channel, false);
            self.gather(f, i, job.a);
            self.cpu.run(job.reborrow());
            job.a[..=middle].reverse();
            self.scatter(&job.a[..=middle], i, f);
        }
        self.reduce(f)?;

        // The upper half of the product mirrors the lower.
        self.resize(f, 2 * middle + 1);
        for to in middle + 1..f.len {
            let from = 2 * middle - to;
            let (to_group, from_group) = (to / GROUP * primes, from / GROUP * primes);
            for i in 0..primes {
                f.remainders[to_group + i].0[to % GROUP] =
                    f.remainders[from_group + i].0[from % GROUP];
            }
        }
        Ok(())
    }

    /// The sums of f(j) w(|i - j|) over j, in ascending order of i, for each i that needs no more of w
    /// than is given. They take the place of w.
    pub(crate) fn slide(&self, f: &Terms, mut w: Terms) -> Result<Terms> {
        let (reach, span) = (w.len - 1, 2 * w.len - 1);
        let (mut space, sums) = (TransformSpace::new(span), f.len - 1..span);
        self.resize(&mut w, sums.len().max(reach + 1));
        w.len = reach + 1;
        for (i, channel) in self.reduction.channels.iter().enumerate() {
            (self.check)()?;
            let mut job = space.convolve(channel, true);
            self.gather(f, i, job.b);
            let (before, after) = job.a.split_at_mut(reach);
            self.gather(&w, i, after);
            for (to, from) in before.iter_mut().rev().zip(&after[1..]) {
                *to = *from;
            }
            self.cpu.run(job.reborrow());
            self.scatter(&job.a[sums.clone()], i, &mut w);
        }
        self.resize(&mut w, sums.len());
        self.reduce(&mut w)?;
        Ok(w)
    }

    /// The product of the terms, times some number that is prime to N.
    pub(crate) fn product(&self, terms: &Terms) -> Result<UBig> {
        let mut product = self.ones.clone();
        for (index, group) in terms.remainders.chunks(self.primes()).enumerate() {
            (self.check)()?;
            match terms.len - index * GROUP {
                GROUP.. => self.multiply(&mut product, group),
                rest => self.multiply(&mut product, &self.or_ones(group, |lane| lane < rest)),
            }
        }
        for distance in (0..GROUP.ilog2()).map(|level| 1 << level) {
            let swapped = |from: &Remainders| std::array::from_fn(|lane| from.0[lane ^ distance]);
            let other: Vec<Remainders> = product.iter().map(swapped).map(Remainders).collect();
            self.multiply(&mut product, &other);
        }
        Ok(self.leave(&product, 0))
    }

    /// The number in one lane, still in Montgomery's form, by the Chinese remainder theorem.
    fn leave(&self, group: &[Remainders], lane: usize) -> UBig {
        let second = (self.reduction.channels.iter().zip(group)).skip(self.reduction.split);
        let (mut sum, mut modulus) = (UBig::ZERO, UBig::ONE);
        for (q, z) in second {
            sum = sum * q.p + &modulus * q.value(z.0[lane]);
            modulus *= q.p;
        }
        sum %= &modulus;
        match sum > &modulus >> 1 {
            true => (self.n - (modulus - sum) % self.n) % self.n,
            false => sum % self.n,
        }
    }

    /// Hands out the groups of x^j r^(j^2). With G numbers in a group, term j + G is term j times the
    /// ratio x^G r^(2 G j + G^2), and that ratio gains the factor r^(2 G^2) from each group to the next.
    fn for_chirp(
        &self,
        x: &UBig,
        r: &UBig,
        len: usize,
        mut visit: impl FnMut(usize, &[Remainders]),
    ) -> Result<()> {
        let x = self.splat(x);
        let (mut group, mut ratios) = (self.powers(&x, |j| j), self.powers(&x, |_| GROUP));
        let gain = (!r.is_one()).then(|| {
            let r = self.splat(r);
            self.multiply(&mut group, &self.powers(&r, |j| j * j));
            self.multiply(&mut ratios, &self.powers(&r, |j| GROUP * (2 * j + GROUP)));
            self.powers(&r, |_| 2 * GROUP * GROUP)
        });
        visit(0, &group);
        for index in 1..len.div_ceil(GROUP) {
            (self.check)()?;
            self.multiply(&mut group, &ratios);
            if let Some(gain) = &gain {
                self.multiply(&mut ratios, gain);
            }
            visit(index, &group);
        }
        Ok(())
    }

    /// Raises each lane to a small exponent of its own. The last lane's is the largest, and is not 0.
    fn powers(&self, base: &[Remainders], exponent: impl Fn(usize) -> usize) -> Vec<Remainders> {
        let top = exponent(GROUP - 1).ilog2();
        let has = |bit: u32, lane: usize| exponent(lane) >> bit & 1 == 1;
        let mut power = self.or_ones(base, |lane| has(top, lane));
        for bit in (0..top).rev() {
            let copy = power.clone();
            self.multiply(&mut power, &copy);
            if (0..GROUP).any(|lane| has(bit, lane)) {
                self.multiply(&mut power, &self.or_ones(base, |lane| has(bit, lane)));
            }
        }
        power
    }

    /// The group with 1 in each lane that is not kept.
    fn or_ones(&self, group: &[Remainders], keep: impl Fn(usize) -> bool) -> Vec<Remainders> {
        let choose = |(kept, one): (&Remainders, &Remainders)| {
            std::array::from_fn(|lane| if keep(lane) { kept.0[lane] } else { one.0[0] })
        };
        let pairs = group.iter().zip(&self.ones);
        pairs.map(choose).map(Remainders).collect()
    }

    /// A group that has this number in each lane.
    fn splat(&self, number: &UBig) -> Vec<Remainders> {
        let held = number * &self.unit % self.n;
        let primes = self.reduction.channels.iter().zip(&self.reduction.weights);
        primes
            .map(|(prime, &weight)| prime.centred(mul_mod(&held % prime.p, weight, prime.p)))
            .map(|remainder| Remainders([remainder; GROUP]))
            .collect()
    }

    fn multiply(&self, group: &mut [Remainders], factor: &[Remainders]) {
        self.cpu.run(Reduce {
            constants: &self.reduction,
            group,
            factor: Some(factor),
        });
    }

    fn reduce(&self, terms: &mut Terms) -> Result<()> {
        for group in terms.remainders.chunks_mut(self.primes()) {
            (self.check)()?;
            self.cpu.run(Reduce {
                constants: &self.reduction,
                group,
                factor: None,
            });
        }
        Ok(())
    }

    /// Copies the terms' remainders mod one prime to a line, and fills it up with zeros.
    fn gather(&self, terms: &Terms, prime: usize, line: &mut [f64]) {
        let (whole, rest) = line[..terms.len].as_chunks_mut();
        let mut groups = terms.remainders[prime..].iter().step_by(self.primes());
        for (to, from) in whole.iter_mut().zip(&mut groups) {
            *to = from.0;
        }
        if let Some(last) = groups.next() {
            rest.copy_from_slice(&last.0[..rest.len()]);
        }
        line[terms.len..].fill(0.0);
    }

    fn scatter(&self, line: &[f64], prime: usize, terms: &mut Terms) {
        let (whole, rest) = line.as_chunks();
        let mut groups = terms.remainders[prime..].iter_mut().step_by(self.primes());
        for (from, to) in whole.iter().zip(&mut groups) {
            to.0 = *from;
        }
        if let Some(last) = groups.next() {
            last.0[..rest.len()].copy_from_slice(rest);
        }
    }

    fn resize(&self, terms: &mut Terms, len: usize) {
        let size = len.div_ceil(GROUP) * self.primes();
        (terms.remainders).reserve_exact(size.saturating_sub(terms.remainders.len()));
        terms.remainders.resize(size, Remainders::default());
        terms.len = len;
    }

    /// No terms yet, and the memory for so many.
    fn with_room(&self, room: usize) -> Terms {
        Terms {
            remainders: Vec::with_capacity(room.div_ceil(GROUP) * self.primes()),
            len: 0,
        }
    }

    fn primes(&self) -> usize {
        self.reduction.channels.len()
    }
}

/// Room for one transform.
struct TransformSpace {
    space: Vec<f64>,
    len: usize,
}

impl TransformSpace {
    fn new(least: usize) -> Self {
        let len = least.next_power_of_two().max(SHORTEST);
        assert!(len <= MOST_TERMS);
        Self {
            space: vec![0.0; 3 * len + 8],
            len,
        }
    }

    /// A job whose lines start on a cache line.
    fn convolve<'a>(&'a mut self, channel: &'a Channel, given: bool) -> Convolve<'a> {
        let skip = self.space.as_ptr().align_offset(64).min(8);
        let (a, rest) = self.space[skip..][..3 * self.len].split_at_mut(self.len);
        let (b, roots) = rest.split_at_mut(self.len);
        Convolve {
            channel,
            a,
            b,
            given,
            roots,
        }
    }
}

//! The product of g^u - 1 over all the exponents u of a grid, as the values of one polynomial.
//!
//! Write u = c + v + 2 D i, where v belongs to a root and i to a point. The centre c is chosen so that
//! the v are symmetric about 0. Then g^u = 1 mod P makes the point g^(c + 2 D i) equal to the root
//! g^-v of F(x), the product of x - g^v. So P divides the value of F at that point.
//!
//! F is built by doubling its degree with one product at a time. The points are a geometric progression, so
//! its values come from one convolution, by Bluestein's identity 2 i j = i^2 + j^2 - (i - j)^2. Roots and
//! points each number about the square root of the exponents. Where memory does not allow that, F is smaller
//! and the points are taken in blocks. `kernel::convolution` proves that the arithmetic is exact.

use std::iter::repeat_n;

use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::modular::Reduced;

use super::grid::{Grid, GridForm};
use crate::control::Control;
use crate::error::Result;
use crate::kernel::convolution::{ResidueSystem, Terms};

/// A number that every prime of n divides which meets the grid's condition. The base is prime to n.
pub(super) fn product(n: &UBig, base: u64, grid: &Grid, control: &Control) -> Result<UBig> {
    let (ring, check) = (ConstDivisor::new(n.clone()), || control.check());
    let (g, first) = match grid.form {
        GridForm::Direct => (ring.reduce(base), grid.exponents.first - 1),
        GridForm::Rough => (
            ring.reduce(base).pow(&smooth_part(grid)),
            grid.exponents.first,
        ),
    };
    let degree = grid.degree();
    let system = ResidueSystem::new(n, degree + 1, control.cpu(), &check);
    let half_step = (grid.exponents.step / 2) as i128;
    let f = polynomial(&system, &ring, &power(&g, half_step), grid)?;

    // Bluestein: with r = g^D, F(x r^(2i)) r^(-i^2) is the sum of f_j x^j r^(j^2) times r^(-(i-j)^2).
    // The table of r^(-l^2) up to `reach` serves the i from degree - reach to reach.
    let period = i128::from(grid.period());
    let d = (half_step * period) << grid.doublings;
    let centre = first as i128 + 2 * half_step * i128::from(grid.origin()) + d - half_step * period;
    let reach = (grid.points + degree) / 2;
    let r = power(&g, d);
    let table = system.chirp(&power(&r, -1).residue(), reach + 1, grid.points + 1)?;
    let mut product = ring.reduce(1u8);
    // No search outlasts so many blocks.
    let blocks = usize::try_from(grid.blocks).unwrap_or(usize::MAX);
    for (block, (mut f, table)) in (0..).zip(repeat_n((f, table), blocks)) {
        let first_point = block * grid.points as i128;
        let x = power(
            &g,
            centre + 2 * d * (first_point + reach as i128 - degree as i128),
        );
        system.twist(&mut f, &x.residue(), &r.residue())?;
        product *= ring.reduce(system.product(&system.slide(&f, table)?)?);
    }
    Ok(product.residue())
}

/// d E, of [`GridForm::Rough`].
fn smooth_part(grid: &Grid) -> UBig {
    let primes = [2].iter().chain(&grid.wheel);
    let powers = primes.map(|&q| UBig::from(q).pow(grid.exponents.most.ilog(q.into()) as usize));
    powers.product::<UBig>() * grid.modulus
}

/// A multiple of F by a unit, where h is g to half the step of the exponents.
///
/// The v are the sums of one term from each of some progressions that are symmetric about 0. Such a
/// progression of even length is one of half the length and twice the step, plus or minus half the
/// step. If the roots of G are symmetric, then G(c x) has them divided by c, and its reverse has them
/// multiplied by c. So one product doubles the degree, and only the odd parts of the lengths are left
/// to start with.
fn polynomial(
    system: &ResidueSystem,
    ring: &ConstDivisor,
    h: &Reduced,
    grid: &Grid,
) -> Result<Terms> {
    let period = grid.period();
    // Each as its length, and half its step in units of h.
    let progressions =
        (grid.wheel.iter().map(|q| (q - 1, 2 * period / q))).chain([(1 << grid.doublings, period)]);
    let (mut roots, mut shifts) = (vec![ring.reduce(1u8)], Vec::new());
    for (length, half_step) in progressions {
        let mut shift = power(h, half_step.into());
        for _ in 0..length.trailing_zeros() {
            shifts.push(shift.residue());
            shift = shift.sqr();
        }
        let odd = length >> length.trailing_zeros();
        if odd > 1 {
            let places = (1 - odd as i128..odd as i128).step_by(2);
            let factors: Vec<Reduced> = places.map(|place| power(&shift, place)).collect();
            let spread = |root| factors.iter().map(move |factor| factor * root);
            roots = roots.iter().flat_map(spread).collect();
        }
    }

    let mut coefficients = vec![ring.reduce(1u8)];
    for root in &roots {
        coefficients.insert(0, ring.reduce(0u8));
        for j in 1..coefficients.len() {
            let lowered = &coefficients[j] * root;
            coefficients[j - 1] -= lowered;
        }
    }
    let coefficients: Vec<UBig> = coefficients.iter().map(Reduced::residue).collect();
    let mut f = system.enter(&coefficients, grid.degree() + 1);
    for shift in &shifts {
        system.twist(&mut f, shift, &UBig::ONE)?;
        system.times_reverse(&mut f)?;
    }
    Ok(f)
}

fn power<'a>(unit: &Reduced<'a>, exponent: i128) -> Reduced<'a> {
    let power = unit.pow(&exponent.unsigned_abs().into());
    match exponent < 0 {
        true => power.inv().expect("a power of a unit is a unit"),
        false => power,
    }
}

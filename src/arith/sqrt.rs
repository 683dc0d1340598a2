//! Square roots modulo a prime.

use dashu_int::UBig;

use super::{Big, Natural, Ring};

/// The square roots of a modulo the prime p, ascending, for a in 0..p.
pub(crate) fn square_roots(a: &UBig, p: &UBig) -> Vec<UBig> {
    if a.is_zero() || !p.has_bit(0) {
        return vec![a.clone()];
    }
    let root = cipolla(&&Big::new(p), a);
    let mut roots = root.map_or_else(Vec::new, |root| vec![p - &root, root]);
    roots.sort_unstable();
    roots
}

/// A square root of a modulo an odd prime p, if it has one, by Cipolla's algorithm.
///
/// Take a t for which w = t^2 - a is no square, and adjoin its root r. Then r^p = -r, so
/// (t + r)^(p+1) = (t + r)(t - r) = a, and (t + r)^((p+1)/2) is a root of a. It lies in the ground
/// field, since that already holds two roots.
pub(crate) fn cipolla<R: Ring>(ring: &R, a: &R::Integer) -> Option<R::Integer> {
    let p = ring.modulus();
    match a.jacobi(p) {
        0 => return Some(0.into()),
        -1 => return None,
        _ => {}
    }
    let a = ring.residue(a);
    let (t, w) = (0..)
        .map(|t| ring.small(t))
        .map(|t| (t.clone(), ring.sub(&ring.square(&t), &a)))
        .find(|(_, w)| ring.value(w).jacobi(p) == -1)?;
    // A pair (x, y) is x + y r.
    let square = |(x, y): (R::Residue, R::Residue)| {
        let xy = ring.mul(&x, &y);
        let rational = ring.add(&ring.square(&x), &ring.mul(&ring.square(&y), &w));
        (rational, ring.add(&xy, &xy))
    };
    let (odd, twos) = p.split_above();
    let power = (0..odd.bits())
        .rev()
        .fold((ring.one(), ring.zero()), |power, bit| {
            let (x, y) = square(power);
            if !odd.has_bit(bit) {
                return (x, y);
            }
            let rational = ring.add(&ring.mul(&x, &t), &ring.mul(&y, &w));
            (rational, ring.add(&x, &ring.mul(&y, &t)))
        });
    Some(ring.value(&(1..twos).fold(power, |power, _| square(power)).0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, plain_factors};

    #[test]
    fn the_roots_are_those_that_a_search_finds() {
        for p in (2..260).filter(|&p| plain_factors(p).len() == 1) {
            for a in 0..p {
                let expected: Vec<UBig> =
                    (0..p).filter(|x| x * x % p == a).map(UBig::from).collect();
                assert_eq!(square_roots(&a.into(), &p.into()), expected, "{a} mod {p}");
            }
        }
    }

    /// The primes have many twos in p + 1, or in p - 1, and fill rings of several widths.
    #[test]
    fn a_big_square_gives_its_root_back() {
        let mut random = Random::new(10);
        let proth = |twos: usize| (UBig::from(3u8) << twos) + 1u8;
        for p in [
            UBig::ones(64) - 58u8,
            UBig::ones(127),
            proth(189),
            UBig::ones(255) - 18u8,
            proth(353),
            proth(534),
        ] {
            let root = UBig::from(random.word()).pow(9) % &p;
            assert!(square_roots(&(root.sqr() % &p), &p).contains(&root));
        }
    }
}

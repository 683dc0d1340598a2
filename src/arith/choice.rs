//! The choice of a ring by the size of its modulus.

/// Evaluates `$body` with `$ring` bound to a reference to the fastest ring modulo `$n`, an odd
/// `&UBig` above 1.
macro_rules! with_ring {
    ($n:expr, |$ring:ident| $body:expr) => {{
        use $crate::arith::{Big, Montgomery, Natural, Wide};
        let n: &dashu_int::UBig = $n;
        match n.bits().div_ceil(64) {
            1 => {
                let $ring = &Montgomery::new(u64::try_from(n).expect("n has at most 64 bits"));
                $body
            }
            2 => {
                let $ring = &Wide::<2>::new(n);
                $body
            }
            3 => {
                let $ring = &Wide::<3>::new(n);
                $body
            }
            4 => {
                let $ring = &Wide::<4>::new(n);
                $body
            }
            5 | 6 => {
                let $ring = &Wide::<6>::new(n);
                $body
            }
            _ => {
                let $ring = &&Big::new(n);
                $body
            }
        }
    }};
}
pub(crate) use with_ring;

#[cfg(test)]
mod tests {
    use dashu_int::UBig;

    use crate::arith::{Natural, Ring};
    use crate::testing::Random;

    fn agrees<R: Ring>(ring: &R, n: &UBig, a: &UBig, b: &UBig) {
        let [x, y] = [a, b].map(|v| ring.residue(&ring.modulus().reduce(v)));
        let value = |residue| -> UBig { ring.value(&residue).into() };
        assert_eq!(value(ring.mul(&x, &y)), a * b % n);
        assert_eq!(value(ring.square(&x)), a * a % n);
        assert_eq!(value(ring.add(&x, &y)), (a + b) % n);
        assert_eq!(value(ring.sub(&x, &y)), (a + n - b % n) % n);
        assert_eq!(value(ring.small(u64::MAX)), UBig::from(u64::MAX) % n);
        assert_eq!(value(ring.pow(&x, &11.into())), a.pow(11) % n);
        match ring.invert(&x) {
            Some(inverse) => assert!(ring.mul(&x, &inverse) == ring.one()),
            None => assert!(ring.gcd(&x) > 1.into()),
        }
    }

    #[test]
    fn every_ring_agrees_with_long_division() {
        let mut random = Random::new(3);
        for words in (1..=8).cycle().take(8000) {
            let mut draw = || (0..words).fold(UBig::ZERO, |x, _| (x << 64) + random.edgy());
            let (n, a, b) = (draw() | UBig::from(3u8), draw(), draw());
            with_ring!(&n, |ring| agrees(ring, &n, &a, &b));
        }
    }
}

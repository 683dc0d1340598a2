//! Faults of kinds that public libraries have shipped, planted in a plain Miller-Rabin test.

use super::*;
use crate::arith::{pow_mod_big, unboxed};
use crate::testing::plain_pow;

const PRIME_BASES: [u64; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];

/// With a chain of at most `links` squares.
fn miller_rabin(n: &UBig, bases: &[u64], links: usize) -> bool {
    if n.bits() < 3 || !n.has_bit(0) {
        return n.bits() == 2;
    }
    let (odd, twos) = n.split_below();
    bases
        .iter()
        .filter(|&&base| !(UBig::from(base) % n).is_zero())
        .all(|&base| {
            let first = pow_mod_big(&base.into(), &odd, n);
            let mut chain = std::iter::successors(Some(first.clone()), |x| Some(x.sqr() % n))
                .take(twos.min(links));
            first.is_one() || chain.any(|x| x + 1u8 == *n)
        })
}

/// The causes that an audit names. Each finding is held against 20 more bases.
fn causes(bits: u32, test: impl Fn(&UBig) -> bool) -> String {
    let findings = Audit::new(bits).run(|n| test(&unboxed(n.clone()))).unwrap();
    for Finding { vector, got } in &findings {
        let truth = miller_rabin(&vector.n, &Vec::from_iter(1_000_003..1_000_023), usize::MAX);
        assert!(
            vector.is_prime == truth && *got != Answer::of(truth),
            "{vector:?}"
        );
    }
    Vec::from_iter(findings.iter().map(|finding| finding.vector.why)).join("\n")
}

#[test]
#[ignore = "slow"]
fn each_planted_fault_is_found_with_its_cause() {
    let right = |n: &UBig| miller_rabin(n, &[2, 7, 61], 99);
    let word = |n: &UBig| n.word().unwrap();
    type Test<'a> = &'a dyn Fn(&UBig) -> bool;
    let cases: [(u32, Test, &str); 7] = [
        (32, &|n| n.is_one() || right(n), "small number"),
        (33, &right, "first failure"),
        (
            32,
            &|n| miller_rabin(n, &[2, 7, 16], 99),
            "strong pseudoprime",
        ),
        (
            32,
            &|n| miller_rabin(n, &[2, 7, 61], 20),
            "chain of squares",
        ),
        (32, &|n| n.bits() < 32 && right(n), "beside a power of 2"),
        (
            32,
            &|n| right(n) && 1_795_265_022 % word(n) != 0 || [2, 3].contains(&word(n)),
            "0 mod n",
        ),
        (
            32,
            &|n| {
                right(n)
                    || word(n) > 9999
                        && [2, 3, 5, 7, 11]
                            .iter()
                            .all(|&b| plain_pow(b, word(n) - 1, word(n)) == 1)
            },
            "Carmichael",
        ),
    ];
    for (bits, test, cause) in cases {
        let causes = causes(bits, test);
        assert!(causes.contains(cause), "{cause} is not among:\n{causes}");
    }
}

#[test]
fn fixed_bases_are_found_out_above_a_word() {
    let bases = [&PRIME_BASES[..], &[43, 47]].concat();
    assert!(causes(192, |n| miller_rabin(n, &bases, usize::MAX)).contains("bases are fixed"));
}

#[test]
fn a_right_test_is_cleared_and_a_panic_is_a_crash() {
    assert_eq!(causes(24, |n| miller_rabin(n, &[2, 3, 5], 99)), "");
    let findings = Audit::new(8)
        .run(|n| {
            is_prime(
                std::num::NonZero::new(n.as_words()[0])
                    .expect("a planted panic")
                    .get(),
            )
        })
        .unwrap();
    assert!(matches!(&findings[..], [one] if one.got == Answer::Crash && one.vector.n.is_zero()));
}

#[test]
fn every_vector_has_the_right_answer_and_a_seed_fixes_them() {
    let vectors = Audit::new(300).seed([1; 32]).vectors(1500).unwrap();
    let bases = Vec::from_iter(1_000_003..1_000_015);
    for vector in &vectors {
        assert_eq!(
            vector.is_prime,
            miller_rabin(&vector.n, &bases, usize::MAX),
            "{vector:?}"
        );
    }
    let [first, again, other] =
        [1, 1, 2].map(|seed| Audit::new(64).seed([seed; 32]).vectors(300).unwrap());
    assert!(first == again && first != other && vectors.len() == 1500);
}

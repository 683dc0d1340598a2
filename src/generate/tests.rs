//! The tests against published pseudoprimes, and the search against its definition.

use std::collections::BTreeMap;
use std::f64::consts::{LN_2, PI};
use std::sync::{Arc, Mutex};

use crypto_bigint::{BoxedUint, Resize};
use dashu_int::UBig;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng, TryCryptoRng, TryRng};
use zeroize::Zeroizing;

use super::batch::LaneBatch;
use super::{Form, Generator, MAX_BITS, PrimeForm, lucas, strong};
use crate::arith::gcd;
use crate::kernel::Cpu;
use crate::kernel::big::{BigKernel, Mask};
use crate::testing::plain_factors;
use crate::{Control, Error};

const SEED: [u8; 32] = [3; 32];

fn controls() -> impl Iterator<Item = Control> {
    (Cpu::for_tests().into_iter()).map(|backend| Control::new().backend(backend).unwrap())
}

fn is_prime(n: u64) -> bool {
    plain_factors(n).len() == 1
}

fn word(n: &BoxedUint) -> u64 {
    n.to_string_radix_vartime(10).parse().unwrap()
}

type BatchTest = fn(&mut LaneBatch) -> Result<Mask, Error>;

/// Those of the ascending odd `numbers` that pass a test.
fn passing(numbers: impl Iterator<Item = u64>, test: BatchTest, control: &Control) -> Vec<u64> {
    let (numbers, mut passed) = (Vec::from_iter(numbers), Vec::new());
    for of_one_size in numbers.chunk_by(|a, b| a.ilog2() == b.ilog2()) {
        for chunk in of_one_size.chunks(BigKernel::new(control.cpu()).lanes()) {
            let bits = chunk[0].ilog2() + 1;
            let moduli = Vec::from_iter(chunk.iter().map(|&n| BoxedUint::from(n).resize(bits)));
            let mask = test(&mut LaneBatch::new(bits, &Vec::from_iter(&moduli), control)).unwrap();
            let lanes = (0..chunk.len()).filter(|lane| mask >> lane & 1 == 1);
            passed.extend(lanes.map(|lane| chunk[lane]));
        }
    }
    passed
}

/// Asserts that up to the last of `pseudoprimes`, they and the primes are just what passes.
fn assert_fooled_only_by(pseudoprimes: &[u64], test: BatchTest) {
    let odd = || (5..=*pseudoprimes.last().unwrap()).step_by(2);
    let expected = Vec::from_iter(odd().filter(|n| is_prime(*n) || pseudoprimes.contains(n)));
    for control in controls() {
        assert_eq!(passing(odd(), test, &control), expected, "{control:?}");
    }
}

fn to_base_3(batch: &mut LaneBatch) -> Result<Mask, Error> {
    let bases = vec![Zeroizing::new(BoxedUint::from(3u8)); batch.moduli.len()];
    strong::to_bases(batch, &bases)
}

#[test]
fn base_2_passes_the_primes_and_oeis_a001262() {
    let pseudoprimes = [2047, 3277, 4033, 4681, 8321, 15841, 29341, 42799, 49141];
    assert_fooled_only_by(&pseudoprimes, strong::to_base_2);
}

#[test]
fn base_3_passes_the_primes_and_oeis_a020229() {
    let pseudoprimes = [121, 703, 1891, 3281, 8401, 8911, 10585, 12403];
    assert_fooled_only_by(&pseudoprimes, to_base_3);
}

#[test]
fn lucas_passes_the_primes_and_oeis_a217255() {
    let pseudoprimes = [5459, 5777, 10877, 16109, 18971, 22499, 24569, 25199];
    assert_fooled_only_by(&pseudoprimes, lucas::strong);
}

#[test]
fn each_half_of_baillie_psw_is_right_on_awkward_numbers() {
    let power = |exponent: usize| UBig::ONE << exponent;
    // The verdicts of base 2 and of Lucas.
    let cases = [
        // Primes whose chains are longer than the padding.
        (power(100) * 165u8 + 1u8, [true, true]),
        (power(100) * 77u8 - 1u8, [true, true]),
        (power(1279) - 1u8, [true, true]),
        // A prime whose D, -139, is in the third lot.
        (
            "22378799745428394894262092949765424773999778401"
                .parse()
                .unwrap(),
            [true, true],
        ),
        // Squares have no D, and those of Wieferich primes fool base 2.
        (UBig::from(3511u32 * 3511), [true, false]),
        ((power(127) - 1u8).sqr(), [false, false]),
        // Composite Fermat and Mersenne numbers fool base 2.
        (power(1024) + 1u8, [true, false]),
        (power(1021) - 1u8, [true, false]),
        // n + 1 does not fit n's limbs.
        (power(128) - 1u8, [false, false]),
    ];
    for control in controls() {
        for (n, verdicts) in &cases {
            let n = BoxedUint::from_le_slice_vartime(&n.to_le_bytes());
            let moduli = [&n];
            let mut batch = LaneBatch::new(n.bit_width(), &moduli, &control);
            let tests: [BatchTest; 2] = [strong::to_base_2, lucas::strong];
            let found = tests.map(|test| test(&mut batch).unwrap() == 1);
            assert_eq!(found, *verdicts, "{n}, {control:?}");
        }
    }
}

#[test]
fn random_bases_are_all_those_from_2_to_n_minus_2() {
    let n = BoxedUint::from(11u8);
    let bases = (0..16).map(|byte| word(&strong::base_from(&[byte, 0, 0, 0], &n)));
    assert_eq!(Vec::from_iter(bases), Vec::from_iter((2..=9).chain(2..=9)));
}

/// The first fit candidate of a stream, and its number from 1, straight from the definition.
fn by_definition(form: &Form, bits: u32, stream: u64) -> (u64, u64) {
    let mut rng = ChaCha20Rng::from_seed(SEED);
    rng.set_stream(stream);
    let set = match (&form.exponent, form.is_safe && bits > 3) {
        (Some(_), is_safe) => 3 << (bits - 2) | 1 | u64::from(is_safe) << 1,
        (_, true) => 1 << (bits - 1) | 3,
        _ => 1 << (bits - 1) | u64::from(bits > 2),
    };
    let candidates = std::iter::repeat_with(|| (u64::from(rng.next_u32()) % (1 << bits)) | set);
    let fit = |p: u64| {
        form.exponent
            .as_ref()
            .is_none_or(|e| gcd(p - 1, word(e)) == 1)
            && (!form.is_safe || is_prime(p / 2))
    };
    (candidates.zip(1..).find(|&(p, _)| is_prime(p) && fit(p))).unwrap()
}

/// At 11 to 13 bits the pseudoprimes 2047, 3277, 4033 and 4681 get past the sieve and base 2.
#[test]
fn every_back_end_and_thread_count_finds_the_first_fit_candidate() {
    let e = BoxedUint::from(105u8);
    let pools = [1, 3].map(|n| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(n)
            .build()
            .unwrap()
    });
    for (is_safe, exponent, least) in [
        (false, None, 2),
        (true, None, 3),
        (false, Some(&e), 16),
        (true, Some(&e), 16),
    ] {
        for bits in (least..=18).chain([26]) {
            let form = Form::new(bits, is_safe, exponent).unwrap();
            let count = if (11..=13).contains(&bits) { 300 } else { 11 };
            let expected = Vec::from_iter((0..count).map(|i| by_definition(&form, bits, i)));
            for (control, pool) in controls().zip(pools.iter().cycle().skip(bits as usize)) {
                let mut generator = Generator::from_seed(&SEED).control(control).rounds(2);
                let mut found = Vec::new();
                // One stream alone has all the lanes; many share them.
                for count in [1, count - 1] {
                    let mut search = generator.search(form.clone(), count).unwrap();
                    while let Some(lot) = pool.install(|| search.next_lot()).unwrap() {
                        found.extend(lot.iter().map(|one| (word(&one.prime), one.candidates)));
                    }
                }
                assert_eq!(found, expected, "{form:?}, {bits} bits, {generator:?}");
            }
        }
    }
}

#[test]
fn a_stream_goes_on_to_its_next_prime() {
    let mut rng = ChaCha20Rng::from_seed(SEED);
    let candidates = std::iter::repeat_with(|| u64::from(rng.next_u32() | 1 << 31 | 1));
    let second = candidates.filter(|&n| is_prime(n)).nth(1).unwrap();
    let mut search = Generator::from_seed(&SEED)
        .search(Form::new(32, false, None).unwrap(), 1)
        .unwrap();
    let first = search.next_lot().unwrap().unwrap();
    assert_eq!(word(&search.after(&first[0]).unwrap().prime), second);
}

/// There are 75 primes of 10 bits. With 74 degrees of freedom, chi-squared lies between 40 and 120
/// but for a chance of about 1 in 1,000. Stepping to the next prime would give some 2,500.
#[test]
fn primes_are_uniform() {
    let mut counts = BTreeMap::from_iter((512..1024).filter(|&n| is_prime(n)).map(|p| (p, 0.0)));
    assert_eq!(counts.len(), 75);
    for prime in Generator::from_seed(&SEED)
        .rounds(1)
        .primes(10, 7500)
        .unwrap()
    {
        *counts.get_mut(&word(&prime)).unwrap() += 1.0;
    }
    let chi_squared: f64 = counts
        .values()
        .map(|n: &f64| (n - 100.0).powi(2) / 100.0)
        .sum();
    assert!((40.0..120.0).contains(&chi_squared), "{chi_squared}");
}

/// log2 of the bound of Damgård, Landrock and Pomerance on the probability that a random odd number
/// of k bits is composite after it has passed t rounds.
fn error_bound(k: u32, t: u32) -> f64 {
    let (k, t) = (f64::from(k), f64::from(t));
    let (mut sum, mut least) = (0.0, f64::INFINITY);
    for m in (3..=(2.0 * (k - 1.0).sqrt() - 1.0) as u32).map(f64::from) {
        let terms = (2..=m as u32).map(f64::from);
        sum += terms
            .map(|j| (m - (m - 1.0) * t - j - (k - 1.0) / j).exp2())
            .sum::<f64>();
        let share = (-m * t).exp2() + 8.0 * (PI * PI - 6.0) / 3.0 * sum;
        least = least.min(2.00743 * LN_2 * k / 4.0 * share);
    }
    least.log2()
}

#[test]
fn the_default_rounds_meet_their_error_bounds() {
    // The formula gives the rows of FIPS 186-5's table B.1.
    let table = [
        (1024, 100, 4),
        (1024, 112, 5),
        (1536, 100, 3),
        (1536, 128, 4),
        (2048, 144, 4),
    ];
    for (bits, strength, rounds) in table {
        let enough = |&t: &u32| error_bound(bits, t) <= -f64::from(strength);
        assert_eq!((1..).find(enough), Some(rounds));
        assert!(Form::new(bits, false, None).unwrap().rounds() >= rounds);
    }
    for bits in (65..=2048).chain([4096, MAX_BITS]) {
        let strength = [112.0, 128.0, 144.0][(bits as usize / 512).clamp(2, 4) - 2];
        assert!(
            error_bound(bits, Form::new(bits, false, None).unwrap().rounds()) <= -strength,
            "{bits}"
        );
    }
}

#[test]
fn requests_out_of_range_are_refused() {
    let mut generator = Generator::from_seed(&SEED);
    let results = [
        generator.prime(1),
        generator.prime(MAX_BITS + 1),
        generator.prime(u32::MAX),
        generator.safe_prime(2),
        generator.safe_prime(0),
        generator.dh_group(1023).map(|group| group.prime().clone()),
        Generator::from_seed(&SEED).rounds(0).prime(64),
        Generator::from_seed(&SEED).rounds(1001).prime(64),
    ];
    for result in results {
        assert!(matches!(result, Err(Error::Invalid(_))), "{result:?}");
    }
    assert_eq!(generator.primes(64, 0), Ok(Vec::new()));
}

#[test]
fn an_exponent_that_no_prime_suits_is_refused() {
    let mut exponent = UBig::ONE;
    for p in (3 << 14..1 << 16).filter(|&p| is_prime(p)) {
        let factor = *plain_factors(p - 1).iter().find(|&&f| f > 2).unwrap();
        if &exponent % factor != 0 {
            exponent *= factor;
        }
    }
    let form = Form::new(16, false, Some(&crate::arith::boxed(&exponent)));
    assert!(form.unwrap_err().to_string().starts_with("no prime"));
}

#[test]
fn a_failing_random_source_is_an_error() {
    struct Broken;
    impl TryRng for Broken {
        type Error = std::io::Error;
        fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
            self.try_fill_bytes(&mut []).map(|()| 0)
        }
        fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
            self.try_next_u32().map(u64::from)
        }
        fn try_fill_bytes(&mut self, _: &mut [u8]) -> Result<(), Self::Error> {
            Err(std::io::Error::other("no entropy"))
        }
    }
    impl TryCryptoRng for Broken {}
    let error = Generator::from_rng(&mut Broken).unwrap_err();
    assert_eq!(error, Error::Random("no entropy".into()));
}

#[test]
fn debug_does_not_depend_on_the_key() {
    let [a, b] = [1, 2].map(|byte| format!("{:?}", Generator::from_seed(&[byte; 32])));
    assert_eq!(a, b);
}

#[test]
fn progress_rises_to_the_end_and_cancelling_stops_a_search() {
    let fractions = Arc::new(Mutex::new(Vec::new()));
    let seen = fractions.clone();
    let control = Control::new().on_progress(move |now| seen.lock().unwrap().push(now.fraction));
    Generator::from_seed(&SEED)
        .control(control)
        .safe_primes(256, 4)
        .unwrap();
    let fractions = fractions.lock().unwrap();
    assert!(
        fractions.len() > 2 && fractions.is_sorted(),
        "{fractions:?}"
    );
    assert!(fractions[0] > 0.0 && fractions.last() == Some(&1.0));

    let control = Control::new();
    let stop = control.clone();
    let mut generator =
        Generator::from_seed(&SEED).control(control.on_progress(move |_| stop.cancel()));
    assert_eq!(generator.safe_prime(2048), Err(Error::Cancelled));
}

/// Small ranges, with classes that are barren but for one prime, and with several sizes.
#[test]
fn a_form_gives_all_its_primes_and_no_others_or_else_an_error() {
    let (mut random, controls, mut empty) = (
        crate::testing::Random::new(26),
        Vec::from_iter(controls()),
        0,
    );
    for round in 0..400 {
        let is_rsa = round % 5 == 0;
        let low = match (is_rsa, round % 3) {
            (true, _) => (3 << 20) - 50 + random.between(0, 999),
            (_, 0) => (1 << 32) - random.between(0, 300),
            _ => random.between(0, 40),
        };
        let (high, modulus) = (low + random.between(0, 600), random.between(1, 40));
        let classes = Vec::from_iter((0..random.between(1, 3)).map(|_| random.word() % modulus));
        let is_safe = round % 4 == 0;
        let fits = |&p: &u64| {
            p > 1
                && classes.contains(&(p % modulus))
                && is_prime(p)
                && (!is_safe || p > 3 && is_prime(p / 2))
                && (!is_rsa || p >> 20 == 3 && p % 3 == 2)
        };
        let expected = Vec::from_iter((low..=high).filter(fits));
        let form = PrimeForm::between(low, high)
            .modulo(modulus, classes.clone())
            .safe(is_safe)
            .rsa(is_rsa);
        let control = controls[round % controls.len()].clone();
        let mut generator = Generator::from_seed(&SEED)
            .exponent(3u8)
            .rounds(1)
            .control(control);
        let drawn = generator.primes_of(&form, 1 + 14 * expected.len());
        assert_eq!(drawn.is_err(), expected.is_empty(), "{form:?}");
        let found = std::collections::BTreeSet::from_iter(drawn.iter().flatten().map(word));
        assert_eq!(Vec::from_iter(found), expected, "{form:?}");
        empty += usize::from(expected.is_empty());
    }
    assert!((40..300).contains(&empty), "{empty}");
}

/// 10^300 + 331 is the first prime after 10^300 (OEIS A033873).
#[test]
fn a_long_range_without_a_prime_is_refused_and_one_with_one_gives_it() {
    let after = |offset: u32| crate::arith::boxed(&(UBig::from(10u8).pow(300) + offset));
    let draw =
        |last| Generator::from_seed(&SEED).primes_of(&PrimeForm::between(after(0), after(last)), 2);
    assert!(draw(330).unwrap_err().to_string().starts_with("no prime"));
    assert_eq!(draw(331).unwrap(), [after(331), after(331)]);
}

#[test]
fn the_rounds_of_a_class_make_up_for_its_share_of_the_candidates() {
    for (bits, fixed) in [
        (256, 2),
        (512, 32),
        (1024, 32),
        (2048, 256),
        (4096, 1000),
        (1024, 1000),
    ] {
        let form = PrimeForm::bits(bits).modulo(crate::arith::boxed(&(UBig::ONE << fixed)), [1u8]);
        let rounds = form.resolve(&3u8.into()).unwrap().rounds();
        assert!(
            rounds >= 64 || error_bound(bits, rounds) + fixed as f64 <= -112.0,
            "{bits}, {fixed}"
        );
    }
}

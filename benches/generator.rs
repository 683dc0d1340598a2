//! The generator's stages on each big-number kernel, on one thread.

use crypto_bigint::BoxedUint;
use divan::counter::ItemsCount;
use divan::{Bencher, black_box};
use korselt::internals::big::Stages;
use korselt::{Backend, Control, Generator, PrimeForm};

const BACKENDS: [Backend; 4] = [
    Backend::Portable,
    Backend::Avx2,
    Backend::Avx512,
    Backend::Neon,
];

fn main() {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build_global()
        .unwrap();
    divan::main();
}

/// The back ends of this processor, each at two sizes.
fn cases() -> Vec<(Backend, u32)> {
    let usable = BACKENDS
        .into_iter()
        .filter(|&backend| Control::new().backend(backend).is_ok());
    usable
        .flat_map(|backend| [(backend, 1024), (backend, 2048)])
        .collect()
}

fn generator(backend: Backend) -> Generator {
    Generator::from_seed(&[1; 32]).control(Control::new().backend(backend).unwrap())
}

/// Times a stage on a prime in every lane.
fn stage<T>(
    bencher: Bencher,
    (backend, bits): (Backend, u32),
    run: fn(&Stages, &[&BoxedUint]) -> T,
) {
    let stages = Stages::new(bits, Control::new().backend(backend).unwrap()).unwrap();
    let primes = generator(Backend::Auto)
        .primes(bits, stages.lanes())
        .unwrap();
    let primes = Vec::from_iter(&primes);
    let bencher = bencher.counter(ItemsCount::new(primes.len()));
    bencher.bench(|| black_box(run(&stages, &primes)));
}

#[divan::bench(args = cases(), max_time = 0.5)]
fn presieve(bencher: Bencher, case: (Backend, u32)) {
    stage(bencher, case, |stages, primes| {
        primes.iter().filter(|p| stages.presieve(p)).count()
    });
}

#[divan::bench(args = cases(), max_time = 0.5)]
fn base_2(bencher: Bencher, case: (Backend, u32)) {
    stage(bencher, case, Stages::base_2);
}

#[divan::bench(args = cases(), max_time = 0.5)]
fn lucas(bencher: Bencher, case: (Backend, u32)) {
    stage(bencher, case, Stages::lucas);
}

#[divan::bench(args = cases(), max_time = 0.5)]
fn random_base(bencher: Bencher, case: (Backend, u32)) {
    stage(bencher, case, |stages, primes| {
        stages.random_base(primes, &[0x5A; 300])
    });
}

#[divan::bench(args = cases(), sample_count = 1)]
fn sixteen_primes((backend, bits): (Backend, u32)) -> Vec<BoxedUint> {
    generator(backend).primes(bits, 16).unwrap()
}

/// The same at 2048 bits, with p = 1 mod 2^32, or mod a prime of 256 bits, or in no class.
#[divan::bench(args = ["plain", "2^32", "Q"], sample_count = 20)]
fn sixteen_primes_of_a_class(bencher: Bencher, class: &str) {
    let mut generator = generator(Backend::Auto);
    let form = match class {
        "plain" => PrimeForm::bits(2048),
        "2^32" => PrimeForm::bits(2048).modulo(1u64 << 32, [1u8]),
        _ => PrimeForm::bits(2048).modulo(generator.prime(256).unwrap(), [1u8]),
    };
    bencher.bench_local(|| generator.primes_of(&form, 16).unwrap());
}

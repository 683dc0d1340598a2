//! Fits the constants of the cost model again, by timing each step on this processor.

use std::time::Instant;

use dashu_int::UBig;
use dashu_int::ops::Gcd;

use super::by_order::{Forest, orders};
use super::unit::Branches;
use super::{Census, Kind, Method, cost};
use crate::arith::Progression;
use crate::control::Control;
use crate::factor;
use crate::kernel::word::{self, Children, Parent, Scratch};
use crate::primes::sieve::small_primes;

/// A constant's name, its values in the model, and those that fit the measurements.
pub type Fitted = (&'static str, Vec<f64>, Vec<f64>);

/// Each constant. It takes some ten seconds, and needs a pool of one thread.
pub fn constants(control: &Control) -> Vec<Fitted> {
    const X: u128 = 10u128.pow(13);
    let cpu = control.cpu();
    let census = Census::up_to(X).kinds([Kind::Fermat]);
    let plan = census.plan().expect("the settings are valid");
    let rule = plan.passes[0].rules().remove(0);
    let tree =
        Forest::new(rule.clone(), None, (2, X), control).expect("nothing cancels a benchmark");
    // For each prime among the anchors: its cofactors, its children, and the time for its tree.
    let trees = |low, high| {
        let primes: Vec<_> = orders(&rule, low, high, cpu).flatten().collect();
        let step = |order: u64| (order << (order % 2)) as f64;
        let terms: f64 = primes
            .iter()
            .map(|p| X as f64 / p.p as f64 / step(p.order))
            .sum();
        let unit = Branches {
            anchors: (low, high),
            range: (2, X),
            smooth: true,
            large: false,
        };
        let time = nanoseconds(|| tree.candidates::<u64>(unit, 1, control));
        let count = primes.len() as f64;
        (terms / count, low as f64 / (low as f64).ln(), time / count)
    };
    let leaves = [200_000, 400_000, 900_000, 2_000_000].map(|low| trees(low, low + 50_000));
    let leaves = fit(leaves.map(|(terms, _, time)| ([1.0, terms], time)));
    let primes = small_primes()[1..=5000].iter();
    let children = Children::new(primes.map(|&p| (p, p - 1, 1)));
    let parent = Parent {
        m: 50_021,
        residue: 1,
        modulus: 50_020,
        most: X / 50_021,
    };
    let branch = fit([64, 512, 4096].map(|count| {
        let sift = || {
            children.sift(
                cpu,
                parent,
                0..count,
                &mut Scratch::default(),
                &mut Vec::new(),
            )
        };
        ([1.0, count as f64], nanoseconds(sift))
    }));
    let anchors = small_primes()[50..3000]
        .iter()
        .step_by(100)
        .map(|&p| trees(p.into(), p.into()));
    let below = anchors.map(|(terms, c, time)| (terms, c, time - branch[0] - branch[1] * c));
    let below = below.filter(|&(.., time)| time > 0.0);
    // A line through logarithms, moved off 0 so that `fit` weighs them alike.
    let mut subtree =
        fit(below.map(|(terms, c, time)| ([1.0, terms.ln(), c.ln()], 1e3 + time.ln())));
    subtree[0] = (subtree[0] - 1e3).exp();

    let offsets: Vec<u64> = (0..8192).map(|i| 2 * i).collect();
    let candidate = fit([2, 6, 12].map(|squarings| {
        let search = || {
            word::divisors(
                cpu,
                2,
                41 << squarings,
                1u64 << 36 | 1,
                &offsets,
                &mut Vec::new(),
            )
        };
        ([1.0, f64::from(squarings)], nanoseconds(search) / 8192.0)
    }));
    let gcd = fit([4, 16, 64, 256, 1024].map(|words| {
        let (a, b) = (UBig::ones(64 * words), UBig::from(3u8).pow(40 * words));
        let w = words as f64;
        ([1.0, w, w * w], nanoseconds(|| (b.sqr() % &a).gcd(&a)))
    }));
    let window = |kind, low: u128| {
        let census = Census::up_to(low + (1 << 26))
            .from(low)
            .kinds([kind])
            .method(Method::Sieve);
        nanoseconds(|| census.clone().control(control.clone()).count()) / f64::from(1 << 26)
    };
    let tested = |bits: u8| window(Kind::Fermat, 1 << bits) - window(Kind::Prime, 1 << bits);
    let search = [(300, 1 << 30), (1000, 1 << 32), (3000, 1 << 28)].map(|(bits, terms)| {
        let candidates =
            Progression::new(1, 2 * bits as u128, 2, terms * bits as u128).expect("it has terms");
        let n = UBig::from(3u8).pow(bits * 5 / 8) + 2u8;
        let time =
            nanoseconds(|| factor::progression::primes_among(&n, candidates, 1 << 26, control));
        (
            [factor::progression::cost_among(bits, candidates, 1 << 26)],
            time,
        )
    });
    let estimate: f64 = (0..plan.units()).map(|unit| plan.cost(unit) as f64).sum();
    let whole = nanoseconds(|| census.clone().control(control.clone()).count());
    let indices = cost::indices(1);
    let mut shares = vec![0.0; indices.len()];
    let primes: Vec<_> = orders(&rule, 1 << 20, 1 << 21, cpu).flatten().collect();
    for p in &primes {
        let index = (p.p - 1) / (p.order << (p.order % 2));
        let nearest = indices
            .windows(2)
            .take_while(|pair| pair[0].0 * pair[1].0 < index * index);
        shares[nearest.count()] += 1.0 / primes.len() as f64;
    }
    vec![
        ("ANCHOR, TEST", vec![cost::ANCHOR, cost::TEST], leaves),
        ("BRANCH, CHILD", vec![cost::BRANCH, cost::CHILD], branch),
        ("SUBTREE", cost::SUBTREE.into(), subtree),
        ("CANDIDATE", cost::CANDIDATE.into(), candidate),
        (
            "the search of a value, over its estimate",
            vec![1.0],
            fit(search),
        ),
        ("GCD", cost::GCD.into(), gcd),
        (
            "WINDOW",
            cost::WINDOW.into(),
            fit([30, 38, 46].map(|b| ([1.0, f64::from(b)], tested(b)))),
        ),
        (
            "PRIME",
            vec![cost::PRIME],
            vec![window(Kind::Prime, 10u128.pow(10))],
        ),
        (
            "indices(1)",
            indices.iter().map(|index| index.1).collect(),
            shares,
        ),
        (
            "OVERHEAD",
            vec![cost::OVERHEAD],
            vec![cost::OVERHEAD * whole / estimate],
        ),
    ]
}

/// The least time of some runs of `work`, which go on for 20 ms.
fn nanoseconds<T>(work: impl Fn() -> T) -> f64 {
    let (start, mut least) = (Instant::now(), f64::INFINITY);
    while start.elapsed().as_millis() < 20 {
        let run = Instant::now();
        std::hint::black_box(work());
        least = least.min(run.elapsed().as_nanos() as f64);
    }
    least
}

/// The factors c >= 0 for which the sums of c x come nearest to the y, by least squares of relative
/// errors. The best such fit is the free one on some of the factors, so each choice of them is tried.
fn fit<const N: usize>(points: impl IntoIterator<Item = ([f64; N], f64)>) -> Vec<f64> {
    let points = Vec::from_iter(points);
    let error = |c: &[f64]| -> f64 {
        let relative =
            |(x, y): &([f64; N], f64)| x.iter().zip(c).map(|(x, c)| x * c).sum::<f64>() / y - 1.0;
        points.iter().map(|point| relative(point).powi(2)).sum()
    };
    let fits = (0..1 << N).map(|used| free_fit(&points, used));
    let usable = fits.filter(|c| c.iter().all(|&c| c >= 0.0));
    usable
        .min_by(|a, b| error(a).total_cmp(&error(b)))
        .unwrap_or_default()
}

/// The same with factors of either sign, of which only those with a bit in `used` are not 0.
fn free_fit<const N: usize>(points: &[([f64; N], f64)], used: u32) -> Vec<f64> {
    let mut rows = vec![vec![0.0; N + 1]; N];
    for &(x, y) in points {
        for (row, weight) in rows.iter_mut().zip(x.map(|x| x / (y * y))) {
            row.iter_mut()
                .zip(x.iter().chain([&y]))
                .for_each(|(sum, x)| *sum += weight * x);
        }
    }
    for i in 0..N {
        if used >> i & 1 == 0 {
            rows[i].fill(0.0);
            rows[i][i] = 1.0;
        }
        let pivot: Vec<f64> = rows[i].iter().map(|x| x / rows[i][i]).collect();
        for row in &mut rows {
            let times = row[i];
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(x, p)| *x -= times * p);
        }
        rows[i] = pivot;
    }
    rows.iter().map(|row| row[N]).collect()
}

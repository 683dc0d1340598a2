//! The sorts of number that have broken primality tests, and the fault that each points to.
//!
//! Stage 0 has the few most telling numbers of each sort, and stage 1 some thousands. The later stages
//! are the products of two primes that pass common bases, by the million.

use dashu_int::ops::SquareRoot;
use dashu_int::{IBig, UBig};

use super::maker::{CERTIFIED_BITS, Make, Maker};
use crate::arith::{Big, Natural, pow_mod_big};
use crate::bases::{Forger, odd_composite_divisors, passing_pairs};
use crate::census::Kind;
use crate::criteria::{LucasTest, is_prime};
use crate::error::{Error, Result};
use crate::parallel;
use crate::{factor, primes};

/// The long stages begin at these sizes. The work doubles with every two bits.
const LONG_STAGES: [usize; 7] = [0, 48, 56, 60, 62, 63, 64];
pub(super) const STAGES: u32 = 2 + LONG_STAGES.len() as u32 - 1;

pub(super) struct Sort {
    /// The answer for its numbers above 2^64. A word is tested.
    pub(super) is_prime: bool,
    pub(super) make: Make,
    pub(super) why: &'static str,
}

/// The most specific come first, since a number is reported under the first sort that has it.
#[rustfmt::skip]
pub(super) const SORTS: [Sort; 15] = [
    Sort { is_prime: false, make: small, why: "small number: an edge of trial division or of a table" },
    Sort { is_prime: false, make: first_failures, why: "first failure of a published set of bases: it is used at or past its bound" },
    Sort { is_prime: true, make: divisors_of_bases, why: "divisor of a published base: a base that is 0 mod n is not skipped" },
    Sort { is_prime: true, make: beside_powers, why: "prime beside a power of 2: overflow or arithmetic in doubles" },
    Sort { is_prime: true, make: runs_of_twos, why: "prime with many factors 2 in n - 1 or n + 1: the chain of squares is cut short" },
    Sort { is_prime: true, make: late_parameters, why: "prime modulo which many small numbers are squares: the search for D gives up" },
    Sort { is_prime: true, make: random_primes, why: "ordinary prime: a fault in the arithmetic at this size" },
    Sort { is_prime: false, make: squares, why: "square or product of close primes: trial division stops early or a square is not detected" },
    Sort { is_prime: false, make: carmichael, why: "Carmichael number: the test is only Fermat's or Euler's or has too few bases" },
    Sort { is_prime: false, make: to_base_2, why: "strong pseudoprime to base 2: a later base or the Lucas test is wrong or missing" },
    Sort { is_prime: false, make: lucas, why: "Lucas pseudoprime: the test to base 2 is wrong or missing" },
    Sort { is_prime: false, make: to_common_bases, why: "strong pseudoprime to common bases: a base is mistyped or left out or badly hashed" },
    Sort { is_prime: false, make: forged, why: "composite built to pass the small prime bases: the bases are fixed or the rounds too few" },
    Sort { is_prime: false, make: rich_in_liars, why: "product of two primes with many liars: a hashed base is wrong or the rounds too few" },
    Sort { is_prime: false, make: random_composites, why: "ordinary composite: a fault in the arithmetic at this size" },
];

/// The bases of each published set, and its first failure.
fn published() -> impl Iterator<Item = (Vec<u64>, Option<u128>)> {
    let rows = include_str!("../../data/base_sets.csv").lines().skip(1);
    rows.filter_map(|row| {
        let mut cells = row.split(',').skip(1);
        Some((
            cells.next()?.split(' ').flat_map(str::parse).collect(),
            cells.next()?.parse().ok(),
        ))
    })
}

/// How many numbers of a size a stage takes, if it takes these many words. Longer ones cost more.
fn share(size: usize, stage: u32, of_words: [usize; 2]) -> usize {
    let count = of_words.get(stage as usize).copied().unwrap_or(0);
    if size <= 64 {
        count
    } else {
        count.isqrt().div_ceil(size / 64)
    }
}

fn power(size: usize) -> UBig {
    UBig::ONE << size
}

fn small(_: &Maker, stage: u32) -> Result<Vec<UBig>> {
    let range = [0..128u32, 128..1 << 18].into_iter().nth(stage as usize);
    Ok(range.into_iter().flatten().map(UBig::from).collect())
}

fn first_failures(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    let mut failures = Vec::new();
    for n in published()
        .filter_map(|(_, n)| n.filter(|_| stage == 0))
        .map(UBig::from)
    {
        if !maker.is_likely_prime(&n)? {
            failures.push(n);
        }
    }
    failures.sort_unstable();
    Ok(failures)
}

fn divisors_of_bases(_: &Maker, stage: u32) -> Result<Vec<UBig>> {
    let divisors = match stage {
        0 => factor::word,
        1 => odd_composite_divisors,
        _ => return Ok(Vec::new()),
    };
    // The sets with the most bases are the most used.
    let mut sets = Vec::from_iter(published().map(|(bases, _)| bases));
    sets.sort_by_key(|bases| std::cmp::Reverse(bases.len()));
    let mut seen = std::collections::HashSet::new();
    let all = sets.into_iter().flatten().flat_map(divisors);
    Ok(all
        .filter(|&n| n > 37 && seen.insert(n))
        .map(UBig::from)
        .collect())
}

fn beside_powers(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    maker.by_size(3, &|size| {
        let mut found = Vec::new();
        let count = if size > CERTIFIED_BITS {
            usize::from(stage == 0)
        } else {
            share(size, stage, [1, 60])
        };
        for (mut near, is_above) in [(power(size), false), (power(size - 1), true)] {
            for _ in 0..count {
                let Some(prime) = maker.prime_near(&near, is_above)? else {
                    break;
                };
                found.push(prime.clone());
                near = prime;
            }
        }
        Ok(found)
    })
}

fn runs_of_twos(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    maker.by_size(16, &|size| {
        let lengths = match stage {
            0 if size > CERTIFIED_BITS => {
                return Ok(Vec::from_iter(maker.prime_by_pocklington(
                    &(power(size) - 1u8),
                    false,
                    (&2u8.into(), &power(size - 20)),
                )?));
            }
            0 => size - 9..size - 8,
            1 if size <= 64 => 1..size,
            _ => 0..0,
        };
        let progressions = lengths.flat_map(|twos| {
            [power(size) - power(twos) + 1u8, power(size) - 1u8]
                .map(|start| (start, -IBig::from(power(twos))))
        });
        progressions
            .filter_map(|(start, step)| {
                maker
                    .first(&start, &step, |n| maker.is_certified(n))
                    .transpose()
            })
            .collect()
    })
}

/// By reciprocity, each prime of the step is a square modulo a prime that is 1 mod the step.
fn late_parameters(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    maker.by_size(16, &|size| {
        let products = primes(..).scan(UBig::from(4u8), |product, p| {
            *product *= p;
            Some(product.clone())
        });
        let step = products.take_while(|step| step.bits() + 7 <= size).last();
        let Some(step) = step.filter(|_| stage == 0 && size <= CERTIFIED_BITS) else {
            return Ok(Vec::new());
        };
        let top = power(size) - 2u8;
        Ok(Vec::from_iter(maker.first(
            &(&top - &top % &step + 1u8),
            &-IBig::from(step),
            |n| maker.is_certified(n),
        )?))
    })
}

fn random_primes(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    maker.by_size(8, &|size| {
        let count = if size > CERTIFIED_BITS {
            usize::from(stage < 2)
        } else {
            share(size, stage, [1, 2000])
        };
        (maker.random(size, 1 + stage).take(count))
            .filter_map(|near| maker.prime_near(&near, false).transpose())
            .collect()
    })
}

fn random_composites(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    maker.by_size(8, &|size| {
        let count = share(size, stage, [1, 1000]);
        let below = (1..=count.min(100)).map(|gap| power(size) - gap);
        let all = below.chain(
            maker
                .random(size, 3 + stage)
                .take(count)
                .map(|n| n | UBig::ONE),
        );
        Ok(all
            .filter(|n| {
                n.word().map_or_else(
                    || !pow_mod_big(&3u8.into(), &(n - 1u8), n).is_one(),
                    |n| !is_prime(n),
                )
            })
            .collect())
    })
}

fn squares(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    let ends = [0..=100, 100..=1 << 17].into_iter().nth(stage as usize);
    let small = Vec::from_iter(ends.into_iter().flat_map(primes));
    let mut found = maker.by_size(16, &|size| {
        let root = (power(size) - 1u8).sqrt() + 1u8;
        let below =
            |n: &UBig| maker.first(&(n - 1u8), &IBig::NEG_ONE, |n| maker.is_likely_prime(n));
        let Some(p) = (stage == 0).then(|| below(&root)).transpose()?.flatten() else {
            return Ok(Vec::new());
        };
        Ok(below(&p)?.map_or_else(Vec::new, |q| vec![p.sqr(), p * q]))
    })?;
    // The squares of Wieferich primes get past base 2, and so reach the search for D.
    let is_wieferich = |&p: &u64| crate::arith::pow_mod(2, p - 1, p * p) == 1;
    found.splice(
        0..0,
        primes(..5000)
            .filter(|p| stage == 0 && is_wieferich(p))
            .map(|p| (p * p).into()),
    );
    found.extend(
        small
            .windows(2)
            .flat_map(|pair| [pair[0].pow(2), pair[0] * pair[1], pair[0].pow(3)])
            .map(UBig::from),
    );
    Ok(found)
}

/// Chernick's (6k + 1)(12k + 1)(18k + 1) have no small prime. Longer ones are among those of `forged`.
fn carmichael(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    let mut found = maker.by_size(24, &|size| {
        let factors = |k: &UBig| [6u8, 12, 18].map(|times| k * times + 1u8);
        let fits = |k: &UBig| {
            factors(k)
                .iter()
                .try_fold(true, |all, p| Ok(all && maker.is_likely_prime(p)?))
        };
        let (mut k, mut found) = ((power(size) / 1296u32).nth_root(3), Vec::new());
        while found.len() < share(size, stage, [1, 100])
            && size <= CERTIFIED_BITS
            && let Some(next) = maker.first(&(k - 1u8), &IBig::NEG_ONE, fits)?
        {
            found.push(factors(&next).iter().product());
            k = next;
        }
        Ok(found)
    })?;
    if let Some(&bits) = [16, 40].get(stage as usize) {
        found.extend(maker.listed(bits, |census| census.kinds([Kind::Carmichael]))?);
    }
    Ok(found)
}

fn to_base_2(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    let listed = |bits| maker.listed(bits, |census| census.kinds([Kind::Strong]));
    Ok(match stage {
        0 => [near_powers(maker, &[2])?, listed(17)?].concat(),
        1 => [listed(38)?, forge(maker, &[2], 65, stage)?].concat(),
        _ => in_long_stage(maker, stage, &[2], 6)?,
    })
}

fn to_common_bases(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    let sets: &[&[u64]] = &[&[3, 5], &[325, 9375]];
    let listed = |bits, bases: &[u64]| {
        maker.listed(bits, |census| {
            census.kinds([Kind::Strong]).bases(bases.iter().copied())
        })
    };
    match stage {
        0 => near_powers(maker, &[2, 3, 5, 7]),
        1 => listed(33, &[3, 5, 7, 11, 13, 17, 31, 61, 73]),
        _ => Ok(sets
            .iter()
            .map(|bases| in_long_stage(maker, stage, bases, 3))
            .collect::<Result<Vec<_>>>()?
            .concat()),
    }
}

fn rich_in_liars(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    let Some(&(low, high)) = [(0, 16), (16, 40), (40, 44)].get(stage as usize) else {
        return Ok(Vec::new());
    };
    pairs(maker, (low, high), &[], usize::MAX)
}

/// The products of two primes, of the first so many ratios, that pass the bases and lie between two sizes.
fn pairs(
    maker: &Maker,
    (low, high): (usize, usize),
    bases: &[u64],
    ratios: usize,
) -> Result<Vec<UBig>> {
    let found = passing_pairs(
        bases,
        ratios,
        1 << low..1 << high.min(maker.bits),
        &maker.control,
    )?;
    Ok(found.into_iter().map(UBig::from).collect())
}

fn in_long_stage(maker: &Maker, stage: u32, bases: &[u64], ratios: usize) -> Result<Vec<UBig>> {
    let sizes = &LONG_STAGES[stage as usize - 2..];
    pairs(maker, (sizes[0], sizes[1]), bases, ratios)
}

/// For each size up to a word, a product of two primes just below its top that passes the bases.
fn near_powers(maker: &Maker, bases: &[u64]) -> Result<Vec<UBig>> {
    maker.by_size(20, &|size| {
        if size > 64 {
            return Ok(Vec::new());
        }
        let range = (1 << size) - (1 << (size / 2 + 21).min(size - 1))..1 << size;
        Ok(Vec::from_iter(
            passing_pairs(bases, 3, range, &maker.control)?
                .pop()
                .map(UBig::from),
        ))
    })
}

/// Composites that pass these bases, at each size from `least` on that allows it.
fn forge(maker: &Maker, bases: &[u64], least: usize, stage: u32) -> Result<Vec<UBig>> {
    let sizes = maker
        .sizes(least)
        .into_iter()
        .filter(|&size| size <= 1024 || size == maker.bits && stage == 0);
    let forged = sizes.map(|size| {
        let count = if size > 256 {
            1
        } else {
            share(size, stage, [1, 400])
        };
        let forger = Forger::new(bases.iter().copied())
            .bits(size.min(2048) as u32)
            .count(count as u64);
        forger
            .seed(maker.seed)
            .control(maker.control.clone())
            .if_sure()
    });
    Ok(forged
        .collect::<Result<Vec<_>, Error>>()?
        .concat()
        .into_iter()
        .map(|forgery| forgery.n)
        .collect())
}

/// A quarter of all bases lie about these. So each is also sent many times, for tests with random bases.
fn forged(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    if stage > 1 || maker.bits <= 64 {
        return Ok(Vec::new());
    }
    // Each size gets as many prime bases as it has room for, and then a published set of other bases.
    let mut found = maker.by_size(65, &|size| {
        let sized = maker.up_to(size);
        let lists = [
            1000, 500, 300, 256, 200, 150, 100, 72, 54, 42, 30, 20, 12, 8,
        ]
        .map(|end| Vec::from_iter(primes(..end)));
        let is_skipped = size > 1024 && (size < maker.bits || stage > 0);
        let tries = lists
            .iter()
            .filter(|_| !is_skipped)
            .map(|bases| forge(&sized, bases, size, 0));
        tries
            .map(|found| found.map(|found| (!found.is_empty()).then_some(found)))
            .find_map(Result::transpose)
            .unwrap_or(Ok(Vec::new()))
    })?;
    let Some(others) = published()
        .filter(|(_, failure)| failure.is_none())
        .map(|(bases, _)| bases)
        .next()
    else {
        return Ok(found);
    };
    if stage == 0 {
        found.extend(forge(&maker.up_to(maker.bits.min(256)), &others, 65, 0)?);
        return Ok(found);
    }
    let repeats = |n: &UBig| ((1 << 26) / n.bits().pow(2)).clamp(64, 4096);
    Ok(found
        .iter()
        .flat_map(|n| std::iter::repeat_n(n.clone(), repeats(n)))
        .collect())
}

/// For primes p and q = 2p + 3, p + 1 divides p q + 1. About a quarter of such products pass each strong test.
fn lucas(maker: &Maker, stage: u32) -> Result<Vec<UBig>> {
    let kinds = [
        Kind::StrongLucas,
        Kind::ExtraStrongLucas,
        Kind::Lucas,
        Kind::AlmostExtraStrongLucas,
    ];
    let mut found = match stage {
        0 => maker.listed(16, |census| census.kinds(kinds[..2].iter().copied()))?,
        1 => maker.listed(30, |census| census.kinds(kinds))?,
        _ => return Ok(Vec::new()),
    };
    found.extend(maker.by_size(24, &|size| {
        let tests = [LucasTest::Strong, LucasTest::ExtraStrong]
            .into_iter()
            .filter(|_| size <= 512);
        let root = maker.random(size / 2, 5 + stage).next().unwrap_or_default();
        let start = &root / 9u8 * 6u8 + 5u8;
        let partner = |p: &UBig| p * 2u8 + 3u8;
        let products = parallel::try_map(tests, |test| {
            let fits = |p: &UBig| {
                Ok(maker.is_likely_prime(p)?
                    && maker.is_likely_prime(&partner(p))?
                    && (test.run(&&Big::new(&(p * partner(p))), None))
                        .is_ok_and(|(_, passes)| passes))
            };
            Ok(maker
                .first(&start, &IBig::from(-2), fits)?
                .map(|p| partner(&p) * p))
        });
        products.map(|all| all.into_iter().flatten().collect())
    })?);
    Ok(found)
}

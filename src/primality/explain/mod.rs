//! A page that a student can follow: how one number fares in the tests of Fermat, Euler,
//! Miller-Rabin and Lucas, and why.

mod chain;
mod lucas;
mod page;

use chain::Chain;
use crypto_bigint::BoxedUint;
use dashu_int::UBig;
use page::{Page, short};

use crate::arith::{Natural, unboxed};
use crate::control::Control;
use crate::criteria::{LucasPair, is_prime, word};
use crate::error::{Error, Result};
use crate::factor::{self, Partial};
use crate::primality::{PrimalityTest, Verdict};
use crate::residues::order::from_primes;

/// What "quickly" means for factoring n, and each p - 1, in nanoseconds.
const EFFORT: u64 = 500_000_000;

/// Each of a page's powers takes hours beyond this.
const MAX_BITS: usize = 1 << 19;

/// A page of plain text on how n fares in the tests. It has a section for each base, and one for the Lucas
/// tests with the `lucas` parameters P and Q, or else with their usual ones. Its wording may change.
///
/// ```
/// let page = korselt::explain(561u32, &[2, 3], None, &korselt::Control::new())?;
/// assert!(page.contains("Carmichael"));
/// # Ok::<(), korselt::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] for n above 2^19 bits, a base below 2 or parameters that make no test, and [`Error::Cancelled`].
pub fn explain(
    n: impl Into<BoxedUint>,
    bases: &[u64],
    lucas: Option<(i64, i64)>,
    control: &Control,
) -> Result<String> {
    if bases.is_empty() || bases.iter().any(|&base| base < 2) {
        return Err(Error::invalid(
            "there must be a base, and each is at least 2",
        ));
    }
    let (n, fixed) = (&unboxed(n), lucas.map(|(p, q)| LucasPair { p, q }));
    fixed.map_or(Ok(()), LucasPair::check)?;
    let mut page = Page::default();
    if n.bits() < 2 {
        page.prose(
            0,
            &format!("n = {n} is below 2, so it is neither prime nor composite."),
        );
        return Ok(page.0);
    }
    if n.bits() > MAX_BITS {
        return Err(Error::invalid(format!(
            "a number to explain may have at most {MAX_BITS} bits, not {}",
            n.bits()
        )));
    }
    let chains: Vec<Chain> = bases.iter().map(|&base| Chain::new(n, base)).collect();
    let number = Number::new(n, &chains, control)?;
    number.introduce(&mut page);
    for chain in &chains {
        control.check()?;
        page.heading(&format!("Base {}", chain.base));
        chain.describe(&mut page);
        if chain.is_unit() {
            number.describe_order(chain.base, &mut page, control)?;
        }
        chain.conclude(number.is_composite, &mut page);
    }
    if n.has_bit(0) {
        control.check()?;
        lucas::describe(n, fixed, number.is_composite, &mut page);
    }
    if number.is_composite {
        number.apply_korselt(&chains, &mut page);
    }
    Ok(page.0)
}

/// n, and what could be learnt of it quickly.
struct Number<'a> {
    n: &'a UBig,
    is_composite: bool,
    is_proved_prime: bool,
    factors: Partial,
}

impl<'a> Number<'a> {
    fn new(n: &'a UBig, chains: &[Chain], control: &Control) -> Result<Self> {
        let test = PrimalityTest::new()
            .rounds(8)
            .seed([0; 32])
            .control(control.clone());
        let verdict = match chains.iter().any(Chain::is_witness) {
            true => None,
            false => Some(test.decide(n)?).filter(Verdict::passes),
        };
        let is_composite = verdict.is_none();
        let mut factors = Partial::default();
        if is_composite {
            let bases: Vec<u64> = chains.iter().map(|chain| chain.base).collect();
            // However large n is, it is worth a few more powers if a base has told something.
            let tells = |chain: &Chain| chain.passes_fermat() || !chain.is_unit();
            let tests = if chains.iter().any(tells) { 3 } else { 0 };
            let effort = EFFORT + tests * factor::test_cost(n.bits());
            factors = factor::survey(n, &bases, effort, control)?;
        } else {
            factors.primes.push(n.clone());
        }
        Ok(Self {
            n,
            is_composite,
            is_proved_prime: verdict == Some(Verdict::Prime),
            factors,
        })
    }

    fn introduce(&self, page: &mut Page) {
        let (n, Partial { primes, unfactored }) = (short(self.n), &self.factors);
        let powers = factor::powers(primes).map(|(p, exponent)| match exponent {
            1 => short(p),
            _ => format!("{}^{exponent}", short(p)),
        });
        let product: Vec<String> = powers.chain(unfactored.iter().map(short)).collect();
        let opening = match (self.is_composite, unfactored.len()) {
            (false, _) if self.is_proved_prime => format!("n = {n} is prime."),
            (false, _) => {
                format!("n = {n} is a probable prime: it passes Baillie-PSW and further bases.")
            }
            (true, 0) => format!("n = {n} = {} is composite.", product.join(" * ")),
            _ if product.len() == 1 => {
                format!("n = {n} is composite, but no factor was found quickly.")
            }
            (true, 1) => format!(
                "n = {n} = {} is composite. The last factor could not be split quickly.",
                product.join(" * ")
            ),
            (true, count) => format!(
                "n = {n} = {} is composite. The last {count} factors could not be split quickly.",
                product.join(" * ")
            ),
        };
        page.prose(0, &opening);
        if !self.n.has_bit(0) {
            return page.prose(0, "As n is even, only Fermat's test applies.");
        }
        let (d, s) = self.n.split_below();
        page.prose(
            0,
            &format!(
                "n - 1 = d * 2^s, with the odd d = {} and s = {s}.",
                short(&d)
            ),
        );
        let m = self.n.bits() as u64;
        if self.is_composite && self.n.count_ones() as u64 == m && word::fermat(m, 2) {
            let what = if is_prime(m) {
                "prime"
            } else {
                "a pseudoprime to base 2"
            };
            page.prose(0, &format!(
                "n = 2^{m} - 1, and {m} is {what}, so it divides 2^{} - 1, which is d. As 2^{m} = 1 \
                 mod n, also 2^d = 1: n must pass the strong test to base 2.",
                m - 1
            ));
        }
    }

    /// For a base that is coprime to n.
    fn describe_order(&self, base: u64, page: &mut Page, control: &Control) -> Result<()> {
        let quickly = |m: &UBig| {
            let found = factor::within(m, EFFORT, control)?;
            Ok(found.unfactored.is_empty().then_some(found.primes))
        };
        let mut order = factor::short_order(base, self.n).map(UBig::from);
        if order.is_none() && self.factors.unfactored.is_empty() {
            order = from_primes(&base.into(), &self.factors.primes, quickly)?;
        }
        page.prose(2, &match order {
            None => format!("The order of {base} mod n is unknown: it needs factors that were not found quickly."),
            Some(order) => {
                let (divides, outcome) = match ((self.n - 1u8) % &order).is_zero() {
                    true => ("divides", "passes"),
                    false => ("does not divide", "fails"),
                };
                format!("The order of {base} mod n is {}. It {divides} n - 1, so n {outcome} Fermat's test.", short(&order))
            }
        });
        Ok(())
    }

    fn apply_korselt(&self, chains: &[Chain], page: &mut Page) {
        page.heading("Korselt's criterion");
        page.prose(
            2,
            "A composite n passes Fermat's test to every base coprime to it exactly when it is \
             squarefree and p - 1 divides n - 1 for each of its primes p.",
        );
        let mut holds = true;
        for (p, exponent) in factor::powers(&self.factors.primes) {
            let divides = ((self.n - 1u8) % (p - 1u8)).is_zero();
            holds &= divides && exponent == 1;
            let finding = match (exponent, divides) {
                (1, true) => format!("{} divides n - 1", short(&(p - 1u8))),
                (1, false) => format!("{} does not divide n - 1", short(&(p - 1u8))),
                _ => "its square divides n".to_owned(),
            };
            page.prose(4, &format!("p = {}: {finding}.", short(p)));
        }
        let refuting = chains
            .iter()
            .find(|chain| chain.is_unit() && !chain.passes_fermat());
        page.prose(2, &match (holds, self.factors.unfactored.is_empty(), refuting) {
            (false, ..) => "So n is not a Carmichael number.".to_owned(),
            (true, true, _) => "So n is a Carmichael number.".to_owned(),
            (true, false, Some(chain)) => format!("Not all its primes are known, but base {} shows that n is not a Carmichael number.", chain.base),
            (true, false, None) => "Not all its primes are known, so the criterion leaves n open.".to_owned(),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::page::WIDTH;
    use super::*;

    /// The page as one line, so that a phrase may straddle a line's end.
    fn page(n: impl Into<dashu_int::IBig>, bases: &[u64]) -> String {
        let page = explain(
            crate::arith::boxed(&n.into().into_parts().1),
            bases,
            None,
            &Control::new(),
        )
        .unwrap();
        assert!(page.lines().all(|line| line.len() <= WIDTH), "{page}");
        page.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn the_classic_examples_are_explained_by_their_known_facts() {
        for (n, base, facts) in [
            (
                341,
                2,
                &[
                    "2^85 = 32",
                    "gcd(32 - 1, n) = 31",
                    "mod n is 10.",
                    "30 does not divide",
                    "a Fermat pseudoprime",
                ][..],
            ),
            (
                561,
                2,
                &[
                    "2^35 = 263",
                    "2^140 = 67",
                    "n is a Carmichael number",
                    "an Euler pseudoprime",
                ],
            ),
            (
                63,
                8,
                &[
                    "3^2 * 7",
                    "mod n is 2.",
                    "its square divides n",
                    "a Fermat pseudoprime",
                ],
            ),
            (1105, 2, &["Euler: passes", "Strong: fails"]),
            (
                2047,
                2,
                &["2^1023 = 1", "a strong pseudoprime", "11 is prime"],
            ),
            (
                286,
                3,
                &["only Fermat's", "3^285 = 1", "a Fermat pseudoprime"],
            ),
            (15, 6, &["shares the factor 3", "Fermat: fails"]),
            (97, 5, &["is prime", "= -1", "mod n is 96."]),
            (5, 10, &["multiple of n"]),
            // OEIS A217120, A217255 and A217719.
            (323, 2, &["D is 5,", "So n is a Lucas pseudoprime."]),
            (
                5459,
                2,
                &[
                    "D is -7,",
                    "a Lucas pseudoprime and a strong Lucas pseudoprime",
                ],
            ),
            (
                989,
                2,
                &["So n is an extra strong Lucas pseudoprime and an almost"],
            ),
            (1_194_649, 2, &["n is a square"]),
            (1, 2, &["neither"]),
        ] {
            let page = page(n, &[base]);
            assert!(facts.iter().all(|fact| page.contains(fact)), "{page}");
        }
    }

    #[test]
    fn a_page_calls_a_number_a_pseudoprime_exactly_when_it_is_one() {
        for (n, base) in (2..400).flat_map(|n| [2, 7, 8, 18].map(|base| (n, base))) {
            let page = page(n, &[base]);
            let expected = [
                ("is a strong pseudoprime", word::strong(n, base)),
                (
                    "is an Euler pseudoprime",
                    word::euler(n, base) && !word::strong(n, base),
                ),
                (
                    "is a Fermat pseudoprime",
                    word::fermat(n, base) && !word::euler(n, base),
                ),
            ];
            for (phrase, passes) in expected {
                assert_eq!(page.contains(phrase), passes && !is_prime(n), "{page}");
            }
        }
    }

    #[test]
    fn a_long_chain_is_cut_short() {
        let page = page((UBig::from(3u8) << 189) + 1u8, &[5]);
        assert!(
            page.contains("s = 189") && page.contains("more squarings") && page.len() < 4000,
            "{page}"
        );
    }
}

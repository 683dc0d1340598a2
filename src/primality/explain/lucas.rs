//! The section of an explanation on the Lucas tests.

use dashu_int::UBig;

use super::page::{Page, short};
use crate::arith::{Big, Ring};
use crate::criteria::lucas::NoParameters;
use crate::criteria::sequence::symbol;
use crate::criteria::{LucasPair, LucasTest};

/// So many doublings of the index are shown, and then only the last.
const SHOWN: usize = 6;

/// For an odd n >= 3. The parameters are `fixed`, or else Selfridge's and Baillie's.
pub(super) fn describe(n: &UBig, fixed: Option<LucasPair>, is_composite: bool, page: &mut Page) {
    page.heading("Lucas tests");
    let run = |test: LucasTest| test.run(&&Big::new(n), fixed);
    let pair = match run(LucasTest::Plain) {
        Ok((pair, _)) => pair,
        Err(NoParameters::Square) => {
            return page.prose(
                2,
                "n is a square, so no D has (D/n) = -1, and n fails them all.",
            );
        }
        Err(NoParameters::Factor(factor)) if fixed.is_some() => {
            return page.prose(
                2,
                &format!(
                    "n shares the factor {factor} with Q or D, so these parameters make no test."
                ),
            );
        }
        Err(NoParameters::Factor(factor)) => {
            return page.prose(
                2,
                &format!(
                    "The search for Selfridge's D meets the factor {factor}, so n fails them."
                ),
            );
        }
    };
    describe_terms(n, pair, fixed.is_some(), page);
    let last_v = format!("the last U is 0, and the last V is {}", pair.last_v(n));
    let mut tests = vec![
        (LucasTest::Plain, "Lucas", "a Lucas", "the last U is 0"),
        (
            LucasTest::Strong,
            "Strong Lucas",
            "a strong Lucas",
            "the first U, or a V before the last, is 0",
        ),
        (LucasTest::Frobenius, "Frobenius", "a Frobenius", &last_v),
    ];
    let baillie =
        run(LucasTest::ExtraStrong).map(|(pair, _)| format!("Baillie's P = {} and Q = 1", pair.p));
    if let (None, Ok(baillie)) = (fixed, &baillie) {
        tests.push((
            LucasTest::ExtraStrong,
            "Extra strong",
            "an extra strong Lucas",
            baillie,
        ));
        tests.push((
            LucasTest::AlmostExtraStrong,
            "Almost extra strong",
            "an almost extra strong Lucas",
            "the same, with V alone",
        ));
    }
    let mut fooled = Vec::new();
    for (test, name, pseudoprime, condition) in tests {
        let passes = run(test).is_ok_and(|(_, passes)| passes);
        page.prose(
            2,
            &format!(
                "{name} ({condition}): {}.",
                if passes { "passes" } else { "fails" }
            ),
        );
        fooled.extend(passes.then(|| format!("{pseudoprime} pseudoprime")));
    }
    match (is_composite, fooled.pop()) {
        (false, _) => {}
        (true, None) => page.prose(2, "So each of these tests shows that n is composite."),
        (true, Some(only)) if fooled.is_empty() => page.prose(2, &format!("So n is {only}.")),
        (true, Some(last)) => page.prose(2, &format!("So n is {} and {last}.", fooled.join(", "))),
    }
}

fn describe_terms(n: &UBig, pair: LucasPair, is_fixed: bool, page: &mut Page) {
    let (LucasPair { p, q }, d, (odd, twos)) = (pair, pair.d(), pair.split_index(n));
    let sign = symbol(d, n);
    let parameters = match is_fixed {
        true => format!("P = {p} and Q = {q} give D = P^2 - 4Q = {d}, and (D/n) = {sign}."),
        false => format!(
            "Selfridge's D is {d}, the first of 5, -7, 9, ... with (D/n) = -1. Then P = 1 and Q = (1 - D)/4 = {q}."
        ),
    };
    let (index, first) = (if sign == 1 { "n - 1" } else { "n + 1" }, short(&odd));
    page.prose(2, &format!("{parameters} The index {index} is {first} * 2^{twos}. The terms of the sequences mod n, as the index doubles up to it:"));
    let ring = &&Big::new(n);
    for (doublings, terms) in pair.terms(ring).enumerate() {
        if doublings <= SHOWN || doublings == twos {
            let (k, [u, v]) = (
                short(&(&odd << doublings)),
                terms.map(|term| short(&Ring::value(ring, &term))),
            );
            page.prose(4, &format!("k = {k}: U_k = {u}, V_k = {v}"));
        } else if doublings == SHOWN + 1 {
            page.line(4, "...");
        }
    }
}

//! The program against the published figures, and the verdicts on figures that are wrong.

use super::check::{Computed, compare};
use super::claim::{Claim, short_form};
use super::jobs::{Work, plan};
use super::*;
use crate::census::Kind;
use crate::cli::read::InputFile;
use crate::control::Control;

fn published() -> Vec<&'static Claim> {
    let rows = select(&[])
        .unwrap()
        .into_iter()
        .flat_map(|table| &table.rows);
    rows.map(|row| &row.claim).collect()
}

fn findings(header: &str, lines: &str, max: u128) -> Vec<(Computed, Status)> {
    let text = std::io::Cursor::new(format!("{header}\n{lines}\n"));
    let rows = rows(InputFile::new("mine.csv", text), drop).unwrap();
    let claims: Vec<&Claim> = rows.iter().map(|row| &row.claim).collect();
    let findings = check(&claims, Some(max), &Control::new()).unwrap();
    findings
        .iter()
        .map(|found| (found.computed, found.status))
        .collect()
}

fn base_set(line: &str, max: u128) -> (Computed, Status) {
    findings("bases,first_failure,safe_below,source", line, max)[0]
}

/// The Lucas kinds and the primes cost far more than the rest, so they stop sooner.
#[test]
fn the_published_figures_are_reproduced() {
    let is_slow = |claim: &&Claim| matches!(claim, Claim::Count { series, .. } if series.column.kind == Kind::Prime || series.column.kind.to_string().ends_with("lucas"));
    let (slow, quick): (Vec<&Claim>, Vec<&Claim>) = published().into_iter().partition(is_slow);
    for (claims, max, least) in [(slow, 10_000_000, 17), (quick, 25_000_000_000, 250)] {
        let findings = check(&claims, Some(max), &Control::new()).unwrap();
        let mut reproduced = 0;
        for (claim, found) in claims.iter().zip(findings) {
            let is_within = claim.reach() <= max;
            let expected = if is_within {
                Status::Reproduced
            } else {
                Status::Skipped
            };
            assert_eq!(found.status, expected, "{claim}: {found:?}");
            reproduced += usize::from(is_within);
        }
        assert!(reproduced >= least, "{reproduced}");
    }
}

#[test]
fn one_list_for_each_base_serves_all_its_rows() {
    let mut claims = published();
    claims.retain(|claim| claim.reach() <= 10u128.pow(12));
    let lists = plan(&claims).into_iter().filter_map(|job| match job.work {
        Work::List(column, _) => Some(column.to_string()),
        _ => None,
    });
    let widest = [
        "carmichael",
        "lucas",
        "lucas 1 -1",
        "almost-extra-strong-lucas",
        "lucas-carmichael",
    ];
    let others = [
        "frobenius 3 -5",
        "fermat 2",
        "fermat 3",
        "fermat 5",
        "fermat 7",
    ];
    assert_eq!(lists.collect::<Vec<_>>(), [widest, others].concat());
}

/// Counted in the first terms of OEIS A001567, A001262, A005935, A072276 and A000040.
#[test]
fn counts_of_any_form_and_bound_are_recomputed() {
    let lines = "fermat,2,,,340,0,\nfermat,2,,,341,1,\nfermat,2,,3,2000,5,\nstrong,2,,,8321,5,\n\
                 fermat,3,,,1000,6,\nfermat,3,true,,1000,5,\nstrong,3 2,,,1987021,3,\nbpsw,,,,1e5,0,\n\
                 prime,,,,97,25,\nprime,,true,,96,23,\nprime,,true,,1,0,\nprime,,,2,97,0,";
    for found in findings("kind,bases,odd,factors,bound,count,source", lines, 1 << 30) {
        assert_eq!(found.1, Status::Reproduced, "{found:?}");
    }
}

#[test]
fn a_wrong_base_set_is_given_its_true_first_failure() {
    let wrong = (Computed::Figure(2047), Status::Mismatch);
    for line in ["2,3277,3277,", "2,341,341,", "2,,2048,"] {
        assert_eq!(base_set(line, 1 << 64), wrong, "{line}");
    }
    assert_eq!(
        base_set("2,341,,", 1000),
        (Computed::NoFailure, Status::Mismatch)
    );
    assert_eq!(
        base_set("2,,2047,", 2046),
        (Computed::NoFailure, Status::Reproduced)
    );
    assert_eq!(base_set("2,2047,2000,", 2047).1, Status::Reproduced);
}

#[test]
fn a_first_failure_beyond_the_bound_is_still_tested() {
    let twelve = "2 3 5 7 11 13 17 19 23 29 31 37";
    let psi_12 = 318_665_857_834_031_151_167_461u128;
    let glance = |bases: &str, n: u128| base_set(&format!("{bases},{n},,"), 1);
    assert_eq!(glance(twelve, psi_12), (Computed::Passes, Status::Skipped));
    assert_eq!(glance("18", 9), (Computed::Passes, Status::Skipped));
    assert_eq!(
        glance("2 41", psi_12),
        (Computed::Witness(41), Status::Mismatch)
    );
    for n in [2, 2048, (1 << 89) - 1] {
        assert_eq!(
            glance("2", n),
            (Computed::NotOddComposite, Status::Mismatch)
        );
    }
}

#[test]
fn an_erratum_excuses_only_the_figure_that_it_records() {
    let line = "24251 2 3 7 61,46856248255981,46856248255981,";
    let first = 669_094_855_201;
    assert_eq!(
        base_set(line, 1 << 64),
        (Computed::Figure(first), Status::Erratum)
    );
    assert_eq!(
        base_set(line, 100),
        (Computed::AlsoPasses(first), Status::Skipped)
    );
    let (bases, n) = (vec![2, 3, 7, 61, 24251], 46_856_248_255_981);
    let claim = Claim::FirstFailure { bases, n };
    for figure in [None, Some(first + 2), Some(n)] {
        assert_eq!(compare(&claim, figure).status, Status::Mismatch);
    }
}

#[test]
fn every_erratum_of_a_base_set_is_an_earlier_failure() {
    let claims = published();
    for (claim, found) in claims
        .iter()
        .zip(check(&claims, Some(0), &Control::new()).unwrap())
    {
        if let (Claim::FirstFailure { n, .. }, Some(known)) = (claim, found.erratum) {
            assert_eq!(found.computed, Computed::AlsoPasses(known.correct));
            assert!(known.correct < *n);
        }
    }
}

#[test]
fn bounds_print_as_in_the_tables() {
    let bounds = [100, 1000, 2047, 4096, 25_000_000_000, 1 << 64];
    assert_eq!(
        bounds.map(short_form),
        ["100", "10^3", "2047", "2^12", "25*10^9", "2^64"]
    );
}

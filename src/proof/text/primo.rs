//! Primo's formats 3 and 4. PARI/GP's `primecertexport` writes format 4 too.
//!
//! It has sections of `key=value` lines. `[Candidate]` holds N, and `[1]`, `[2]`, ... hold the steps,
//! each for the q of the one before. The keys of a step tell its kind:
//!
//! | keys | step |
//! |---|---|
//! | S, B | n - 1 = S q, with the base B |
//! | S, Q | n + 1 = S q, with the Lucas sequence of P = 1 + Q mod 2 and Q |
//! | S, W, T, and J or A and B | n + 1 - W = S q is the order of a curve |
//!
//! Format 3 gives q as R in place of W, marks a hexadecimal value by a `$` after its key, and closes
//! with a step of `Type=0`, which only says that the last q is small.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::{Entries, Reasoning, TextLine, cofactor};
use crate::error::Result;
use crate::proof::step::{Elliptic, Inference, Linkage, Theorem, coefficients};

/// The text leaves each step's n out, so a short one could fill the memory with them.
const MAX_TOTAL_BITS: usize = 1 << 30;

/// Reads the lines from a heading on.
pub(super) fn read(lines: &[TextLine]) -> Result<Reasoning> {
    let (mut candidate, mut sections) = (None, Vec::new());
    for section in lines.chunk_by(|_, next| !next.text.starts_with('[')) {
        let start = section[0];
        let name = start.text.trim_matches(['[', ']']);
        let pairs = (section[1..].iter().filter(|line| !line.is_comment())).map(|&line| {
            let (key, value) = line.text.split_once('=').unwrap_or((line.text, ""));
            (line, key.trim(), value.trim())
        });
        let mut entries = Entries::new(start);
        let index = name.parse::<u64>().ok();
        for (line, key, value) in pairs {
            let value_in = |key: &str| match key.ends_with('$') {
                true => line.integer(value, 16),
                false => integer(line, value),
            };
            if key == "Format" && start.heading().is_some() && !matches!(value, "3" | "4") {
                return Err(line.error("of Primo's certificates, only formats 3 and 4 can be read"));
            } else if name == "Candidate" || index.is_some() {
                entries.insert(key.trim_end_matches('$'), value_in(key));
            }
        }
        match (index, name, &candidate) {
            (Some(_), ..) if entries.take("TYPE").is_ok_and(|kind| kind.is_zero()) => {}
            (Some(index), ..) => sections.push((index, entries)),
            (_, "Candidate", None) => candidate = Some(start.candidate(entries.take("N")?)?),
            (_, "Candidate", _) => {
                return Err(start.error("the certificate has a second candidate"));
            }
            _ => {}
        }
    }
    let n = candidate.ok_or_else(|| lines[0].error("the certificate lacks its [Candidate]"))?;
    sections.sort_by_key(|(index, _)| *index);
    let (mut steps, mut next, mut total) = (Vec::new(), IBig::from(n.clone()), 0);
    for (_, section) in sections {
        total += next.bit_len();
        if total > MAX_TOTAL_BITS {
            let limit = format!("the steps of a certificate may have {MAX_TOTAL_BITS} bits in all");
            return Err(section.start.error(limit));
        }
        let step = step(next, section)?;
        next = step.premises()[0].clone();
        steps.push(step);
    }
    Ok(Reasoning {
        n,
        steps,
        linkage: Linkage::Chain,
    })
}

fn step(n: IBig, mut section: Entries) -> Result<Inference> {
    let s = section.take("S")?;
    let stated = section.has("R").then(|| section.take("R")).transpose()?;
    // A stated q that does not fit becomes 0, on which the step fails.
    let q_of = |m: &IBig| {
        Some(cofactor(m, &s))
            .filter(|q| stated.as_ref().is_none_or(|r| r == q))
            .unwrap_or_default()
    };
    let theorem = if section.has("T") {
        let m = match &stated {
            Some(q) => &s * q,
            None => &n + 1u8 - section.take("W")?,
        };
        let curve = match section.has("J") {
            true => coefficients(&section.take("J")?),
            false => [section.take("A")?, section.take("B")?],
        };
        let q = q_of(&m);
        Theorem::Elliptic(Elliptic::through(&section.take("T")?, &curve, [m, s, q]))
    } else if section.has("Q") {
        let lucas_q = section.take("Q")?;
        Theorem::Bls15 {
            q: q_of(&(&n + 1u8)),
            lucas: [(1 + u8::from(lucas_q.bit(0))).into(), lucas_q],
        }
    } else {
        Theorem::pocklington(q_of(&(&n - 1u8)), section.take("B")?)
    };
    Ok(Inference { n, theorem })
}

/// A number that is hexadecimal after `$` or `0x`, and else decimal.
fn integer(line: TextLine, text: &str) -> Result<IBig> {
    let (sign, size) = text.split_at(usize::from(text.starts_with('-')));
    match size.strip_prefix('$').or_else(|| size.strip_prefix("0x")) {
        Some(digits) => line.integer(&format!("{sign}{digits}"), 16),
        None => line.integer(text, 10),
    }
}

//! The values of PARI/GP's `primecert`, as its manual gives them. A certificate is one of:
//!
//! - a prime below 2^64;
//! - a vector of steps `[N, t, s, a, [x, y]]`, in which the curve has the order N + 1 - t;
//! - `[N, [p, ...]]`, with primes of N - 1. One above 2^64 is `[p, a, certificate]`.

use dashu_int::ops::RemEuclid;
use dashu_int::{IBig, UBig};

use super::{Reasoning, TextLine, cofactor, is_digits};
use crate::error::Result;
use crate::proof::step::{Certified, Elliptic, Extent, Inference, Linkage, Theorem};

/// How deep vectors may nest. Each large prime of N - 1 takes three levels.
const MAX_DEPTH: usize = 600;

enum Term {
    Integer(IBig),
    Vector(Vec<Term>),
}

/// Whether a line is a number, or opens a vector. Primo's sections, such as `[1]`, do neither.
pub(super) fn is_start(line: &str) -> bool {
    match line.strip_prefix('[').map(str::trim_start) {
        Some(rest) => {
            rest.starts_with('[') || is_digits(rest.split(',').next().unwrap_or(rest).trim())
        }
        None => !line.is_empty() && is_digits(line),
    }
}

/// Reads the certificate that fills these lines.
pub(super) fn read(lines: &[TextLine]) -> Result<Reasoning> {
    let term = term(lines)?;
    let (mut steps, mut linkage) = (Vec::new(), Linkage::Chain);
    let n = match &term {
        Term::Vector(all) if matches!(all.first(), Some(Term::Vector(_))) => {
            steps = all
                .iter()
                .map(elliptic)
                .collect::<Option<_>>()
                .unwrap_or_default();
            steps.first().map(|step| step.n.clone())
        }
        _ => {
            linkage = Linkage::Tree;
            factored(&term, &mut steps).cloned()
        }
    };
    let n =
        n.ok_or_else(|| lines[0].error("this vector does not have the form of a certificate"))?;
    let n = lines[0].candidate(n)?;
    Ok(Reasoning { n, steps, linkage })
}

fn elliptic(step: &Term) -> Option<Inference> {
    use Term::{Integer, Vector};
    let Vector(step) = step else { return None };
    let [
        Integer(n),
        Integer(t),
        Integer(s),
        Integer(a),
        Vector(point),
    ] = &step[..]
    else {
        return None;
    };
    let [Integer(x), Integer(y)] = &point[..] else {
        return None;
    };
    let (b, m) = (y.pow(2) - x.pow(3) - a * x, n + 1u8 - t);
    let theorem = Theorem::Elliptic(Elliptic {
        a: a.clone(),
        b: if n.is_zero() {
            b
        } else {
            b.rem_euclid(n).into()
        },
        x: x.clone(),
        y: y.clone(),
        s: s.clone(),
        q: cofactor(&m, s),
        m,
    });
    Some(Inference {
        n: n.clone(),
        theorem,
    })
}

/// Adds the steps of a certificate on N - 1, and returns its N.
fn factored<'a>(certificate: &'a Term, steps: &mut Vec<Inference>) -> Option<&'a IBig> {
    use Term::{Integer, Vector};
    let pair = match certificate {
        Integer(n) => return Some(n),
        Vector(pair) => pair,
    };
    let [Integer(n), Vector(entries)] = &pair[..] else {
        return None;
    };
    let (place, mut primes) = (steps.len(), Vec::new());
    steps.push(Inference {
        n: n.clone(),
        theorem: Theorem::Small,
    });
    for entry in entries {
        let (q, a) = match entry {
            Integer(q) => (q, None),
            Vector(triple) => {
                let [Integer(q), Integer(a), proof] = &triple[..] else {
                    return None;
                };
                factored(proof, steps)?;
                (q, Some(a.clone()))
            }
        };
        primes.push(Certified { q: q.clone(), a });
    }
    steps[place].theorem = Theorem::Factored(Extent::CubeRoot, primes);
    Some(n)
}

/// An integer or a vector, which may go on over several lines.
fn term(lines: &[TextLine]) -> Result<Term> {
    let mut open: Vec<Vec<Term>> = Vec::new();
    // A term that waits for a comma or a bracket.
    let mut last: Option<Term> = None;
    for line in lines {
        let misplaced = || line.error("the certificate's brackets and commas do not match");
        for piece in line.text.split_inclusive(['[', ',', ']']) {
            let digits = piece.trim_end_matches(['[', ',', ']']).trim();
            if !digits.is_empty()
                && last
                    .replace(Term::Integer(line.integer(digits, 10)?))
                    .is_some()
            {
                return Err(misplaced());
            }
            match piece.chars().last() {
                Some('[') if last.is_some() => return Err(misplaced()),
                Some('[') if open.len() == MAX_DEPTH => {
                    return Err(line.error(format_args!(
                        "a certificate may nest {MAX_DEPTH} vectors at most"
                    )));
                }
                Some('[') => open.push(Vec::new()),
                Some(',') => {
                    let (vector, term) = open.last_mut().zip(last.take()).ok_or_else(misplaced)?;
                    vector.push(term);
                }
                Some(']') => {
                    let mut vector = open.pop().ok_or_else(misplaced)?;
                    vector.extend(last.take());
                    last = Some(Term::Vector(vector));
                }
                _ => {}
            }
        }
        if let Some(term) = last.take_if(|_| open.is_empty()) {
            return Ok(term);
        }
    }
    Err(lines[0].error("the certificate that starts here is cut short"))
}

/// The text of a chain of curves. With none, n stands for itself.
pub(in crate::proof) fn write(n: &UBig, steps: &[Inference]) -> String {
    let step = |Inference { n, theorem }: &Inference| match theorem {
        Theorem::Elliptic(Elliptic { a, x, y, m, s, .. }) => {
            Some(format!("[{n}, {}, {s}, {a}, [{x}, {y}]]", n + 1u8 - m))
        }
        _ => None,
    };
    match steps.iter().filter_map(step).collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => format!("{n}\n"),
        steps => format!("[{steps}]\n"),
    }
}

//! The text of Math::Prime::Util, as its manual gives it under `verify_prime`.
//!
//! After the heading come `Proof for:` and blocks that start with `Type`. Each further line holds a
//! name and a value. The module also reads the types `Lucas`, `ECPP3` and `ECPP4`, and so do we. Like
//! the module, we pass over any line that a block does not need.

use dashu_int::{IBig, UBig};

use super::{Entries, Reasoning, TextLine, cofactor, is_digits};
use crate::error::Result;
use crate::proof::step::{Certified, Elliptic, Extent, Inference, Linkage, Theorem, coefficients};

pub(super) const HEADING: &str = "[MPU - Primality Certificate]";

/// Reads the lines from a heading on.
pub(super) fn read(lines: &[TextLine]) -> Result<Reasoning> {
    let (mut blocks, mut base) = (Vec::<Entries>::new(), 10);
    for &line in lines[1..].iter().filter(|line| !line.is_comment()) {
        let (name, value) = line
            .text
            .split_once(char::is_whitespace)
            .unwrap_or((line.text, ""));
        // Whatever follows a value is a comment.
        let value = value.trim_start();
        let value = value
            .split(|c: char| c.is_whitespace() || "#;/(".contains(c))
            .next()
            .unwrap_or(value);
        let value = value.trim_end_matches(['.', ',']);
        match (name.to_ascii_lowercase().as_str(), value, blocks.last_mut()) {
            ("base", "10", _) => base = 10,
            ("base", "16", _) => base = 16,
            ("base", "62", _) => base = 62,
            ("base", ..) if is_digits(value) => {
                return Err(line.error("a certificate's base is 10, 16 or 62"));
            }
            ("proof", "for:", None) => blocks.push(Entries::new(line)),
            ("proof", "for:", _) => {
                return Err(line.error("the certificate has a second 'Proof for:'"));
            }
            ("type", _, Some(_)) => blocks.push(Entries::new(line)),
            ("type", _, None) => return Err(line.error("the certificate needs 'Proof for:' here")),
            // Dashes close a block of the type BLS5, in which a value may be left out.
            (_, _, Some(block)) if name.starts_with('-') => block.insert("-", Ok(IBig::ZERO)),
            (_, value, Some(block)) if !block.has("-") => {
                block.insert(name, line.integer(value, base))
            }
            _ => {}
        }
    }
    let mut blocks = blocks.into_iter();
    let mut claim =
        (blocks.next()).ok_or_else(|| lines[0].error("the certificate lacks 'Proof for:'"))?;
    let n = claim.take("N").and_then(|n| claim.start.candidate(n))?;
    let steps = blocks.map(step).collect::<Result<_>>()?;
    Ok(Reasoning {
        n,
        steps,
        linkage: Linkage::Tree,
    })
}

fn step(mut block: Entries) -> Result<Inference> {
    let kind = block
        .start
        .text
        .split_whitespace()
        .nth(1)
        .unwrap_or_default()
        .to_ascii_uppercase();
    let n = block.take("N")?;
    let theorem = match kind.as_str() {
        "SMALL" => Theorem::Small,
        "POCKLINGTON" => Theorem::pocklington(block.take("Q")?, block.take("A")?),
        "BLS3" => Theorem::Bls3 {
            q: block.take("Q")?,
            a: block.take("A")?,
        },
        "BLS15" => Theorem::Bls15 {
            q: block.take("Q")?,
            lucas: [block.take("LP")?, block.take("LQ")?],
        },
        "BLS5" => {
            // Q[0] is 2, and so is each A that is not given.
            let primes = std::iter::once(2.into()).chain(numbered_primes(&mut block)?);
            let certified = |(i, q)| {
                let name = format!("A[{i}]");
                let a = if block.has(&name) {
                    block.take(&name)?
                } else {
                    2.into()
                };
                Ok(Certified { q, a: Some(a) })
            };
            Theorem::Factored(
                Extent::Bls5,
                primes.enumerate().map(certified).collect::<Result<_>>()?,
            )
        }
        "LUCAS" => Theorem::Lucas {
            primes: numbered_primes(&mut block)?,
            a: block.take("A")?,
        },
        "ECPP" => {
            let (m, q) = (block.take("M")?, block.take("Q")?);
            Theorem::Elliptic(Elliptic {
                a: block.take("A")?,
                b: block.take("B")?,
                x: block.take("X")?,
                y: block.take("Y")?,
                s: cofactor(&m, &q),
                m,
                q,
            })
        }
        "ECPP3" | "ECPP4" => {
            let curve = match kind.as_str() {
                "ECPP3" => [block.take("A")?, block.take("B")?],
                _ => coefficients(&block.take("J")?),
            };
            let (s, q) = (block.take("S")?, block.take("R")?);
            Theorem::Elliptic(Elliptic::through(
                &block.take("T")?,
                &curve,
                [&s * &q, s, q],
            ))
        }
        _ => return Err(block.start.error("a certificate has no block of this type")),
    };
    Ok(Inference { n, theorem })
}

/// `Q[1]`, `Q[2]` and so on.
fn numbered_primes(block: &mut Entries) -> Result<Vec<IBig>> {
    let names = (1..).map(|i| format!("Q[{i}]"));
    names
        .map_while(|name| block.has(&name).then(|| block.take(&name)))
        .collect()
}

/// The text of a proof that the search has found.
pub(in crate::proof) fn write(n: &UBig, steps: &[Inference]) -> String {
    let mut text = format!("{HEADING}\nVersion 1.0\n\nProof for:\nN {n}\n");
    for Inference { n, theorem } in steps {
        let (kind, values) = match theorem {
            Theorem::Small => ("Small", String::new()),
            Theorem::Elliptic(Elliptic {
                a, b, x, y, m, q, ..
            }) => (
                "ECPP",
                format!("A {a}\nB {b}\nM {m}\nQ {q}\nX {x}\nY {y}\n"),
            ),
            Theorem::Bls3 { q, a } => ("BLS3", format!("Q {q}\nA {a}\n")),
            Theorem::Bls15 { q, lucas: [lp, lq] } => {
                ("BLS15", format!("Q {q}\nLP {lp}\nLQ {lq}\n"))
            }
            Theorem::Lucas { .. } => unreachable!("the search takes no such step"),
            Theorem::Factored(_, primes) => {
                let numbered = primes.iter().enumerate();
                let qs =
                    (numbered.clone().skip(1)).map(|(i, prime)| format!("Q[{i}] {}\n", prime.q));
                let bases = numbered
                    .flat_map(|(i, prime)| prime.a.as_ref().map(|a| format!("A[{i}] {a}\n")));
                ("BLS5", qs.chain(bases).chain(["----\n".into()]).collect())
            }
        };
        text += &format!("\nType {kind}\nN {n}\n{values}");
    }
    text
}

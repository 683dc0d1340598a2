//! Numbers that fill a block of lines: hexadecimal dumps, and digits that go on after a `\`.

use super::forms::starts_with_digit;
use super::lines::{Lines, MAX_LINE};
use super::value::{bad, is_blank, uncommented};
use crate::error::Result;

/// Whether these are three or more groups as RFCs and OpenSSL print them, with a letter among them.
pub(super) fn looks_hexadecimal(text: &str) -> bool {
    let is_made_of = |mark, width| {
        let mut groups = text.trim_end_matches(':').split(mark);
        groups.clone().count() > 2 && groups.all(|group| group.len() == width)
    };
    is_hexadecimal(text)
        && text.contains(char::is_alphabetic)
        && (is_made_of(' ', 8) || is_made_of(':', 2))
}

fn is_hexadecimal(text: &str) -> bool {
    (text.bytes()).all(|b| b.is_ascii_hexdigit() || b" \t:".contains(&b))
}

/// Whether this is a line such as `prime:` or `G: 2 (0x2)`, and no row of bytes.
pub(super) fn is_label(text: &str) -> bool {
    let (name, _) = text.trim().split_once(':').unwrap_or_default();
    name.starts_with(char::is_alphabetic)
        && (name.len() == 1 || name.len() > 2 && !is_hexadecimal(name))
}

/// The number whose block begins with `first`, on line `number`. One bad line spoils all of it.
pub(super) fn hexadecimal(first: &str, number: u64, lines: &mut Lines) -> Result<Result<String>> {
    let (mut digits, mut fault) = (String::from("0x"), None);
    let mut add = |text: &str| {
        let text = uncommented(text).trim_start_matches("0x");
        let mut others = text.matches(|c: char| !c.is_ascii_hexdigit());
        if let Some(stray) = others.find(|c| !is_hexadecimal(c)) {
            let why = "stands in this block, and is no hexadecimal digit";
            fault.get_or_insert(bad(stray, why));
        } else if digits.len() <= MAX_LINE {
            digits.extend(text.matches(|c: char| c.is_ascii_hexdigit()));
        }
    };
    add(first);
    let mut below = number + 1;
    while let Some(text) = lines
        .peek(below)?
        .filter(|text| !is_blank(text) && !is_label(text))
    {
        add(text);
        below += 1;
        lines.skip_to(below);
    }
    Ok(fault.map_or(Ok(digits), Err))
}

/// `text` with the lines from number `below` on that its last digits go on in, as bc and Mathematica
/// write a long number, and the number of the line after them.
pub(super) fn continued(text: &str, mut below: u64, lines: &mut Lines) -> Result<(String, u64)> {
    let mut text = uncommented(text).to_owned();
    while let [.., b'0'..=b'9', b'\\'] = text.as_bytes()
        && text.len() <= MAX_LINE
        && let Some(next) = lines.peek(below)?.map(|next| next.trim_start_matches('>'))
        && starts_with_digit(next)
    {
        text.pop();
        text.push_str(uncommented(next));
        below += 1;
    }
    Ok((text, below))
}

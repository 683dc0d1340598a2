//! Certificates as text. This file finds them in a text, and each format has a file of its own.
//!
//! A reader refuses only what it cannot understand. Whether the values prove anything is left to the
//! verifier.

mod mpu;
mod pari;
mod primo;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Display;

use dashu_int::{IBig, UBig, Word};
pub(super) use mpu::write as write_mpu;
pub(super) use pari::write as write_pari;

use super::step::{Inference, Linkage};
use crate::arith::Natural;
use crate::criteria::is_prime;
use crate::error::{Error, Result};

/// The longest number in a certificate: 78,913 digits. One step of that size takes an hour or so.
const MAX_VALUE_BITS: usize = 1 << 18;
/// The memory for the lines of one certificate, and what each takes besides its text.
const MAX_BYTES: usize = 256 << 20;
const LINE_OVERHEAD: usize = 64;
const FORMATS: &str = "in the format of Math::Prime::Util, PARI/GP or Primo";

/// What a certificate says.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Reasoning {
    pub(super) n: UBig,
    pub(super) steps: Vec<Inference>,
    pub(super) linkage: Linkage,
}

/// A line without the space around it, and its number from 1.
#[derive(Clone, Copy)]
struct TextLine<'a> {
    number: usize,
    text: &'a str,
}

/// Finds the certificates in a text, and holds the lines of only one at a time.
pub(super) struct Finder<I> {
    source: I,
    /// How many lines the source has given, and those of them that are still to be looked at.
    count: usize,
    waiting: VecDeque<(usize, String)>,
    is_empty: bool,
}

impl<I: Iterator<Item: AsRef<str>>> Finder<I> {
    pub(super) fn new(source: I) -> Self {
        Self {
            source,
            count: 0,
            waiting: VecDeque::new(),
            is_empty: true,
        }
    }

    /// The next line, if there is one and it `fits`.
    fn take_if(&mut self, fits: impl Fn(TextLine) -> bool) -> Option<(usize, String)> {
        if self.waiting.is_empty()
            && let Some(line) = self.source.next()
        {
            self.count += 1;
            let line = line.as_ref().trim_start_matches('\u{feff}').trim();
            // Math::Prime::Util's text has no last line end, so the next heading may share its line.
            let before = line
                .strip_suffix(mpu::HEADING)
                .filter(|rest| !rest.is_empty());
            let texts = [before.or(Some(line)), before.and(Some(mpu::HEADING))]
                .into_iter()
                .flatten();
            self.waiting
                .extend(texts.map(|text| (self.count, text.trim_end().to_owned())));
        }
        let is_taken = self.waiting.front().is_some_and(|line| fits(line.into()));
        is_taken.then(|| self.waiting.pop_front())?
    }

    /// Passes over text up to the next heading, which must be Math::Prime::Util's. No other format
    /// allows text before it.
    fn pass_over(&mut self, stray: TextLine) -> Result<()> {
        while self
            .take_if(|line| line.heading().is_none() && !line.text.starts_with("[["))
            .is_some()
        {}
        match self.waiting.front().map(TextLine::from) {
            Some(line) if line.heading() == Some("MPU") => Ok(()),
            _ => Err(stray.error(format_args!("this is no certificate {FORMATS}"))),
        }
    }

    /// The next certificate, with its own text. After an error it goes on with the one that follows.
    pub(super) fn find(&mut self) -> Result<Option<(Reasoning, String)>> {
        while self.take_if(|line| line.is_comment()).is_some() {}
        let was_empty = std::mem::take(&mut self.is_empty);
        let Some(first) = self.take_if(|_| true) else {
            let none = || Error::invalid(format!("there is no certificate {FORMATS}"));
            return if was_empty { Err(none()) } else { Ok(None) };
        };
        let start = TextLine::from(&first);
        // A number that is no certificate by itself may be part of the text before a heading.
        if is_digits(start.text) && !start.text.parse().is_ok_and(is_prime) {
            while self.take_if(|line| line.is_comment()).is_some() {}
            if self.waiting.front().is_some_and(|next| {
                next.1.starts_with(mpu::HEADING) || !TextLine::from(next).is_start()
            }) {
                return self.pass_over(start).and_then(|()| self.find());
            }
        } else if !start.is_start() {
            return self.pass_over(start).and_then(|()| self.find());
        }
        let is_headed = start.heading().is_some();
        let depth =
            |text: &str| text.matches('[').count() as i64 - text.matches(']').count() as i64;
        let (mut open, mut bytes, mut own) = (depth(start.text), 0, vec![first.clone()]);
        while (is_headed || open > 0)
            && let Some(line) =
                self.take_if(|line| line.heading().is_none() && !(is_headed && line.is_start()))
        {
            (open, bytes) = (open + depth(&line.1), bytes + line.1.len() + LINE_OVERHEAD);
            own.extend((bytes <= MAX_BYTES).then_some(line));
        }
        let lines: Vec<TextLine> = own.iter().map(TextLine::from).collect();
        let reasoning = match start.heading() {
            _ if bytes > MAX_BYTES => Err(start.error(format_args!(
                "a certificate may have {} MiB at most",
                MAX_BYTES >> 20
            ))),
            Some("MPU") => mpu::read(&lines),
            Some("PRIMO") => primo::read(&lines),
            Some(_) => Err(start.error("this kind of certificate is not known")),
            None => pari::read(&lines),
        }?;
        Ok(Some((
            reasoning,
            lines.iter().flat_map(|line| [line.text, "\n"]).collect(),
        )))
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|c| c.is_ascii_digit())
}

impl<'a> From<&'a (usize, String)> for TextLine<'a> {
    fn from((number, text): &'a (usize, String)) -> Self {
        Self {
            number: *number,
            text,
        }
    }
}

impl TextLine<'_> {
    /// The program that a line such as `[MPU - Primality Certificate]` names.
    fn heading(&self) -> Option<&str> {
        let (program, _) =
            (self.text.strip_prefix('[')?).split_once(" - Primality Certificate]")?;
        Some(program)
    }

    fn is_start(&self) -> bool {
        self.heading().is_some() || pari::is_start(self.text)
    }

    fn is_comment(&self) -> bool {
        self.text.is_empty() || self.text.starts_with('#') || self.text.starts_with("\\\\")
    }

    fn error(&self, what: impl Display) -> Error {
        Error::invalid(format!("line {}: {what}", self.number))
    }

    /// The value of some digits on this line, which may have a minus sign. Up to base 36 a letter's
    /// case does not count; in base 62 the capitals come first.
    fn integer(&self, text: &str, base: u8) -> Result<IBig> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        let value = |c: u8| match c {
            b'0'..=b'9' => c - b'0',
            b'a'..=b'z' if base > 36 => c - b'a' + 36,
            _ if c.is_ascii_alphabetic() => c.to_ascii_uppercase() - b'A' + 10,
            _ => u8::MAX,
        };
        let malformed = || {
            self.error(format_args!(
                "the certificate needs an integer in base {base} here"
            ))
        };
        if digits.is_empty() || digits.bytes().any(|c| value(c) >= base) {
            return Err(malformed());
        }
        let too_long = || {
            self.error(format_args!(
                "a number in a certificate may have {MAX_VALUE_BITS} bits at most"
            ))
        };
        if digits.len() > MAX_VALUE_BITS {
            return Err(too_long());
        }
        let size = match base {
            ..=36 => UBig::from_str_radix(digits, base.into()),
            _ => UBig::from_digits(
                base.into(),
                &Vec::from_iter(digits.bytes().map(value).map(Word::from)),
            ),
        };
        let size = size.map_err(|_| malformed())?;
        match size.bits() > MAX_VALUE_BITS {
            true => Err(too_long()),
            false if digits.len() < text.len() => Ok(-IBig::from(size)),
            false => Ok(size.into()),
        }
    }

    /// The number that a certificate is for.
    fn candidate(&self, n: IBig) -> Result<UBig> {
        UBig::try_from(n).map_err(|_| self.error("the certificate is for a negative number"))
    }
}

/// The named values of one block or section. A name's letter case does not count. A bad value is
/// an error only when it is taken, so words that the proof has no use for do no harm.
struct Entries<'a> {
    start: TextLine<'a>,
    values: BTreeMap<String, Result<IBig>>,
}

impl<'a> Entries<'a> {
    fn new(start: TextLine<'a>) -> Self {
        Self {
            start,
            values: BTreeMap::new(),
        }
    }

    /// The first value of a name stands.
    fn insert(&mut self, name: &str, value: Result<IBig>) {
        self.values
            .entry(name.to_ascii_uppercase())
            .or_insert(value);
    }

    fn has(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    fn take(&mut self, name: &str) -> Result<IBig> {
        let missing = || {
            Err(self
                .start
                .error(format_args!("this part of the certificate lacks {name}")))
        };
        self.values.remove(name).unwrap_or_else(missing)
    }
}

/// The one of s and q that a format leaves out. If the division is not exact, m = s q fails later.
fn cofactor(m: &IBig, divisor: &IBig) -> IBig {
    if divisor.is_zero() {
        IBig::ZERO
    } else {
        m / divisor
    }
}

//! Numbers, expressions and lists, computed exactly and within stated limits.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = { "+" | "-" } power
//! power   = postfix [ ("^" | "**") signed ]
//! postfix = atom [ "!" | "#" ]
//! atom    = literal | "(" sum ")"
//! ```
//!
//! Intermediate values are fractions, so `1.5*10^9` is exact. Only the result must be whole. There
//! is no `n!!`, which some programs read as `(n!)!` and others as the double factorial.

mod fault;
mod fraction;
pub(super) mod literal;

use std::fmt::Display;

use dashu_int::IBig;

pub(super) use self::fault::MAX_TERMS;
use self::fault::{Fault, MAX_NESTING};
use self::fraction::Fraction;
use crate::cli::write::quote;
use crate::error::{Error, Result};

/// The numbers in a list, once its ranges are written out.
pub(crate) const MAX_LIST: usize = 1_000;

/// The value of a number or expression. An error quotes the text.
pub(crate) fn parse(text: &str) -> Result<IBig> {
    let plain = literal::plain_forms(text);
    let mut expression = Expression {
        rest: &plain,
        nesting: 0,
        terms: 0,
    };
    expression
        .whole_text()
        .map_err(|fault| Error::invalid(format!("{} {fault}", quote(text.trim()))))
}

/// The value of a number or expression that must lie from `low` to `high`.
pub(crate) fn parse_within<T>(text: &str, low: T, high: T) -> Result<T>
where
    T: Copy + Into<IBig> + TryFrom<IBig>,
{
    narrow(parse(text)?, low, high)
        .map_err(|range| Error::invalid(format!("{} is out of range: {range}", quote(text.trim()))))
}

/// `value` as a `T` from `low` to `high`, or else the words that state this range.
pub(crate) fn narrow<T>(value: IBig, low: T, high: T) -> Result<T, String>
where
    T: Copy + Into<IBig> + TryFrom<IBig>,
{
    let (low, high): (IBig, IBig) = (low.into(), high.into());
    let name = |end: &IBig| match u128::try_from(end) {
        Ok(end) if end == 1 << 64 => "2^64".to_owned(),
        Ok(end) if end == 1 << 96 => "2^96".to_owned(),
        Ok(end) if end == (1 << 64) - 1 => "2^64 - 1".to_owned(),
        _ => end.to_string(),
    };
    (low <= value && value <= high)
        .then(|| T::try_from(value).ok())
        .flatten()
        .ok_or_else(|| format!("it must be from {} to {}", name(&low), name(&high)))
}

/// The numbers of a list such as `2,3,10..20`, in the order given.
pub(crate) fn parse_list(text: &str) -> Result<Vec<IBig>> {
    let refuse =
        |what: &str, why: &dyn Display| Error::invalid(format!("{} {why}", quote(what.trim())));
    let words: Vec<&str> = text.trim().split(' ').collect();
    let is_number = |word: &&str| !word.starts_with('0') && literal::is_digits(word);
    if words.len() > 1 && words.iter().all(is_number) {
        return Err(refuse(
            text,
            &"has spaces: separate numbers by commas, and group digits by _",
        ));
    }
    let mut numbers = Vec::new();
    for item in literal::plain_forms(text).split(',') {
        if item.trim().is_empty() {
            return Err(refuse(
                text,
                &"has an empty item: a list looks like 2,3,10..20",
            ));
        }
        let (first, last) = match item.split_once("..") {
            Some((first, last))
                if first.trim().is_empty() || last.trim().is_empty() || last.starts_with('.') =>
            {
                return Err(refuse(item, &"is not a range: a range looks like 2..10"));
            }
            Some((first, last)) => (parse(first)?, parse(last)?),
            None => parse(item).map(|number| (number.clone(), number))?,
        };
        if first > last {
            return Err(refuse(
                item,
                &"is an empty range: its lower end comes first",
            ));
        }
        match usize::try_from(last - &first) {
            Ok(steps) if steps < MAX_LIST - numbers.len() => {
                numbers.extend((0..=steps).map(|step| &first + step));
            }
            _ => {
                return Err(refuse(
                    text,
                    &format_args!("has more than {MAX_LIST} numbers"),
                ));
            }
        }
    }
    Ok(numbers)
}

/// What is left to read of an expression, and how much of each limit it has used.
struct Expression<'a> {
    rest: &'a str,
    nesting: usize,
    terms: usize,
}

impl Expression<'_> {
    fn whole_text(&mut self) -> Result<IBig, Fault> {
        let value = self.sum()?;
        if !self.rest.trim_start().is_empty() {
            return Err(Fault::Syntax);
        }
        value.whole().ok_or(Fault::NotWhole)
    }

    fn sum(&mut self) -> Result<Fraction, Fault> {
        let mut sum = self.product()?;
        // The sign is left for `signed`: a - b*c is a + (-b)*c.
        while self.rest.trim_start().starts_with(['+', '-']) {
            sum = sum.plus(&self.product()?)?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Fraction, Fault> {
        let mut product = self.signed()?;
        loop {
            if self.take("*") {
                product = product.times(&self.signed()?)?;
            } else if self.take("/") {
                product = product.times(&self.signed()?.inverse()?)?;
            } else {
                return Ok(product);
            }
        }
    }

    fn signed(&mut self) -> Result<Fraction, Fault> {
        let mut negative = false;
        loop {
            if self.take("-") {
                negative = !negative;
            } else if !self.take("+") {
                break;
            }
        }
        let value = self.power()?;
        Ok(if negative { value.negated() } else { value })
    }

    fn power(&mut self) -> Result<Fraction, Fault> {
        let base = self.postfix()?;
        if !self.take("^") && !self.take("**") {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        base.power(exponent.whole().ok_or(Fault::Root)?)
    }

    /// No space may stand before the mark, since in a file ` #` starts a comment.
    fn postfix(&mut self) -> Result<Fraction, Fault> {
        let value = self.atom()?;
        let product = match self.rest.as_bytes().first() {
            Some(b'!') => Fraction::factorial,
            Some(b'#') => Fraction::primorial,
            _ => return Ok(value),
        };
        self.rest = &self.rest[1..];
        product(value)
    }

    fn atom(&mut self) -> Result<Fraction, Fault> {
        if self.take("(") {
            let value = self.nested(Self::sum)?;
            return self.take(")").then_some(value).ok_or(Fault::Syntax);
        }
        let (literal, rest) = literal::scan(self.rest.trim_start()).ok_or(Fault::Syntax)?;
        self.rest = rest;
        self.terms += 1;
        if self.terms > MAX_TERMS {
            return Err(Fault::TooLong);
        }
        Fraction::of(&literal)
    }

    fn nested(
        &mut self,
        rule: fn(&mut Self) -> Result<Fraction, Fault>,
    ) -> Result<Fraction, Fault> {
        if self.nesting == MAX_NESTING {
            return Err(Fault::TooDeep);
        }
        self.nesting += 1;
        let value = rule(self);
        self.nesting -= 1;
        value
    }

    fn take(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }
}

#[cfg(test)]
mod tests;

//! JSON objects, in an array or one after another, read one at a time by serde_json.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::error::Category;
use serde_json::value::RawValue;

use super::lines::{Line, Lines, MAX_LINE};
use super::table::Row;
use super::value::is_blank;
use crate::error::Result;

/// Puts the next object of the line into `row`, if there is one. An object may go on over more
/// lines, and `line` is then its last.
pub(super) fn take(row: &mut Row, line: &mut Line, lines: &mut Lines) -> Result<bool> {
    let (first, start) = (line.number, std::mem::take(&mut line.resume));
    let rest = line.text[start..].trim_start_matches(['[', ']', ',', ' ', '\t']);
    if rest.is_empty() || is_blank(&line.text) {
        return Ok(false);
    }
    let start = line.text.len() - rest.len();
    // Each line that could close the object costs a new try, so the tries share the limit of size.
    let (mut tried, mut next) = (0, Line::default());
    let why = loop {
        let mut parser = serde_json::Deserializer::from_str(&line.text[start..]);
        match parser.deserialize_map(&mut *row).map_err(|e| e.classify()) {
            Ok(()) => {
                line.resume = start + parser.into_iter::<IgnoredAny>().byte_offset();
                // Of an object with many lines, only what follows it is kept.
                if line.number > first {
                    line.text
                        .drain(..std::mem::replace(&mut line.resume, 1) - 1);
                }
                return Ok(true);
            }
            Err(Category::Eof) => tried += line.text.len() - start,
            Err(Category::Data) => break "a JSON object is expected here",
            Err(_) => break "the JSON object that begins here is not well formed",
        }
        let mut may_close = false;
        while !may_close && line.text.len() - start <= MAX_LINE && lines.read(&mut next)? {
            line.text.extend(["\n", &next.text]);
            (line.number, may_close) = (next.number, next.text.contains('}'));
        }
        if tried.max(line.text.len() - start) > MAX_LINE {
            break "the JSON object that begins here is too long";
        } else if !may_close {
            break "the file ends inside a JSON object";
        }
    };
    Err(lines.error(first, why))
}

/// The members go into the row in their order. A map would keep only one of two with the same key.
impl<'a> Visitor<'a> for &mut Row {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<(), A::Error> {
        self.clear();
        while let Some((key, value)) = map.next_entry()? {
            let mut key = as_cell(key);
            if key.contains(char::is_uppercase) {
                key = key.to_lowercase().into();
            }
            self.push(&key, &as_cell(value));
        }
        Ok(())
    }
}

/// A string without its quotes, nothing for `null`, and anything else as it is written, so that a
/// long number keeps its digits.
fn as_cell(value: &RawValue) -> Cow<'_, str> {
    match value.get() {
        "null" => "".into(),
        raw if !raw.starts_with('"') => raw.into(),
        raw if !raw.contains('\\') => raw[1..raw.len() - 1].into(),
        raw => serde_json::from_str(raw).map_or(raw.into(), Cow::Owned),
    }
}

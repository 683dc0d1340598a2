//! Lists, which have any count of numbers on a line.

use super::cells::{Cells, SPACES};
use super::forms::bracketed;
use super::lines::{Line, Lines};
use super::number::literal::is_digits;
use super::sample::best_split;
use super::value::{self, uncommented};
use crate::error::Result;

/// The next item of the line, which may be empty. `items` is `None` until a line has shown the
/// delimiter.
pub(super) fn next_item<'a>(
    items: &'a mut Option<Cells>,
    line: &'a mut Line,
    lines: &mut Lines,
) -> Result<&'a str> {
    let mut item = "";
    if line.resume == 0 {
        let text = uncommented(&line.text);
        // In R, `[,1] [,2]` heads a matrix, and `[[1]]` heads a vector.
        let is_column =
            |word: &str| word.starts_with("[,") && is_digits(word[2..].trim_end_matches(']'));
        let position = text
            .strip_prefix("[[")
            .and_then(|rest| rest.strip_suffix("]]"));
        if text.split_whitespace().all(is_column)
            || position.is_some_and(is_digits)
                && lines.peek(line.number + 1)?.and_then(r_vector).is_some()
        {
            return Ok("");
        }
        item = r_vector(text).or(bracketed(text)).unwrap_or(text);
        match items {
            Some(items) => items.split(item),
            None => *items = delimiter(item).map(|delimiter| Cells::of(item, delimiter)),
        }
    }
    if let Some(items) = items {
        item = items.get(line.resume);
        line.resume = Some(line.resume + 1)
            .filter(|&at| at < items.len())
            .unwrap_or(0);
    }
    let item = item.trim_matches(|c| matches!(c, '[' | ']' | '{' | '}' | ',' | ';' | ' ' | '\t'));
    // A bracket without its partner is the list's own.
    Ok(match (item.starts_with('('), item.ends_with(')')) {
        (true, _) if !item.contains(')') => item.trim_start_matches('('),
        (_, true) if !item.contains('(') => item.trim_end_matches(')'),
        _ => item,
    })
}

/// What follows the position that R prints before each line of a vector, as in `[1] 97 341`, or
/// of a matrix, as in `[1,] 97 341`.
fn r_vector(text: &str) -> Option<&str> {
    let (position, rest) = text.trim().strip_prefix('[')?.split_once(']')?;
    (is_digits(position.trim_end_matches(',')) && rest.starts_with([' ', '\t'])).then_some(rest)
}

/// The delimiter of a list, if this line of it shows one. The spaces of `2^31 - 1` do not.
fn delimiter(text: &str) -> Option<u8> {
    let text = text.trim_matches(['(', ')', ']', '}', ';', ' ']);
    if value::word(text).is_some() {
        return None;
    }
    let (delimiter, cells) = best_split(text);
    let is_operator = |cell: &String| cell.len() == 1 && "+-*/^".contains(cell);
    let is_list = delimiter != SPACES || cells.len() > 1 && !cells.iter().any(is_operator);
    is_list.then_some(delimiter)
}

//! Lists, which have any count of numbers on a line, and the wrappers that programs put around them.

use super::cells::{Cells, SPACES, is_grouped};
use super::number::literal::is_digits;
use super::value::{self, best_split};

/// The names that make a list of what is in their brackets. `fib(100)` is none.
const MAKERS: &str =
    "array np.array numpy.array c list set tuple vec! vector any bigint int64 uint64 &";
/// The members of a prime tuple are no further apart.
const TUPLE_WIDTH: u8 = 100;

#[derive(Default)]
pub(super) struct List {
    /// The members of the line at hand, once a line has shown the delimiter.
    members: Option<Cells>,
    /// Whether commas with a space have separated members, so that a comma without one groups.
    is_spaced: bool,
    /// Whether neither brackets nor an option say that this is a list.
    pub(super) is_guess: bool,
}

impl List {
    pub(super) fn guessed(delimiter: u8) -> Self {
        Self {
            members: Some(Cells::of("", delimiter)),
            is_spaced: false,
            is_guess: true,
        }
    }

    pub(super) fn delimiter(&self) -> u8 {
        self.members
            .as_ref()
            .map_or(SPACES, |members| members.delimiter)
    }

    /// Adds the members of a line to `items`.
    pub(super) fn split(&mut self, text: &str, items: &mut Cells) {
        // In R, `[,1] [,2]` heads a matrix.
        let is_column =
            |word: &str| word.starts_with("[,") && is_digits(word[2..].trim_end_matches(']'));
        if text.split_whitespace().all(is_column) {
            return;
        }
        let text = (r_vector(text).or(unwrapped(text)).or(after_label(text))).unwrap_or(text);
        // NumPy closes with `dtype=int64)`, and a `\` after a delimiter only joins two lines.
        let text = text.split("dtype=").next().unwrap_or(text);
        let is_joined = text.ends_with(" \\") || text.ends_with(",\\");
        let text = &text[..text.len() - usize::from(is_joined)];
        let start = text.trim_matches(['(', ')', ']', '}', ';', ' ']);
        if self.members.is_none() && value::word(start).is_none() {
            let (delimiter, cells) = best_split(start);
            self.members =
                (delimiter != SPACES || cells.len() > 1).then(|| Cells::of("", delimiter));
        }
        self.is_spaced |= text.contains(", ");
        match &mut self.members {
            Some(members) if !(self.is_spaced && is_grouped(bare(text))) => {
                members.split(bare(text));
                (0..members.len()).for_each(|at| items.push(bare(members.get(at))));
            }
            _ => items.push(bare(text)),
        }
    }
}

/// A member without the list's own marks. A round bracket is the list's if it has no partner.
fn bare(item: &str) -> &str {
    let is_mark = |c| matches!(c, '[' | ']' | '{' | '}' | ',' | ';' | ' ' | '\t');
    let item = item.trim_matches(is_mark);
    match (item.starts_with('('), item.ends_with(')')) {
        (true, _) if !item.contains(')') => item.trim_start_matches(|c| c == '(' || is_mark(c)),
        (_, true) if !item.contains('(') => item.trim_end_matches(|c| c == ')' || is_mark(c)),
        _ => item,
    }
}

/// What follows the opening of a list, such as `[`, `x = array([`, `Out[1]= {` or `c(`.
pub(super) fn unwrapped(text: &str) -> Option<&str> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_alphabetic() || "%_$@".contains(c))
            && !name.contains(['"', ','])
    };
    let assigned = |mark| text.split_once(mark).filter(|(name, _)| is_name(name));
    let whole = (["=", "<-", ":"].into_iter().find_map(assigned))
        .map_or(text, |(_, list)| list)
        .trim();
    let (maker, rest) = whole.split_at(whole.find(['(', '[', '{'])?);
    let is_made = MAKERS
        .split(' ')
        .any(|name| name.eq_ignore_ascii_case(maker));
    // A round bracket by itself may also begin an expression.
    let is_round =
        |rest: &str| rest.trim_end().len() == 1 || rest.contains(',') && !rest.contains(['^', '*']);
    let opens = is_made || maker.is_empty() && (!rest.starts_with('(') || is_round(rest));
    let inside = rest
        .strip_prefix('(')
        .unwrap_or(rest)
        .trim_start_matches(['[', '{', ' ', '\t']);
    (opens && !inside.starts_with(char::is_alphabetic)).then_some(inside)
}

/// The numbers of `Primes: 2, 3, 5`.
pub(super) fn after_label(text: &str) -> Option<&str> {
    let (label, list) = text.split_once(": ")?;
    let (_, cells) = best_split(list);
    let is_number = |cell: &String| cell.is_empty() || value::is_one(cell);
    let is_list = cells.len() > 1 && cells.iter().all(is_number) && !value::is_one(list);
    (label.starts_with(char::is_alphabetic) && !label.contains(',') && is_list).then_some(list)
}

/// What follows the position that R prints before each line of a vector, as in `[1] 97 341`, or
/// of a matrix, as in `[1,] 97 341`.
pub(super) fn r_vector(text: &str) -> Option<&str> {
    let (position, rest) = text.trim().strip_prefix('[')?.split_once(']')?;
    (is_digits(position.trim_end_matches(',')) && rest.starts_with([' ', '\t'])).then_some(rest)
}

/// Whether a line of a list could also be one number, as `5 -7` and `1 111111 111111` could.
pub(super) fn may_be_one(text: &str) -> bool {
    let widths: Vec<usize> = text.split([' ', ',']).take(3).map(str::len).collect();
    let is_short_first =
        matches!(widths[..], [first, width, third] if first < width && width > 3 && third == width);
    (is_short_first || value::is_padded(text)) && value::joined(text).is_some()
        || value::has_signed_next(text) && value::parse(text).is_ok()
}

/// Whether these are odd numbers that ascend closely, with single spaces between them.
pub(super) fn is_tuple(text: &str) -> bool {
    let odd = |word| {
        value::parse(word)
            .ok()
            .filter(|n| is_digits(word) && n % 2 == 1)
    };
    let members: Option<Vec<_>> = text.split(' ').take(TUPLE_WIDTH.into()).map(odd).collect();
    members.is_some_and(|all| {
        matches!(&all[..], [first, .., last] if !first.is_one() && last - first < TUPLE_WIDTH.into())
            && all.is_sorted_by(|a, b| a < b)
            && !value::is_padded(text)
    })
}

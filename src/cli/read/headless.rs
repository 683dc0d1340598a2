//! The recognisers for numbers that have no header.

use dashu_int::IBig;

use super::cells::SPACES;
use super::forms;
use super::list::{self, List};
use super::number::literal::is_digits;
use super::opening::{Opening, Seen};
use super::reading::{FileLayout, Fit, Layout, ONE, Reading, SEVERAL};
use super::sample::{Sample, index_of, is_words};
use super::table::Row;
use super::value::JUDGED_CELLS;
use super::{blocks, value};

/// Rows of this many ascending numbers are a list that was wrapped, not a table.
const WRAPPED: usize = 5;

/// Files whose rows are not the numbers that they stand for. The message quotes nothing.
pub(super) fn foreign(opening: &Opening) -> Seen<Option<Reading>> {
    let text = opening.line().content();
    let advice = "which korselt does not read: write each number out, as in 3*2^189+1";
    let layout = match () {
        _ if opening.chosen == Some(Layout::Hex) => Ok(FileLayout::Hex),
        _ if forms::is_abc(text) => Err(format!("this begins an ABC file of PFGW, {advice}")),
        _ if forms::is_newpgen(text) => Err(format!("this begins a NewPGen file, {advice}")),
        _ if opening.wanted.is_open() && blocks::looks_hexadecimal(text) => {
            Err("these are groups of hexadecimal digits: --layout hex reads them".into())
        }
        _ => return Ok(None),
    };
    Ok(Some(opening.starting_here(layout, ONE)))
}

/// JSON objects, or a list in a wrapper.
pub(super) fn bracketed(opening: &Opening) -> Seen<Option<Reading>> {
    let (line, wanted) = (opening.line(), opening.wanted);
    let is_told = opening.chosen == Some(Layout::Lines) || !wanted.is_open();
    let is_expression = is_told && line.content().starts_with('(');
    let layout = match line.is_json {
        _ if is_expression || list::unwrapped(line.content()).is_none() => return Ok(None),
        true if wanted.position.is_none() => Ok(FileLayout::Json(Row::under("", b','))),
        true => Err("this is JSON: give --column a key".into()),
        false if wanted.is_open() => Ok(FileLayout::List(List::default())),
        false => Err("this is a list, which has no columns: leave out --column".into()),
    };
    Ok(Some(opening.starting_here(layout, SEVERAL)))
}

/// A recogniser of rows with no header gets the row that shows their layout best, and says how well its
/// own layout fits.
pub(super) type Rows = Seen<Option<(FileLayout, Fit)>>;

/// The row below, unless there are only closing words.
fn second<'a>(opening: &'a Opening, first: &Sample) -> Seen<Option<&'a Sample>> {
    Ok(opening.after(first)?.filter(|line| !is_words(&line.text)))
}

/// The layout that `--layout` names.
pub(super) fn chosen(opening: &Opening, _: &Sample) -> Rows {
    Ok(opening.chosen.map(|chosen| match chosen {
        Layout::List => (FileLayout::List(List::default()), Fit::Certain),
        _ => (FileLayout::Lines(true), Fit::Certain),
    }))
}

/// The lines of another program. Only `n p q` has no mark: `12 3 4` has that form by chance, but
/// Feitsma's numbers are odd and begin at 341.
pub(super) fn form(opening: &Opening, first: &Sample) -> Rows {
    let Some(form) = forms::form_of(first.content()) else {
        return Ok(None);
    };
    let fit = match first.integers().as_deref() {
        Some([n, _, _, ..]) if n % 2 == 0 || *n < 341.into() => match second(opening, first)? {
            Some(second) if (form.1)(second.content()).is_some() => Fit::Striking,
            _ => Fit::Possible,
        },
        _ => Fit::Certain,
    };
    Ok(Some((FileLayout::Form(form), fit)))
}

/// One value a line. The first may be a bad one, such as `97 apples`.
pub(super) fn lines(opening: &Opening, first: &Sample) -> Rows {
    let (is_one, text, groups) = (first.is_one_value(), first.content(), loose_groups(first));
    let may_be_several = is_like_list(first) || groups.as_ref().is_some_and(|all| all.len() == 2);
    if first.cells.len() == 1 || is_one && !may_be_several {
        return Ok(Some((FileLayout::Lines(false), Fit::Certain)));
    } else if is_open_list(first) {
        return Ok(None);
    }
    let is_likely = match second(opening, first)? {
        None => is_one || first.words >= first.numbers && first.delimiter == SPACES,
        Some(second) => is_lines(first, second),
    };
    let has_zeros = groups.is_none() && value::joined(text).is_some() && !text.starts_with('0');
    Ok((is_likely || has_zeros).then_some((FileLayout::Lines(false), Fit::Likely)))
}

fn is_lines(first: &Sample, second: &Sample) -> bool {
    let counts_up = matches!(&both(first, second)[..], [index, _, next, _] if index + 1 == *next);
    second.cells.len() == 1 && (first.is_one_value() || first.words > 0)
        || first.is_one_value() && !counts_up && second.is_one_value()
}

/// Numbers that form no columns.
pub(super) fn list(opening: &Opening, first: &Sample) -> Rows {
    if is_open_list(first) {
        return Ok(Some((as_list(first), Fit::Certain)));
    }
    let (is_one, is_numeric) = (first.is_one_value(), first.numbers > first.words);
    let second = second(opening, first)?;
    let all = second.map_or(Vec::new(), |second| both(first, second));
    let ascends = !all.is_empty() && all.is_sorted_by(|a, b| a < b);
    let (is_all_digits, text) = (
        first.cells.iter().all(|cell| is_digits(cell)),
        first.content(),
    );
    let is_likely = match second {
        // Part of `1 000 003 5` is one number.
        None if is_all_digits && value::is_padded(text) && !text.starts_with('0') => false,
        None => is_like_list(first) && is_one || is_numeric && !is_one,
        // Groups of digits run in order from line to line only by chance.
        Some(second) if is_lines(first, second) => {
            let descends = all.len() > 3 && all.is_sorted_by(|a, b| a > b);
            (ascends || descends) && loose_groups(first).is_some() && all[0] > 9.into()
        }
        Some(second) => {
            is_numeric && first.cells.len() != second.cells.len() && second.words == 0
                || ascends && first.cells.len() >= WRAPPED
                || first.cells.len() == JUDGED_CELLS
        }
    };
    let fit = match index_of(first, second) {
        Some(0 | 1) if second.is_some() => None,
        Some(_) => Some(Fit::Possible),
        None if is_likely => Some(Fit::Likely),
        None => forms::form_of(first.content()).map(|_| Fit::Possible),
    };
    Ok(fit.map(|fit| (as_list(first), fit)))
}

fn as_list(first: &Sample) -> FileLayout {
    FileLayout::List(List::guessed(first.delimiter))
}

/// Whether a delimiter at the line's end promises more, as in `97,` and `2, 3,`.
fn is_open_list(line: &Sample) -> bool {
    line.numbers + line.words == 1 || line.content().ends_with(',') && line.text.contains(", ")
}

/// An OEIS b-file.
pub(super) fn bfile(opening: &Opening, first: &Sample) -> Rows {
    Ok(index_of(first, second(opening, first)?).map(|_| (FileLayout::Bfile(None), Fit::Likely)))
}

/// The plain tuples of `korselt primes`.
pub(super) fn tuples(opening: &Opening, first: &Sample) -> Rows {
    let is_tuple = |line: &Sample| list::is_tuple(line.content());
    let fits = is_tuple(first) && second(opening, first)?.is_none_or(is_tuple);
    Ok(fits.then(|| (as_list(first), Fit::Striking)))
}

/// `Primes: 2, 3, 5`, unless it is a title such as `Bases: 2, 3` above other data.
pub(super) fn labelled(opening: &Opening) -> Seen<Option<Reading>> {
    let line = opening.line();
    let is_list = list::after_label(line.content()).is_some()
        && opening.wanted.is_open()
        && (line.content().ends_with(',') || opening.after(line)?.is_none());
    let layout = Ok(FileLayout::List(List::default()));
    Ok(is_list.then(|| opening.starting_here(layout, SEVERAL)))
}

/// The groups of `104,729` or `1 341`, which could as well be numbers. Those of `1,009` could not.
fn loose_groups(line: &Sample) -> Option<Vec<IBig>> {
    let is_padded = |group: &String| group.len() > 1 && group.starts_with('0');
    (line.integers())
        .filter(|groups| !groups.is_empty() && !line.cells.iter().skip(1).any(is_padded))
}

/// Whether the groups look like a list. Lists ascend as a rule. Three numbers or more may also
/// descend, or be candidates for primes, which are odd.
fn is_like_list(line: &Sample) -> bool {
    loose_groups(line).is_some_and(|groups| {
        let is_picked = groups.is_sorted_by(|a, b| a > b) || groups.iter().all(|n| n % 2 == 1);
        groups[0] > 9.into() && groups.is_sorted_by(|a, b| a < b)
            || groups[0] > 99.into() && groups.len() > 2 && is_picked
    })
}

/// The numbers of both lines, or none unless they are all plain.
fn both(first: &Sample, second: &Sample) -> Vec<IBig> {
    let both = first.integers().zip(second.integers());
    both.map_or(Vec::new(), |(first, second)| [first, second].concat())
}

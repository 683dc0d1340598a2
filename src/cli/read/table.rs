//! A record whose cells have names, and how the rows of a delimited table fill one.

use super::cells::{Cells, MAX_RECORD_LINES, SPACES};
use super::lines::{Line, Lines};
use super::value::{self, bad, is_blank, uncommented};
use crate::error::Result;

/// A table's header and the row at hand, or the keys and values of a JSON object.
pub(super) struct Row {
    /// In lower case. There are none if the table has no header.
    pub(super) names: Cells,
    pub(super) cells: Cells,
    /// Whether a quoted cell may go on in the next line. Between spaces, a quote is most often just
    /// text, unless the header has quotes too.
    may_span: bool,
}

impl Row {
    /// The headings under which korselt writes a list in each cell.
    pub(super) const LISTS: [&str; 2] = ["primes", "factors"];

    pub(super) fn under(header: &str, delimiter: u8) -> Self {
        let mut names = Cells::of(&header.to_lowercase(), delimiter);
        if header.is_empty() {
            names.clear();
        }
        let cells = Cells::of("", delimiter);
        let may_span = delimiter != SPACES || header.ends_with('"');
        Self {
            names,
            cells,
            may_span,
        }
    }

    pub(super) fn clear(&mut self) {
        self.names.clear();
        self.cells.clear();
    }

    pub(super) fn push(&mut self, name: &str, cell: &str) {
        self.names.push(name);
        self.cells.push(cell);
    }

    /// Splits the record that `line` begins, and says whether it is a row. The header is none when
    /// it comes again, as where files were joined. What looks like a comment is one only if it has
    /// the header's cells, with a number in the column `key`.
    pub(super) fn take(&mut self, line: &Line, key: usize, lines: &mut Lines) -> Result<bool> {
        let (may_be_comment, width) = (is_blank(&line.text), self.names.len());
        if may_be_comment && (key == 0 || width == 0) {
            return Ok(false);
        }
        self.cells.split(&line.text);
        let mut end = Some(line.number + 1);
        if self.may_span {
            end = self.cells.complete(lines, line.number + 1)?;
        }
        let fits = || self.cells.len() == width && value::parse(self.cells.get(key)).is_ok();
        match end {
            Some(end) if !may_be_comment || fits() => lines.skip_to(end),
            _ if may_be_comment => return Ok(false),
            _ => {
                let why = "a quote opens here and is not closed within";
                return Err(lines.error(line.number, format!("{why} {MAX_RECORD_LINES} lines")));
            }
        }
        let is_heading = |(index, name): (usize, &str)| {
            let cell = self.cells.get(index).chars();
            name.chars().eq(cell.flat_map(char::to_lowercase))
        };
        Ok(width == 0 || !self.names.iter().enumerate().all(is_heading))
    }

    /// Makes the cells fit the header, and says whether that has cut an expression in two. A row with
    /// more cells is refused, unless they are the rest of a comment: an unquoted `1,000` makes one.
    pub(super) fn fit(&mut self, line: &str, key: usize) -> Result<bool> {
        let (width, cells) = (self.names.len(), &mut self.cells);
        if cells.len() < width && !line.contains('"') {
            let before = cells.get(key).len();
            if cells.delimiter != SPACES {
                cells.refill(line.split(char::from(cells.delimiter)), width);
            } else if !cells.refill(aligned(line), width) {
                cells.refill(line.split_whitespace(), width);
            }
            return Ok(cells.delimiter == SPACES
                && cells.get(key).len() != before
                && !line.contains("  "));
        } else if width == 0 || (width..cells.len()).all(|index| cells.get(index).is_empty()) {
            return Ok(false);
        }
        let has_comment = |index| {
            let cell = cells.get(index);
            uncommented(cell) != cell || cell.starts_with('#') && line.contains(" #")
        };
        if cells.delimiter != SPACES && ![key, width - 1, width].into_iter().any(has_comment) {
            let why = "has more cells than the header: put quotes around a cell that holds";
            let delimiter = char::from(cells.delimiter);
            return Err(bad(line, format_args!("{why} {delimiter:?}")));
        }
        // In aligned columns, a single space is inside a cell.
        if cells.delimiter == SPACES {
            cells.refill(aligned(line), width);
        }
        Ok(false)
    }
}

/// The cells of a line whose columns stand two spaces apart or more.
pub(super) fn aligned(text: &str) -> impl Iterator<Item = &str> + Clone {
    let cells = text.split("  ").map(str::trim);
    cells.filter(|cell| !cell.is_empty())
}

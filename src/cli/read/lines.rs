//! The first stage: from bytes to numbered lines of text, whatever their encoding and line ends.

use std::collections::VecDeque;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use memchr::{memchr2, memrchr2};

use super::number::literal::plain_forms;
use super::pem;
use crate::cli::write::quote;
use crate::error::{Error, Result};

/// Room for a list of a million 64-bit numbers on one line.
pub(super) const MAX_LINE: usize = 32 << 20;
/// The memory for lines that were peeked at, and what each takes besides its text.
const MAX_PEEKED: usize = 2 * MAX_LINE;
const LINE_OVERHEAD: usize = 64;
/// One read. It also bounds a batch.
const CHUNK: usize = 1 << 18;

/// What a reading takes a line for, and the option that says so.
pub(super) type Sense = (&'static str, &'static str);

/// Bytes to read, and the name that messages give them.
pub(crate) struct InputFile {
    name: String,
    reader: Box<dyn Read + Send>,
    /// In bytes, if it is known.
    size: Option<u64>,
}

impl InputFile {
    pub(crate) fn new(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self {
            name: name.into(),
            // The chain remembers the end, which a terminal reports only once.
            reader: Box::new(reader.chain(io::empty())),
            size: None,
        }
    }

    pub(crate) fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| cannot_read(&name, error))?;
        let size = file.metadata().ok().map(|metadata| metadata.len());
        Ok(Self {
            size,
            ..Self::new(name, file)
        })
    }

    /// The name, and the lines as they arrive.
    pub(crate) fn into_lines(self) -> Result<(String, impl Iterator<Item = Result<String>>)> {
        let (mut lines, mut line) = (Lines::new(self)?, Line::default());
        let name = lines.name.clone();
        let mut next = move || {
            Ok(lines
                .read(&mut line)?
                .then(|| std::mem::take(&mut line.text)))
        };
        Ok((name, std::iter::from_fn(move || next().transpose())))
    }
}

/// A line without its end, with digits, signs and spaces in their ASCII forms.
#[derive(Default)]
pub(super) struct Line {
    pub(super) text: String,
    /// From 1.
    pub(super) number: u64,
    /// The byte at which to go on in a line of JSON, or 0 when it is done.
    pub(super) resume: usize,
}

/// The lines of a file. It never reads before it must, so a line is had as soon as it arrives.
pub(super) struct Lines {
    pub(super) name: String,
    /// The guesses that the user has not yet been told of, and the kinds of all guesses so far.
    pub(super) notes: Vec<String>,
    noted: Vec<String>,
    /// UTF-8 or Windows-1252, how many bytes of it there are, how many have been taken, and where
    /// the last whole line ends that has arrived.
    reader: BufReader<Box<dyn Read + Send>>,
    size: Option<u64>,
    consumed: u64,
    whole: u64,
    after_cr: bool,
    taken: u64,
    peeked: VecDeque<Line>,
    peeked_bytes: usize,
    /// The PEM that has begun and not yet ended.
    pem: String,
}

impl Lines {
    /// Waits for the first two bytes, which tell UTF-16 from the rest.
    pub(super) fn new(mut file: InputFile) -> Result<Self> {
        let mut start = Vec::new();
        let read = file.reader.by_ref().take(2).read_to_end(&mut start);
        read.map_err(|error| cannot_read(&file.name, error))?;
        let utf16 = match start[..] {
            [0xff, 0xfe] | [1..=0x7f, 0] => Some(UTF_16LE),
            [0xfe, 0xff] | [0, 1..=0x7f] => Some(UTF_16BE),
            _ => None,
        };
        let mut reader: Box<dyn Read + Send> = Box::new(io::Cursor::new(start).chain(file.reader));
        if utf16.is_some() {
            let mut decoder = DecodeReaderBytesBuilder::new();
            reader = Box::new(decoder.encoding(utf16).build(reader));
            file.size = file.size.map(|size| size / 2);
        }
        Ok(Self {
            name: file.name,
            notes: Vec::new(),
            noted: Vec::new(),
            reader: BufReader::with_capacity(CHUNK, reader),
            size: file.size.filter(|&size| size > 0),
            consumed: 0,
            whole: 0,
            after_cr: false,
            taken: 0,
            peeked: VecDeque::new(),
            peeked_bytes: 0,
            pem: String::new(),
        })
    }

    /// About what share of the file has been taken: 0 throughout if its size is not known.
    pub(super) fn share_taken(&self) -> f64 {
        let share = |size| self.consumed.min(size) as f64 / size as f64;
        self.size.map_or(0.0, share)
    }

    /// An error that says where in the file it is.
    pub(super) fn error(&self, line: u64, what: impl Display) -> Error {
        Error::invalid(format!("{}, line {line}: {what}", self.name))
    }

    /// Notes a guess about `text`, unless the same has been said of an earlier line.
    pub(super) fn note(&mut self, line: u64, text: &str, guess: &str) {
        if !self.noted.iter().any(|noted| noted == guess) {
            self.noted.push(guess.to_owned());
            let note = self.error(line, format_args!("{} {guess}", quote(text.trim())));
            self.notes.push(note.to_string());
        }
    }

    /// Notes that `text` was read in one sense, though it has a rival.
    pub(super) fn note_rival(&mut self, line: u64, text: &str, taken: Sense, rival: Sense) {
        let ((sense, option), (other, its)) = (taken, rival);
        let options = if option == its {
            its.into()
        } else {
            format!("{option} or {its}")
        };
        let guess = format!("was read as {sense}, but may be {other}: {options} settles it");
        self.note(line, text, &guess);
    }

    /// Whether `read` would find a line without waiting.
    pub(super) fn is_ready(&self) -> bool {
        !self.peeked.is_empty() || self.consumed < self.whole
    }

    /// Puts the next line into `line`, unless the file has ended.
    pub(super) fn read(&mut self, line: &mut Line) -> Result<bool> {
        let Some(peeked) = self.peeked.pop_front() else {
            return self.take(line);
        };
        self.peeked_bytes -= peeked.text.len() + LINE_OVERHEAD;
        *line = peeked;
        Ok(true)
    }

    /// The text of a line that is still to be read, or `None` if the file ends before it.
    pub(super) fn peek(&mut self, number: u64) -> Result<Option<&str>> {
        while self.taken < number {
            let mut line = Line::default();
            if !self.take(&mut line)? {
                return Ok(None);
            } else if self.peeked_bytes > MAX_PEEKED {
                let limit = MAX_PEEKED >> 20;
                let why = format!("{limit} MiB from here on do not show how to read this line");
                return Err(self.error(self.peeked[0].number, why));
            }
            self.peeked_bytes += line.text.len() + LINE_OVERHEAD;
            self.peeked.push_back(line);
        }
        let ahead = number - self.peeked[0].number;
        Ok(Some(&self.peeked[ahead as usize].text))
    }

    /// Drops the peeked lines before the one with this number.
    pub(super) fn skip_to(&mut self, number: u64) {
        let count = self.peeked.partition_point(|line| line.number < number);
        for line in self.peeked.drain(..count) {
            self.peeked_bytes -= line.text.len() + LINE_OVERHEAD;
        }
    }

    fn take(&mut self, line: &mut Line) -> Result<bool> {
        let mut bytes = std::mem::take(&mut line.text).into_bytes();
        bytes.clear();
        if !self.take_bytes(&mut bytes)? {
            let cut = self.error(self.taken, "the file ends inside its DH PARAMETERS");
            return self.pem.is_empty().then_some(false).ok_or(cut);
        }
        self.taken += 1;
        if let Some(why) = (self.taken == 1).then(|| not_text(&bytes)).flatten() {
            return Err(cannot_read(&self.name, why));
        } else if bytes.len() > MAX_LINE {
            let why = format!("the line is longer than {} MiB", MAX_LINE >> 20);
            return Err(self.error(self.taken, why));
        }
        line.number = self.taken;
        // Text in Windows-1252 is all but never valid UTF-8, so each line can speak for itself.
        line.text = match String::from_utf8(bytes) {
            Ok(text) if text.is_ascii() => text,
            Ok(text) => plainly(&text),
            Err(other) => plainly(&WINDOWS_1252.decode_without_bom_handling(other.as_bytes()).0),
        };
        if !self.pem.is_empty() || !line.text.starts_with(|c: char| c.is_ascii_digit()) {
            pem::decode(&mut line.text, &mut self.pem)
                .map_err(|why| self.error(self.taken, why))?;
        }
        Ok(true)
    }

    /// Takes a line that ends in `\n`, `\r\n` or `\r`, or as much as shows it to be too long.
    fn take_bytes(&mut self, bytes: &mut Vec<u8>) -> Result<bool> {
        loop {
            let arrived = match self.reader.fill_buf() {
                Ok([]) => return Ok(!bytes.is_empty()),
                Ok(arrived) => arrived,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(cannot_read(&self.name, error)),
            };
            if self.consumed >= self.whole {
                let length = memrchr2(b'\n', b'\r', arrived).map_or(0, |end| end + 1);
                self.whole = self.consumed + length as u64;
            }
            // One read may end between a `\r` and its `\n`.
            let start = usize::from(self.after_cr && arrived[0] == b'\n');
            let end = memchr2(b'\n', b'\r', &arrived[start..]).map(|end| start + end);
            let (text, rest) = arrived.split_at(end.unwrap_or(arrived.len()));
            bytes.extend_from_slice(&text[start..]);
            self.after_cr = rest == b"\r";
            let used = text.len() + rest.len().min(1) + usize::from(rest.starts_with(b"\r\n"));
            self.reader.consume(used);
            self.consumed += used as u64;
            if end.is_some() || bytes.len() > MAX_LINE {
                return Ok(true);
            }
        }
    }
}

fn cannot_read(name: &str, why: impl Display) -> Error {
    Error::invalid(format!("cannot read '{name}': {why}"))
}

/// Why a file with this first line is no text, if it is none.
fn not_text(line: &[u8]) -> Option<&'static str> {
    Some(match line {
        [0x1f, 0x8b, ..] => "it is compressed: pipe it through zcat",
        [0xfd, b'7', b'z', b'X', b'Z', ..] => "it is compressed: pipe it through xzcat",
        [b'B', b'Z', b'h', b'9', ..] => "it is compressed: pipe it through bzcat",
        [b'P', b'K', 3, 4, ..] => "it is a zip archive or a workbook: save it as CSV",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "it is a workbook: save it as CSV",
        _ if line.contains(&0) => "it is not text in UTF-8, UTF-16 or Windows-1252",
        _ => return None,
    })
}

/// The text in its plain forms. A full-width quote stays as it is, and so does a full-width
/// delimiter beside an ASCII one: they are then the text of a cell.
fn plainly(text: &str) -> String {
    let has_cells = text.contains([',', ';', '|', '\t']);
    let is_kept = |c: char| c == '＂' || has_cells && "，；｜".contains(c);
    let mut plain = String::new();
    for piece in text.split_inclusive(is_kept) {
        let (before, kept) = piece.split_at(piece.trim_end_matches(is_kept).len());
        plain.extend([&plain_forms(before), kept]);
    }
    plain
}

//! Sorts any number of hits in bounded memory. A unit's hits are spread over the whole range, so
//! they are gathered in a buffer, each full buffer goes to disk as a sorted piece, and one pass
//! merges the pieces.
//!
//! The pieces share one file that has no name, so a killed process leaves nothing behind and no
//! limit on open files applies.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::Stop;
use crate::census::{Hit, Sink, Yield};
use crate::control::lock;

/// The hits of one piece: 32 MB of memory. Base 2 to 2^64 makes about 100 pieces.
const CAPACITY: usize = 1 << 21;
/// The fewest hits that are read from a piece at a time. The merge stays within the memory of one
/// piece for up to `CAPACITY / MIN_READ` pieces, which is 240 GB of them.
const MIN_READ: usize = 256;

/// The sink for a list.
pub(crate) struct Sorter(Mutex<Unsorted>);

impl Sorter {
    /// A sorter that keeps its pieces, if it needs any, in `folder`.
    pub(crate) fn new(folder: &Path) -> Self {
        Self(Mutex::new(Unsorted::with_capacity(folder, CAPACITY)))
    }

    /// All the hits, by n and then by column.
    pub(super) fn sorted(self) -> io::Result<Sorted> {
        self.0
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .sorted()
    }
}

impl Sink<Stop> for Sorter {
    fn add(&self, _: usize, found: &Yield) -> Result<(), Stop> {
        Ok(lock(&self.0).add(&found.hits)?)
    }
}

struct Unsorted {
    buffer: Vec<Hit>,
    capacity: usize,
    folder: PathBuf,
    file: Option<File>,
    /// Where each piece lies in the file, in bytes.
    pieces: Vec<Range<u64>>,
}

impl Unsorted {
    fn with_capacity(folder: &Path, capacity: usize) -> Self {
        Self {
            buffer: Vec::new(),
            capacity,
            folder: folder.to_owned(),
            file: None,
            pieces: Vec::new(),
        }
    }

    fn add(&mut self, hits: &[Hit]) -> io::Result<()> {
        for &hit in hits {
            if self.buffer.len() == self.capacity {
                self.spill()
                    .map_err(|error| cannot_sort(&self.folder, &error))?;
            }
            self.buffer.push(hit);
        }
        Ok(())
    }

    fn sorted(mut self) -> io::Result<Sorted> {
        let mut pieces = Vec::new();
        let mut len = self.buffer.len() as u64;
        if self.file.is_some() {
            self.spill()
                .map_err(|error| cannot_sort(&self.folder, &error))?;
            self.buffer = Vec::new();
            len = self.written() / Hit::BYTES as u64;
        } else {
            self.buffer.sort_unstable();
            pieces.push(Piece {
                ready: self.buffer.into_iter(),
                unread: 0..0,
            });
        }
        let on_disk = self.pieces.into_iter();
        pieces.extend(on_disk.map(|unread| Piece {
            ready: Vec::new().into_iter(),
            unread,
        }));
        let mut spill = Spill {
            read_bytes: ((self.capacity / pieces.len()).max(MIN_READ) * Hit::BYTES) as u64,
            file: self.file,
            folder: self.folder,
        };
        let mut heads = BinaryHeap::new();
        for (index, piece) in pieces.iter_mut().enumerate() {
            heads.extend(piece.next(&mut spill)?.map(|hit| Reverse((hit, index))));
        }
        Ok(Sorted {
            heads,
            pieces,
            spill,
            len,
        })
    }

    fn written(&self) -> u64 {
        self.pieces.last().map_or(0, |piece| piece.end)
    }

    fn spill(&mut self) -> io::Result<()> {
        let start = self.written();
        let file = match &mut self.file {
            Some(file) => file,
            empty => empty.insert(tempfile::tempfile_in(&self.folder)?),
        };
        // A parallel sort here could run another unit, which would wait for this very sorter.
        self.buffer.sort_unstable();
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        for hit in &self.buffer {
            writer.write_all(&hit.encode::<{ Hit::BYTES }>())?;
        }
        writer.flush()?;
        self.pieces
            .push(start..start + (self.buffer.len() * Hit::BYTES) as u64);
        self.buffer.clear();
        Ok(())
    }
}

/// Gives hits in order.
pub(crate) struct Sorted {
    /// The least hit that is left of each piece.
    heads: BinaryHeap<Reverse<(Hit, usize)>>,
    pieces: Vec<Piece>,
    spill: Spill,
    len: u64,
}

impl Sorted {
    /// How many hits there were at the start.
    pub(super) fn total(&self) -> u64 {
        self.len
    }

    pub(super) fn peek(&self) -> Option<Hit> {
        self.heads.peek().map(|&Reverse((hit, _))| hit)
    }

    pub(super) fn pop(&mut self) -> io::Result<Option<Hit>> {
        let Some(mut head) = self.heads.peek_mut() else {
            return Ok(None);
        };
        let Reverse((hit, index)) = *head;
        match self.pieces[index].next(&mut self.spill)? {
            Some(next) => *head = Reverse((next, index)),
            None => drop(PeekMut::pop(head)),
        }
        Ok(Some(hit))
    }
}

struct Piece {
    ready: std::vec::IntoIter<Hit>,
    unread: Range<u64>,
}

struct Spill {
    file: Option<File>,
    folder: PathBuf,
    read_bytes: u64,
}

impl Piece {
    fn next(&mut self, spill: &mut Spill) -> io::Result<Option<Hit>> {
        if let (0, false, Some(file)) = (self.ready.len(), self.unread.is_empty(), &mut spill.file)
        {
            let Range { start, end } = self.unread;
            let mut bytes = vec![0; (end - start).min(spill.read_bytes) as usize];
            file.seek(SeekFrom::Start(start))
                .and_then(|_| file.read_exact(&mut bytes))
                .map_err(|error| cannot_sort(&spill.folder, &error))?;
            self.unread.start += bytes.len() as u64;
            self.ready = Hit::decode_all::<{ Hit::BYTES }>(&bytes).into_iter();
        }
        Ok(self.ready.next())
    }
}

fn cannot_sort(folder: &Path, error: &io::Error) -> io::Error {
    io::Error::other(format!(
        "cannot sort the list in '{}': {error}",
        folder.display()
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn pieces_on_disk_merge_to_the_order_of_a_plain_sort() {
        let folder = tempfile::tempdir().unwrap();
        let mut random = Random::new(1);
        // No piece, a buffer just full, one hit more, many pieces, and pieces read in several parts.
        for (capacity, len) in [(8, 0), (8, 8), (8, 9), (1, 50), (7, 1000), (600, 6000)] {
            let mut hits: Vec<Hit> = (0..len)
                .map(|_| {
                    Hit::new(
                        u128::from(random.edgy()) << (random.word() % 33),
                        random.word() as u16,
                    )
                })
                .collect();
            let mut sorter = Unsorted::with_capacity(folder.path(), capacity);
            for unit in hits.chunks(13) {
                sorter.add(unit).unwrap();
                assert!(sorter.buffer.len() <= capacity);
            }
            let mut sorted = sorter.sorted().unwrap();
            assert_eq!(sorted.total(), len);
            assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
            hits.sort_by_key(|hit| (hit.n(), hit.column()));
            assert_eq!(
                std::iter::from_fn(|| sorted.pop().unwrap()).collect::<Vec<_>>(),
                hits
            );
        }
    }

    #[test]
    fn a_folder_that_takes_no_piece_is_named() {
        let mut sorter = Unsorted::with_capacity(Path::new("no/such/folder"), 1);
        let error = sorter.add(&[Hit::new(341, 0); 2]).unwrap_err();
        assert!(error.to_string().contains("no/such/folder"));
    }
}

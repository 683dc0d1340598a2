//! The records of a journal, one for each finished unit.
//!
//! The header has a checksum of its own, so a damaged length is never believed. After anything
//! that is not a whole record the reader moves on by one byte, and so finds every later record,
//! even one that starts inside what a torn record claims as its body.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};
use std::time::Duration;

use crate::census::{Hit, NARROW_BOUND, Yield};

/// It starts a record whose hits are all below 2^64, and take ten bytes each. Format 1 has no others.
const MAGIC: [u8; 8] = *b"korselt1";
/// It starts any other record, whose hits take fourteen.
const WIDE_MAGIC: [u8; 8] = *b"korselt2";
/// The magic, five words, and the checksums of the hits and of the header.
const HEADER: usize = 56;

/// The first eight bytes of the SHA-256 of a stored plan.
pub(super) type PlanId = [u8; 8];

#[derive(Debug, Clone, PartialEq)]
pub(super) struct UnitRecord {
    pub(super) plan: PlanId,
    pub(super) unit: u64,
    /// The time since its process began, or wrote its last record.
    pub(super) elapsed: Duration,
    pub(super) found: Yield,
}

impl UnitRecord {
    pub(super) fn encode(&self) -> Vec<u8> {
        let hits = &self.found.hits;
        let (magic, body): (_, Vec<u8>) = match hits.iter().all(|hit| hit.n() < NARROW_BOUND) {
            true => (
                MAGIC,
                hits.iter()
                    .flat_map(Hit::encode::<{ Hit::NARROW_BYTES }>)
                    .collect(),
            ),
            false => (
                WIDE_MAGIC,
                hits.iter()
                    .flat_map(Hit::encode::<{ Hit::BYTES }>)
                    .collect(),
            ),
        };
        let words = [
            self.unit,
            self.elapsed.as_micros() as u64,
            self.found.primes,
            hits.len() as u64,
        ];
        let mut bytes = Vec::with_capacity(HEADER + body.len());
        bytes.extend(magic.into_iter().chain(self.plan));
        bytes.extend(words.into_iter().flat_map(u64::to_le_bytes));
        bytes.extend(crc32fast::hash(&body).to_le_bytes());
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes.extend(body);
        bytes
    }
}

/// Reads the whole records of a journal, and notes whether anything else lies between them.
pub(super) struct Reader<R> {
    input: BufReader<R>,
    /// The bytes that are left of those that the journal had when it was opened.
    left: u64,
    is_damaged: bool,
}

impl<R: Read + Seek> Reader<R> {
    pub(super) fn new(input: R, len: u64) -> Self {
        Self {
            input: BufReader::with_capacity(1 << 16, input),
            left: len,
            is_damaged: false,
        }
    }

    pub(super) fn met_damage(&self) -> bool {
        self.is_damaged
    }

    /// The next whole record, with a checksum of what it found.
    pub(super) fn next(&mut self) -> io::Result<Option<(UnitRecord, u32)>> {
        while self.left >= HEADER as u64 {
            match self.record_here() {
                Ok(Some(record)) => return Ok(Some(record)),
                Ok(None) => self.skip()?,
                // Another program has cut the file short meanwhile.
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => break,
                Err(error) => return Err(error),
            }
        }
        self.is_damaged |= self.left > 0;
        self.left = 0;
        Ok(None)
    }

    /// Reads the record that starts here, or stays in place.
    fn record_here(&mut self) -> io::Result<Option<(UnitRecord, u32)>> {
        let mut header = [0; HEADER];
        self.input.read_exact(&mut header)?;
        let &[magic, plan, unit, micros, primes, hits, sums] = header.as_chunks::<8>().0 else {
            unreachable!("the header is seven words");
        };
        let (body_sum, header_sum) = sums.split_at(4);
        let is_sum = |sum: &[u8], bytes: &[u8]| sum == crc32fast::hash(bytes).to_le_bytes();
        let (size, decode): (_, fn(&[u8]) -> _) = match magic {
            MAGIC => (Hit::NARROW_BYTES, Hit::decode_all::<{ Hit::NARROW_BYTES }>),
            _ => (Hit::BYTES, Hit::decode_all::<{ Hit::BYTES }>),
        };
        let len = u64::from_le_bytes(hits).saturating_mul(size as u64);
        let mut body = Vec::new();
        if matches!(magic, MAGIC | WIDE_MAGIC)
            && is_sum(header_sum, &header[..HEADER - 4])
            && len <= self.left - HEADER as u64
        {
            body.resize(usize::try_from(len).map_err(io::Error::other)?, 0);
            self.input.read_exact(&mut body)?;
            if is_sum(body_sum, &body) {
                self.left -= HEADER as u64 + len;
                let record = UnitRecord {
                    plan,
                    unit: u64::from_le_bytes(unit),
                    elapsed: Duration::from_micros(u64::from_le_bytes(micros)),
                    found: Yield {
                        hits: decode(&body),
                        primes: u64::from_le_bytes(primes),
                    },
                };
                return Ok(Some((
                    record,
                    crc32fast::hash(&[&primes, &hits, body_sum].concat()),
                )));
            }
        }
        self.input.seek_relative(-((HEADER + body.len()) as i64))?;
        Ok(None)
    }

    /// Moves on to the next byte that could start a record.
    fn skip(&mut self) -> io::Result<()> {
        self.is_damaged = true;
        let ahead = self.input.fill_buf()?.iter().skip(1);
        let skipped = 1 + ahead.take_while(|&&byte| byte != MAGIC[0]).count();
        self.left = self.left.saturating_sub(skipped as u64);
        self.input.seek_relative(skipped as i64)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn record(unit: u64) -> UnitRecord {
        // The hits of an odd unit cross 2^64.
        let least = if unit % 2 == 1 { NARROW_BOUND - 2 } else { 341 };
        let hits = (0..unit * 4)
            .map(|n| Hit::new(least + u128::from(n), 1))
            .collect();
        UnitRecord {
            plan: *b"planplan",
            unit,
            elapsed: Duration::from_micros(5),
            found: Yield { hits, primes: 7 },
        }
    }

    /// The records in `bytes`, and whether there was damage.
    fn read(bytes: &[u8]) -> (Vec<UnitRecord>, bool) {
        let mut reader = Reader::new(Cursor::new(bytes), bytes.len() as u64);
        let records =
            std::iter::from_fn(|| reader.next().unwrap().map(|(record, _)| record)).collect();
        (records, reader.met_damage())
    }

    #[test]
    fn whole_records_come_back_as_they_were_written() {
        let records = [record(0), record(9000), record(1)];
        assert_eq!(
            read(&records.each_ref().map(UnitRecord::encode).concat()),
            (records.to_vec(), false)
        );
    }

    #[test]
    fn a_torn_or_altered_record_costs_no_other() {
        let [before, victim, after] = [1, 3, 2].map(|unit| record(unit).encode());
        let survivors = (vec![record(1), record(2), record(2)], true);
        for at in 0..victim.len() {
            let mut altered = victim.clone();
            altered[at] ^= 1 << (at % 8);
            assert_eq!(
                read(&[&before[..], &altered, &after, &after].concat()),
                survivors
            );
            if at > 0 {
                assert_eq!(
                    read(&[&before, &victim[..at], &after, &after].concat()),
                    survivors
                );
                assert_eq!(
                    read(&[&before, &victim[..at]].concat()),
                    (vec![record(1)], true)
                );
            }
        }
    }

    #[test]
    fn records_are_found_beyond_long_stretches_of_anything() {
        for filler in [0, MAGIC[0]] {
            let bytes = [vec![filler; 70_000], record(2).encode()].concat();
            assert_eq!(read(&bytes), (vec![record(2)], true));
        }
    }
}

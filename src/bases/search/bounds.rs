//! Finds for every set the least number of the pool that it lets through.
//!
//! The plain way is a Miller-Rabin test for each set, number and base. Here no test is made twice.
//! With several free bases, each base has a row with a bit for each number, and a set's failures are
//! the AND of its rows. With one free base, the [`BaseScreen`] sieves the bases by their residues.

use super::shortlist::Shortlist;
use super::{BaseSearch, binomial};
use crate::bases::passes;
use crate::bases::screen::BaseScreen;
use crate::control::Control;
use crate::error::Result;
use crate::parallel;

/// The bases that are sieved at once. Their marks fill half a megabyte, which fits the L2 cache.
const BLOCK: u64 = 1 << 18;

/// Offers every set to `list`, unless that is given up first. The numbers of `pool` ascend, and they
/// pass the bases that all sets have.
pub(super) fn screen(
    search: &BaseSearch,
    pool: &[u64],
    list: &Shortlist,
    control: &Control,
) -> Result<()> {
    match search.free() {
        0 => {
            list.offer(&[], pool.first().copied());
            Ok(())
        }
        1 => by_residues(search, pool, list, control),
        _ => by_rows(search, pool, list, control),
    }
}

fn by_residues(
    search: &BaseSearch,
    pool: &[u64],
    list: &Shortlist,
    control: &Control,
) -> Result<()> {
    let screen = BaseScreen::new(pool, search.max_base);
    let blocks = (search.max_base - 1).div_ceil(BLOCK);
    let meter = control.meter(blocks);
    parallel::each(0..blocks, |block| {
        if list.is_given_up() {
            return Ok(());
        }
        let low = 2 + block * BLOCK;
        let high = search.max_base.min(low + BLOCK - 1);
        let failure = screen.block(low, high);
        for base in search
            .choices(low, high)
            .take_while(|_| !list.is_given_up())
        {
            list.offer(&[base], failure(base));
        }
        meter.add(1)
    })
}

fn by_rows(search: &BaseSearch, pool: &[u64], list: &Shortlist, control: &Control) -> Result<()> {
    let bases: Vec<u64> = search.choices(2, search.max_base).collect();
    let meter = control.meter(bases.len() as u64);
    let row = |&base: &u64| {
        let bits = |numbers: &[u64]| {
            let passed = numbers.iter().rev().map(|&n| u64::from(passes(n, base)));
            passed.fold(0, |word, bit| word << 1 | bit)
        };
        let row = pool.chunks(64).map(bits).collect();
        meter.add(1).map(|()| row)
    };
    let walk = SetWalk {
        rows: parallel::try_map(&bases, row)?,
        bases: &bases,
        free: search.free(),
        pool,
        list,
        control,
    };
    let meter = control.meter(binomial(bases.len(), walk.free));
    parallel::each(0..bases.len() + 1 - walk.free, |first| {
        walk.extend(&mut vec![bases[first]], &walk.rows[first], first + 1)?;
        meter.add(binomial(bases.len() - first - 1, walk.free - 1))
    })
}

/// A walk through the sets in which those with a common beginning share the AND of its rows.
struct SetWalk<'a> {
    bases: &'a [u64],
    /// Bit i of row j tells whether base j lets number i of the pool through.
    rows: Vec<Vec<u64>>,
    free: usize,
    pool: &'a [u64],
    list: &'a Shortlist<'a>,
    control: &'a Control,
}

impl SetWalk<'_> {
    /// Offers the sets that add bases from index `next` on to `chosen`, whose failures are `passed`.
    fn extend(&self, chosen: &mut Vec<u64>, passed: &[u64], next: usize) -> Result<()> {
        if self.list.is_given_up() {
            return Ok(());
        }
        self.control.check()?;
        let missing = self.free - chosen.len();
        for at in next..=self.bases.len() - missing {
            let both = passed.iter().zip(&self.rows[at]).map(|(a, b)| a & b);
            chosen.push(self.bases[at]);
            if missing > 1 {
                self.extend(chosen, &both.collect::<Vec<_>>(), at + 1)?;
            } else {
                let first = both.enumerate().find(|&(_, bits)| bits != 0);
                let index = first.map(|(word, bits)| 64 * word + bits.trailing_zeros() as usize);
                self.list.offer(chosen, index.map(|index| self.pool[index]));
            }
            chosen.pop();
        }
        Ok(())
    }
}

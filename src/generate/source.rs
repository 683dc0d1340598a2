//! What a search needs of its candidates. `draws` and `stepping` provide it.

use std::ops::Range;

use crate::control::Control;
use crate::error::Result;
use crate::kernel::big::Secret;

/// The candidates of every stream, numbered from 0 by their *position*.
pub(super) trait CandidateSource: Send + Sync {
    /// The largest number sieved by.
    fn depth(&self) -> u64;
    /// The first position that has no candidate.
    fn end(&self) -> u64 {
        u64::MAX
    }
    fn piece(&self) -> SievePiece;
    /// The positions that the sieve leaves, ascending. It never removes a result.
    fn survivors(&self, stream: u64, positions: Range<u64>, control: &Control) -> Result<Vec<u64>>;
    fn candidate(&self, stream: u64, position: u64) -> Secret;
}

/// How much a source likes to sieve at once, and about what that leaves.
pub(super) struct SievePiece {
    pub(super) positions: u64,
    pub(super) survivors: usize,
}

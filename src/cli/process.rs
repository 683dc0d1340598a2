//! The settings of the whole process that the command changes. The library changes none.

use std::hint::black_box;

/// Keeps the system's allocator from giving scratch memory back between one work unit and the next.
///
/// glibc returns the top of a heap to the operating system once 128 KiB of it are free. A loop that
/// makes and drops a few lists of that size then pays a page fault for each page, in every round.
/// But glibc raises that threshold to twice the largest block that it has seen freed, up to 32 MiB
/// (see "dynamic mmap threshold" in mallopt(3)). So one block is asked for and freed, untouched. That
/// serves every loop, does nothing to other allocators, and yields to the user's own settings.
pub(super) fn keep_scratch() {
    /// Each thread's heap may keep twice this. Scratch lists are sized for the second-level cache.
    const BLOCK: usize = 4 << 20;

    drop(black_box(Vec::<u8>::with_capacity(BLOCK)));
}

/// Keeps SIGQUIT, SIGXCPU and crashes from writing the process's memory to a core file.
#[cfg(unix)]
pub(super) fn forbid_core_dumps() -> std::io::Result<()> {
    use rustix::process::{Resource, Rlimit, setrlimit};

    let (current, maximum) = (Some(0), Some(0));
    Ok(setrlimit(Resource::Core, Rlimit { current, maximum })?)
}

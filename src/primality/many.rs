//! The exact test of many words at once, in vector lanes.

use crate::control::Control;
use crate::criteria::word::flaws;
use crate::error::Result;
use crate::parallel;

/// So many words fill the lanes even after trial division and the first base.
const BLOCK: usize = 1 << 12;

/// Whether each of many words is prime, on the vector kernels and Rayon's threads. The test is a form of
/// Baillie-PSW that no composite word passes.
///
/// ```
/// let verdicts = korselt::are_prime(&[1, 2, 3_215_031_751, u64::MAX - 58], &korselt::Control::new())?;
/// assert_eq!(verdicts, [false, true, false, true]);
/// # Ok::<(), korselt::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Cancelled`](crate::Error::Cancelled).
pub fn are_prime(words: &[u64], control: &Control) -> Result<Vec<bool>> {
    let mut verdicts = vec![false; words.len()];
    let blocks = words.chunks(BLOCK).zip(verdicts.chunks_mut(BLOCK));
    parallel::each(blocks, |(words, verdicts)| {
        for ((verdict, &n), flaw) in verdicts
            .iter_mut()
            .zip(words)
            .zip(flaws(control.cpu(), words))
        {
            *verdict = n > 1 && flaw.is_none();
        }
        control.check()
    })?;
    Ok(verdicts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Cpu;
    use crate::testing::plain_factors;

    #[test]
    fn every_back_end_agrees_with_trial_division_and_with_the_records() {
        let mut words = Vec::from_iter((0..70_000).chain((1 << 32) - 2000..(1 << 32) + 2000));
        let mut expected = Vec::from_iter(words.iter().map(|&n| n > 1 && plain_factors(n) == [n]));
        // OEIS A014233, and then the primes before 2^50, 2^63 and 2^64.
        words.extend([3_215_031_751, 2_152_302_898_747, 3_474_749_660_383]);
        words.extend([341_550_071_728_321, 3_825_123_056_546_413_051, u64::MAX]);
        words.extend([(1 << 50) - 27, (1 << 63) - 25, u64::MAX - 58]);
        expected.extend([false; 6].into_iter().chain([true; 3]));
        for backend in Cpu::for_tests() {
            let control = Control::new().backend(backend).unwrap();
            assert!(are_prime(&words, &control).unwrap() == expected);
            assert_eq!(are_prime(&[], &control), Ok(Vec::new()));
        }
    }
}

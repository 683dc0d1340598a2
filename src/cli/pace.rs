//! The words beside the progress bar: the phase, and an honest estimate of the time left or none.
//!
//! The time that a phase has taken is cut into thirds. The first is left out, since work often starts
//! by building tables. An estimate is given only if the other two went at about the same rate, that
//! is, if the estimate that could have been made earlier has held. Otherwise the bar shows the time
//! taken so far, which is always true.

use std::time::Instant;

use crate::cli::write::grouped;
use crate::control::{Phase, Progress};

/// The seconds that a phase must have run before it gets an estimate.
const WARM_UP: f64 = 3.0;
/// The reports that each third must have had. Fewer say little about a rate.
const REPORTS: u64 = 4;
/// By this factor the two rates may differ for an estimate to appear, and for one to stay.
const TOLERANCE: (f64, f64) = (1.3, 2.0);
/// A phase with fewer seconds left shows none: another may follow, and so "1s left" would mislead.
const PHASE_ENDING: f64 = 10.0;
/// Each checkpoint is this much later than the last, so a year takes only some thousands.
const SPACING: f64 = 1.01;

pub(super) struct Pace {
    latest: Progress,
    began: Instant,
    phase_began: Instant,
    /// How often the fraction has risen.
    reports: u64,
    history: Vec<Checkpoint>,
    has_estimate: bool,
}

/// The state of a phase, so many seconds after it began.
#[derive(Clone, Copy)]
struct Checkpoint {
    seconds: f64,
    fraction: f64,
    reports: u64,
}

impl Pace {
    pub(super) fn new(latest: Progress, now: Instant) -> Self {
        Self {
            latest,
            began: now,
            phase_began: now,
            reports: 0,
            history: Vec::new(),
            has_estimate: false,
        }
    }

    /// Forgets the time that has gone by, which was spent waiting for the user.
    pub(super) fn restart(&mut self, now: Instant) {
        *self = Self::new(self.latest, now);
    }

    pub(super) fn report(&mut self, progress: Progress, now: Instant) {
        let step = |progress: Progress| (progress.phase, progress.proved_below);
        // Threads report a little out of order, but a long step back starts a new phase.
        if step(progress) != step(self.latest) || progress.fraction < self.latest.fraction / 2.0 {
            *self = Self {
                began: self.began,
                ..Self::new(progress, now)
            };
        }
        self.reports += u64::from(progress.fraction > self.latest.fraction);
        self.latest = progress;
    }

    /// The latest progress and its caption, which leaves the bar room in 80 columns.
    pub(super) fn view(&mut self, now: Instant) -> (Progress, String) {
        let left = self.seconds_left(now);
        self.has_estimate = left.is_some();
        let so_far = format!("{} so far", rough_time((now - self.began).as_secs_f64()));
        let caption = match (phase_name(self.latest), left) {
            (None, None) => format!("{so_far:>19}"),
            (None, Some(left)) => format!("{:>14} left", rough_time(left)),
            (Some(name), Some(left)) if left >= PHASE_ENDING => {
                format!("{name}: {} left in this phase", rough_time(left))
            }
            (Some(name), _) => format!("{name}: {so_far}"),
        };
        (self.latest, caption)
    }

    fn seconds_left(&mut self, now: Instant) -> Option<f64> {
        let last = Checkpoint {
            seconds: (now - self.phase_began).as_secs_f64(),
            fraction: self.latest.fraction,
            reports: self.reports,
        };
        if (self.history.last()).is_none_or(|old| last.seconds > old.seconds * SPACING) {
            self.history.push(last);
        }
        let after = |share: f64| {
            self.history
                .iter()
                .find(|old| old.seconds >= share * last.seconds)
        };
        let (first, middle) = (*after(1.0 / 3.0)?, *after(2.0 / 3.0)?);
        let (earlier, later) = (first.rate_until(middle)?, middle.rate_until(last)?);
        let tolerance = if self.has_estimate {
            TOLERANCE.1
        } else {
            TOLERANCE.0
        };
        let is_steady = earlier.max(later) <= tolerance * earlier.min(later);
        let left = (1.0 - last.fraction) / first.rate_until(last)?;
        (is_steady && last.seconds >= WARM_UP).then_some(left)
    }
}

impl Checkpoint {
    /// The share of the work that was done in a second, if enough was reported to tell.
    fn rate_until(self, later: Self) -> Option<f64> {
        let rate = (later.fraction - self.fraction) / (later.seconds - self.seconds);
        (later.reports - self.reports >= REPORTS && rate > 0.0).then_some(rate)
    }
}

fn phase_name(progress: Progress) -> Option<String> {
    let safe_below = rounded_down(progress.proved_below.unwrap_or(0));
    Some(match progress.phase? {
        Phase::Curves { bits } => format!("trying factors of {bits} bits"),
        Phase::QuadraticSieve => "quadratic sieve".to_owned(),
        Phase::Scouting => format!("safe below {safe_below}, scouting"),
        Phase::Proving => format!("safe below {safe_below}, proving"),
        Phase::Pooling => "listing likely failures".to_owned(),
        Phase::Screening { composites } => {
            format!("screening on {} numbers", grouped(composites as u128))
        }
        Phase::Settling { index, of } => format!("proving finalists, {index} of {of}"),
    })
}

/// Three digits of a bound, never rounded up: what is safe below the bound is safe below this.
fn rounded_down(bound: u128) -> String {
    let digits = bound.to_string();
    match digits.len() {
        ..=6 => grouped(bound),
        length => format!("{}.{}e{}", &digits[..1], &digits[1..3], length - 1),
    }
}

fn rough_time(seconds: f64) -> String {
    const MINUTE: u64 = 60;
    const HOUR: u64 = 60 * MINUTE;
    const DAY: u64 = 24 * HOUR;
    const YEAR: u64 = 365 * DAY;
    match seconds.ceil() as u64 {
        s @ ..MINUTE => format!("{s}s"),
        s @ MINUTE..HOUR => format!("{}m {:02}s", s / MINUTE, s % MINUTE),
        s @ HOUR..DAY => format!("{}h {:02}m", s / HOUR, s % HOUR / MINUTE),
        s @ DAY..YEAR => format!("{}d {:02}h", s / DAY, s % DAY / HOUR),
        s if s < 1000 * YEAR => format!("{}y {}d", s / YEAR, s % YEAR / DAY),
        _ => "over 1000y".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// The caption after each tenth of a second, for work whose phase and fraction `at` gives.
    fn captions(seconds: u64, at: impl Fn(f64) -> (Option<Phase>, f64)) -> Vec<String> {
        let progress = |tick: u64| {
            let (phase, fraction) = at(tick as f64 / 10.0);
            Progress {
                fraction,
                proved_below: Some(1_079_999_999),
                phase,
            }
        };
        let began = Instant::now();
        let mut pace = Pace::new(progress(0), began);
        let caption = |tick| {
            let now = began + Duration::from_millis(100 * tick);
            pace.report(progress(tick), now);
            pace.view(now).1.trim().to_owned()
        };
        (0..=10 * seconds).map(caption).collect()
    }

    #[test]
    fn steady_work_gets_its_true_time() {
        let shown = captions(20, |t| (None, t / 100.5));
        assert_eq!([&shown[20], &shown[200]], ["2s so far", "1m 21s left"]);
    }

    #[test]
    fn a_slow_start_gives_no_wild_estimate() {
        // Eight seconds of next to nothing, and then two and a half days of steady work.
        let shown = captions(60, |t| {
            (
                None,
                (t - 8.0).max(0.0) / 217_800.0 + 1e-13 * t.floor().min(3.0),
            )
        });
        assert!(
            shown
                .iter()
                .all(|text| text.ends_with("so far") || text.starts_with("2d ")),
            "{shown:?}"
        );
        assert_eq!(shown[600], "2d 12h left");
    }

    #[test]
    fn stalled_work_loses_its_estimate() {
        let shown = captions(20, |t| (None, t.min(10.0) / 10.5));
        assert_eq!([&shown[100], &shown[200]], ["1s left", "20s so far"]);
    }

    #[test]
    fn phases_are_named_and_none_counts_down_to_a_false_end() {
        let rounds = captions(30, |t| (Some(Phase::Proving), t % 8.0 / 8.0));
        assert!(rounds.iter().all(|text| text.ends_with("so far")));
        assert_eq!(rounds[300], "safe below 1.07e9, proving: 30s so far");
        let long = captions(10, |t| (Some(Phase::Proving), t / 50.5));
        assert_eq!(
            long[100],
            "safe below 1.07e9, proving: 41s left in this phase"
        );
    }
}

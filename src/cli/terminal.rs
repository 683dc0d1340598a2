//! The terminal, shared by the progress bar, messages and results. Whatever writes to it takes the
//! bar away first, and the bar comes back once the screen has been still for a moment.

use std::fmt::Display;
use std::io::{self, Read, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::pace::Pace;
use crate::cli::write::printable;
use crate::control::{Progress, lock};

/// How long the screen must be still before the bar appears, so that quick work shows none.
const STILL: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);
const STEPS: u64 = 1000;

static SCREEN: Mutex<Screen> = Mutex::new(Screen {
    bar: None,
    still_since: None,
    is_closed: false,
});
/// Apart from `SCREEN`, so that the work never waits for a slow terminal.
static PACE: Mutex<Option<Pace>> = Mutex::new(None);

struct Screen {
    bar: Option<ProgressBar>,
    /// `None` while a line of results is half written, or the user may be typing.
    still_since: Option<Instant>,
    is_closed: bool,
}

/// Starts the thread that draws what `show` is told.
pub(super) fn open_bar() -> io::Result<()> {
    lock(&SCREEN).still_since = Some(Instant::now());
    std::thread::Builder::new().spawn(|| {
        loop {
            std::thread::sleep(REDRAW);
            let view = lock(&PACE).as_mut().map(|pace| pace.view(Instant::now()));
            if let Some((progress, caption)) = view {
                lock(&SCREEN).draw(progress, caption);
            }
        }
    })?;
    Ok(())
}

pub(super) fn show(progress: Progress) {
    let now = Instant::now();
    lock(&PACE)
        .get_or_insert_with(|| Pace::new(progress, now))
        .report(progress, now);
}

/// Writes one line to stderr.
pub(super) fn say(line: impl Display) {
    let text = line.to_string();
    // The system's own words name the cause; its error number adds nothing.
    let text = match text.rsplit_once(" (os error ") {
        Some((cause, number)) if number.trim_start_matches(|c: char| c.is_ascii_digit()) == ")" => {
            cause
        }
        _ => &text,
    };
    let mut screen = lock(&SCREEN);
    screen.clear();
    // If stderr is gone there is nowhere left to say so.
    let _ = io::stderr().write_all(format!("{}\n", printable(text)).as_bytes());
}

/// Takes the bar away for good.
pub(super) fn close() {
    lock(&SCREEN).close();
}

/// Like `close`, but it does not wait for a write that may never end.
pub(super) fn close_if_free() {
    if let Ok(mut screen) = SCREEN.try_lock() {
        screen.close();
    }
}

/// The terminal's columns, or no limit if it does not tell.
pub(super) fn width() -> usize {
    terminal_size::terminal_size().map_or(usize::MAX, |(width, _)| width.0.into())
}

/// Standard output, when it is the terminal.
pub(super) struct Results;

impl Write for Results {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut screen = lock(&SCREEN);
        screen.clear();
        let mut stdout = io::stdout().lock();
        stdout.write_all(bytes)?;
        stdout.flush()?;
        screen.still_since = bytes.ends_with(b"\n").then(Instant::now);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Standard input, when it is the terminal. No bar gets in the way of what the user types.
pub(super) struct Keyboard;

impl Read for Keyboard {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut screen = lock(&SCREEN);
        screen.clear();
        screen.still_since = None;
        drop(screen);
        let read = io::stdin().read(bytes);
        let now = Instant::now();
        lock(&SCREEN).still_since = Some(now);
        if let Some(pace) = &mut *lock(&PACE) {
            pace.restart(now);
        }
        read
    }
}

impl Screen {
    fn draw(&mut self, progress: Progress, caption: String) {
        if self.is_closed || self.still_since.is_none_or(|since| since.elapsed() < STILL) {
            return;
        }
        if progress.fraction >= 1.0 && progress.phase.is_none() {
            return self.clear();
        }
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("[{wide_bar}] {percent:>3}% {msg} ");
            let style = style.expect("the template is valid").progress_chars("=> ");
            ProgressBar::new(STEPS).with_style(style)
        });
        bar.update(|state| state.set_pos((progress.fraction * STEPS as f64) as u64));
        bar.set_message(caption);
    }

    fn clear(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }

    fn close(&mut self) {
        self.clear();
        self.is_closed = true;
    }
}

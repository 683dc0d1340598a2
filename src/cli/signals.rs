//! What a signal does. One thread waits for it, and then either cancels the command's work or
//! removes the unfinished files and lets the process die of it.

use std::io;
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use super::terminal;
use crate::Control;
use crate::cli::write;
use crate::control::lock;

/// The work that the first signal cancels, if a command has asked for that.
static CANCELS: Mutex<Option<Control>> = Mutex::new(None);
/// The signal that cancelled it, and when.
static RECEIVED: OnceLock<(i32, Instant)> = OnceLock::new();
/// `timeout` and batch systems send one signal twice, to the process and to its group. So a second
/// signal counts only after this long.
const ECHO: Duration = Duration::from_secs(1);

type Words = Box<dyn Fn() -> String + Send + Sync>;
static LAST_WORDS: OnceLock<Words> = OnceLock::new();

pub(super) fn say_last(words: Words) {
    LAST_WORDS.get_or_init(|| words);
}

pub(super) fn cancel_first(control: Option<Control>) {
    *lock(&CANCELS) = control;
}

pub(super) fn end_if_received() {
    if let Some(&(signal, _)) = RECEIVED.get() {
        die_of(signal);
    }
}

/// Acts on a signal that asks for an end.
fn cancel_or_die(signal: i32) {
    match &*lock(&CANCELS) {
        Some(control)
            if RECEIVED
                .get_or_init(|| (signal, Instant::now()))
                .1
                .elapsed()
                < ECHO =>
        {
            control.cancel();
        }
        _ => die_of(signal),
    }
}

/// Ends the process by the signal itself, so that a calling shell stops its loop too.
fn die_of(signal: i32) -> ! {
    /// The status of a Windows program that Ctrl-C has ended.
    const CONTROL_C_EXIT: u32 = 0xC000_013A;

    let _no_more_files = write::abandon_all();
    if let Some(words) = LAST_WORDS.get() {
        // A reader that has stopped reading must not keep the process alive.
        let (sender, said) = std::sync::mpsc::channel::<()>();
        let _ = std::thread::Builder::new().spawn(move || {
            words().lines().for_each(terminal::say);
            drop(sender);
        });
        let _ = said.recv_timeout(ECHO);
    }
    terminal::close_if_free();
    if cfg!(windows) {
        std::process::exit(CONTROL_C_EXIT as i32)
    }
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

/// Catches every signal that would end the process, except those that report a crash. One that was
/// inherited as ignored stays so, as `nohup` and a shell's background jobs expect.
#[cfg(unix)]
pub(super) fn watch() -> io::Result<()> {
    use libc::{
        SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM,
        SIGXCPU, SIGXFSZ,
    };

    let mut caught = vec![SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGTERM];
    caught.extend([SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU, SIGXFSZ]);
    #[cfg(target_os = "linux")]
    caught.extend((libc::SIGRTMIN()..=libc::SIGRTMAX()).chain([libc::SIGIO, libc::SIGPWR]));
    caught.retain(|&signal| super::kernel::has_default_action(signal));

    let mut signals = signal_hook::iterator::Signals::new(caught)?;
    std::thread::Builder::new().spawn(move || {
        for signal in signals.forever() {
            match signal {
                // Once it is caught, a file past `ulimit -f` is an ordinary write error.
                SIGXFSZ => {}
                SIGQUIT | SIGABRT => die_of(signal),
                _ => cancel_or_die(signal),
            }
        }
    })?;
    Ok(())
}

/// Catches Ctrl-C and Ctrl-Break. Windows cannot wait for a signal, so the thread looks at a flag.
#[cfg(windows)]
pub(super) fn watch() -> io::Result<()> {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};

    use signal_hook::consts::{SIGBREAK, SIGINT};

    let is_pressed = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGBREAK] {
        signal_hook::flag::register(signal, Arc::clone(&is_pressed))?;
    }
    std::thread::Builder::new().spawn(move || {
        loop {
            std::thread::sleep(Duration::from_millis(50));
            if is_pressed.swap(false, Ordering::Relaxed) {
                cancel_or_die(SIGINT);
            }
        }
    })?;
    Ok(())
}

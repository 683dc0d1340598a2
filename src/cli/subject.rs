//! The program that an audit tries. It may crash, hang, flood its output or print nonsense.
//!
//! Each batch of numbers gets a new process, since a program may answer only once its input ends. If a
//! process stops short, the numbers that it left are halved until one alone does the same.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use dashu_int::UBig;

use super::write::quote;
use super::{Context, Failure};
use crate::Answer;
use crate::arith::Natural;
use crate::control::lock;

/// The work in a batch, at most. A number counts as the cube of its words.
const BATCH: usize = 1 << 18;
/// The bytes of a line that are looked at.
const LONGEST_LINE: u64 = 256;
/// So many lines wait to be looked at, and then the program waits.
const WAITING: usize = 1 << 12;

const FORM: &str = "it must answer each line with 1, true or prime, or else 0, false or composite";

pub(super) struct Subject {
    words: Vec<OsString>,
    timeout: Duration,
    /// The work in a batch. It shrinks for a program that is slow and holds its answers back.
    batch: usize,
    /// The process at hand, which a signal must end too.
    child: Arc<Mutex<Option<Child>>>,
    /// The last line that a process wrote to its stderr.
    complaint: Arc<Mutex<String>>,
}

impl Subject {
    /// Starts the program once, to see that it answers in the right form.
    pub(super) fn new(
        words: Vec<OsString>,
        timeout: Duration,
        context: &Context,
    ) -> Result<Self, Failure> {
        let subject = Self {
            words,
            timeout,
            batch: BATCH,
            child: Arc::default(),
            complaint: Arc::default(),
        };
        let child = Arc::clone(&subject.child);
        context.last_words(move || {
            let mut child = lock(&child);
            end(&mut child);
            // The lock is kept, so that no other process starts before this one dies.
            std::mem::forget(child);
            String::new()
        });
        // One of these may hit a fault, but all three do only for a program that does not work.
        let mut fault = Answer::Crash;
        for numbers in [[101u8, 15], [7, 91], [23, 4]] {
            match subject.run(&numbers.map(UBig::from))? {
                (_, None) => return Ok(subject),
                (_, Some(stop)) => fault = stop,
            }
        }
        Err(subject.failure(match fault {
            Answer::Hang => format!("does not answer two numbers within --timeout: {FORM}"),
            _ => format!("ends without answering two numbers: {FORM}"),
        }))
    }

    /// The answers to the first of the numbers, at least one.
    pub(super) fn ask(&mut self, numbers: &[UBig]) -> Result<Vec<Answer>, Failure> {
        let mut words = 0;
        let count = numbers.iter().take_while(|n| {
            words += n.bits().div_ceil(64).pow(3).max(1);
            words <= self.batch
        });
        let numbers = &numbers[..count.count().max(1)];
        let (mut answers, stop) = self.run(numbers)?;
        let Some(stop) = stop else { return Ok(answers) };
        // Most often the first number without an answer is the cause. If the answers were held back, it is a
        // later one, and the first that stops a process is among the `suspects`.
        let (mut suspects, mut tried) = (numbers.len() - answers.len(), 1);
        while suspects > 0 {
            let (more, again) = self.run(&numbers[answers.len()..][..tried])?;
            suspects = again.map_or(suspects, |_| tried) - more.len();
            answers.extend(more);
            if let (Some(fault), 1) = (again, tried) {
                answers.push(fault);
                return Ok(answers);
            }
            tried = suspects.div_ceil(2);
        }
        // No number is at fault by itself.
        if stop == Answer::Crash {
            return Err(self.failure(format!(
                "stopped in the middle of {} numbers, though it answers them in smaller lots",
                numbers.len()
            )));
        }
        self.batch = (words.min(self.batch) / 4).max(1);
        Ok(answers)
    }

    /// The answers of one process, and how it stopped if there are too few.
    fn run(&self, numbers: &[UBig]) -> Result<(Vec<Answer>, Option<Answer>), Failure> {
        let (sender, lines) = mpsc::sync_channel(WAITING);
        let started = self.start(numbers, sender);
        let (mut answers, mut due) = (Vec::new(), Instant::now() + self.timeout);
        let stop = started.and_then(|()| {
            loop {
                let is_whole = answers.len() == numbers.len();
                // A program that has answered everything has a moment to show that it says no more.
                let wait = if is_whole {
                    Duration::from_millis(100)
                } else {
                    due.saturating_duration_since(Instant::now())
                };
                let line = match lines.recv_timeout(wait) {
                    Ok(line) if line.is_empty() && Instant::now() < due => continue,
                    Ok(line) if !line.is_empty() => line,
                    _ if is_whole => break Ok(None),
                    Err(RecvTimeoutError::Disconnected) => break Ok(Some(Answer::Crash)),
                    _ => break Ok(Some(Answer::Hang)),
                };
                let Some(n) = numbers.get(answers.len()) else {
                    break Err(self.failure(format!(
                        "writes more lines than it reads, such as {}: {FORM}",
                        quote(&line)
                    )));
                };
                answers.push(match line.to_ascii_lowercase().as_str() {
                    "1" | "true" | "prime" => Answer::Prime,
                    "0" | "false" | "composite" => Answer::Composite,
                    _ => {
                        break Err(self.failure(format!(
                            "answers {} with {}: {FORM}",
                            quote(&n.to_string()),
                            quote(&line)
                        )));
                    }
                });
                due = Instant::now() + self.timeout;
            }
        });
        end(&mut lock(&self.child));
        stop.map(|stop| (answers, stop))
    }

    /// Starts a process, with threads that feed it the numbers and send on its lines. They end with it.
    fn start(&self, numbers: &[UBig], lines: SyncSender<String>) -> Result<(), Failure> {
        let mut command = Command::new(&self.words[0]);
        command
            .args(&self.words[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut slot = lock(&self.child);
        let cannot = |error| self.failure(format!("cannot be started: {error}"));
        let child = slot.insert(command.spawn().map_err(cannot)?);
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            unreachable!("all three were asked for");
        };
        let (numbers, complaint) = (numbers.to_vec(), Arc::clone(&self.complaint));
        let jobs: [Box<dyn FnOnce() + Send>; 3] = [
            Box::new(move || {
                let mut input = BufWriter::new(input);
                // A program that closes its input shows that by the answers that it lacks.
                let _ = numbers.iter().try_for_each(|n| writeln!(input, "{n}"));
            }),
            Box::new(move || drop(short_lines(output).try_for_each(|line| lines.send(line)))),
            Box::new(move || {
                short_lines(errors)
                    .filter(|line| !line.is_empty())
                    .for_each(|line| *lock(&complaint) = line)
            }),
        ];
        jobs.into_iter().try_for_each(|job| {
            std::thread::Builder::new()
                .spawn(job)
                .map(drop)
                .map_err(cannot)
        })
    }

    fn failure(&self, what: String) -> Failure {
        let last = match lock(&self.complaint).as_str() {
            "" => String::new(),
            line => format!("; its last message was {}", quote(line)),
        };
        Failure::new(format!(
            "{} {what}{last}",
            quote(&self.words[0].to_string_lossy())
        ))
    }
}

/// The lines of a stream without the space around them. A long one comes in pieces.
fn short_lines(stream: impl Read) -> impl Iterator<Item = String> {
    let mut reader = BufReader::new(stream);
    std::iter::from_fn(move || {
        let mut line = Vec::new();
        let length = reader
            .by_ref()
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut line)
            .ok()?;
        (length > 0).then(|| String::from_utf8_lossy(&line).trim().to_owned())
    })
}

/// Ends a process, and on Unix all that it has started. One that has ended already is no error.
fn end(child: &mut Option<Child>) {
    if let Some(mut child) = child.take() {
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&child),
            rustix::process::Signal::KILL,
        );
        let _ = child.kill();
        let _ = child.wait();
    }
}

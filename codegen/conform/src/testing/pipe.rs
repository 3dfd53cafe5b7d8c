//! The program under test, as a child process that answers a line with a line.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

const MAX_LINE_LENGTH: u64 = 16 << 20;
/// How often a wait looks whether the user has interrupted it.
const POLL: Duration = Duration::from_millis(20);
/// How long a program has to end by itself, once its input is closed.
const GRACE: Duration = Duration::from_millis(500);

/// What has come in the place of one line.
enum Breach {
    Closed,
    TooLong,
    MoreLines,
}

pub struct Pipe<'p> {
    child: Child,
    questions: Option<Sender<String>>,
    answers: Receiver<Result<String, Breach>>,
    timeout: Duration,
    is_interrupted: &'p AtomicBool,
}

/// In a group of its own, so that all that the shell starts can be ended.
#[cfg(unix)]
fn shell(command: &str) -> Command {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).process_group(0);
    shell
}

#[cfg(not(unix))]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("cmd");
    shell.args(["/C", command]);
    shell
}

fn exchange(
    input: &mut ChildStdin,
    output: &mut BufReader<ChildStdout>,
    question: &str,
) -> Result<String, Breach> {
    // A program that has ended may still have written its answer.
    input.write_all(question.as_bytes()).ok();
    let mut line = Vec::new();
    let length = output.take(MAX_LINE_LENGTH).read_until(b'\n', &mut line);
    let line = String::from_utf8_lossy(&line).trim().to_owned();
    let has_more = !output.buffer().trim_ascii().is_empty();
    match length {
        Ok(0) | Err(_) => Err(Breach::Closed),
        Ok(length) if length as u64 == MAX_LINE_LENGTH => Err(Breach::TooLong),
        // Any other first line says more of what is wrong.
        Ok(_) if has_more && line.starts_with('[') => Err(Breach::MoreLines),
        Ok(_) => Ok(line),
    }
}

impl<'p> Pipe<'p> {
    pub fn start(
        command: &str,
        timeout: Duration,
        is_interrupted: &'p AtomicBool,
    ) -> std::io::Result<Self> {
        let (questions, asked) = channel::<String>();
        let (answered, answers) = channel();
        let mut pipe = Self {
            child: shell(command)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()?,
            questions: Some(questions),
            answers,
            timeout,
            is_interrupted,
        };
        let ends = pipe.child.stdin.take().zip(pipe.child.stdout.take());
        let (mut input, output) = ends.ok_or(std::io::ErrorKind::BrokenPipe)?;
        let mut output = BufReader::new(output);
        // Writing can block as well as reading, so a thread does both.
        std::thread::Builder::new().spawn(move || {
            for question in asked {
                answered
                    .send(exchange(&mut input, &mut output, &question))
                    .ok();
            }
        })?;
        Ok(pipe)
    }

    /// The error says what the program did instead.
    pub fn ask(&mut self, line: &str) -> Result<String, String> {
        if let Some(questions) = &self.questions {
            questions.send(format!("{line}\n")).ok();
        }
        let asked = Instant::now();
        loop {
            if self.is_interrupted.load(Ordering::Relaxed) {
                return Err("was interrupted".into());
            }
            return match self.answers.recv_timeout(POLL) {
                Ok(Ok(answer)) => Ok(answer),
                Ok(Err(Breach::TooLong)) => Err("wrote a line of more than 16 MiB".into()),
                Ok(Err(Breach::MoreLines)) => Err("wrote more than one line".into()),
                Ok(Err(Breach::Closed)) | Err(RecvTimeoutError::Disconnected) => {
                    Err(match self.status() {
                        Some(status) => format!("ended ({status})"),
                        None => "closed its output".into(),
                    })
                }
                Err(RecvTimeoutError::Timeout) if asked.elapsed() < self.timeout => continue,
                Err(RecvTimeoutError::Timeout) => Err(format!(
                    "gave no answer in {} s (it must flush each line; --timeout gives it longer)",
                    self.timeout.as_secs_f64()
                )),
            };
        }
    }

    /// Closes its input, and gives it a moment to end.
    fn status(&mut self) -> Option<std::process::ExitStatus> {
        self.questions = None;
        let closed = Instant::now();
        loop {
            match self.child.try_wait() {
                Ok(None) if closed.elapsed() < GRACE => std::thread::sleep(POLL / 10),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl Drop for Pipe<'_> {
    fn drop(&mut self) {
        self.status();
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            kill_process_group(Pid::from_child(&self.child), Signal::KILL).ok();
        }
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

//! The terminal of `sdlgen run`: a line editor, or plain lines from a pipe.

use crate::console::{Stop, print, print_error};
use crate::outputs::{self, Kind};
use rustyline::history::DefaultHistory;
use rustyline::{Context, Editor};
use sdlgen_front::{Model, files, limits};
use sdlgen_sim::{Dialogue, Terminal};
use std::collections::VecDeque;
use std::io::{BufRead, IsTerminal, Read};
use std::path::Path;

pub struct Prompt<'m> {
    model: &'m Model,
    editor: Option<Editor<Words, DefaultHistory>>,
    /// Lines that were decoded but not yet returned.
    ahead: VecDeque<String>,
    /// The exit status, if a piped line was wrong or printing failed.
    pub stop: Option<Stop>,
}

struct Words(Vec<String>);

impl rustyline::completion::Completer for Words {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..position]
            .trim_end_matches(|c: char| c.is_alphanumeric() || c == '_')
            .len();
        let typed = line[start..position].to_lowercase();
        Ok((
            start,
            self.0
                .iter()
                .filter(|word| word.to_lowercase().starts_with(&typed))
                .cloned()
                .collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::Helper for Words {}

impl<'m> Prompt<'m> {
    pub fn new(model: &'m Model) -> Self {
        let config = rustyline::Config::builder()
            .auto_add_history(true)
            .completion_type(rustyline::CompletionType::List)
            .build();
        let mut editor = std::io::stdin()
            .is_terminal()
            .then(|| Editor::with_config(config).ok())
            .flatten();
        if let Some(editor) = &mut editor {
            editor.set_helper(Some(Words(Dialogue::words(&model.program))));
            print_error("Type a signal to send it, or `help`.");
        }
        Self {
            model,
            editor,
            ahead: VecDeque::new(),
            stop: None,
        }
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    fn piped_line(&mut self) -> Option<String> {
        if self.ahead.is_empty() {
            let mut input = std::io::stdin().lock().take(limits::FILE_BYTES);
            let mut bytes = Vec::new();
            input
                .read_until(b'\n', &mut bytes)
                .ok()
                .filter(|count| *count > 0)?;
            // UTF-16 cannot be split into lines byte by byte, so all of the input is read at once.
            if bytes.contains(&0) || bytes.starts_with(&[0xff, 0xfe]) {
                input.read_to_end(&mut bytes).ok()?;
            }
            self.ahead = files::decode(&bytes)
                .replace("\r\n", "\n")
                .split_terminator(['\n', '\r'])
                .map(String::from)
                .collect();
        }
        self.ahead.pop_front()
    }
}

impl Terminal for Prompt<'_> {
    fn read(&mut self, prompt: &str) -> Option<String> {
        match self.editor.as_mut().map(|editor| editor.readline(prompt)) {
            _ if self.stop.is_some_and(|stop| stop != Stop::Fault) => None,
            Some(Err(rustyline::error::ReadlineError::Interrupted)) if prompt == "sdl> " => {
                Some(String::new())
            }
            Some(line) => line.ok(),
            None => self.piped_line(),
        }
    }

    fn say(&mut self, line: &str) {
        if self.stop.is_none_or(|stop| stop == Stop::Fault) {
            self.stop = print(&format!("{line}\n")).err().or(self.stop);
        }
    }

    fn save(&mut self, path: &Path, scenario: &str) -> Result<(), String> {
        if let Some(why) = outputs::refusal(path, Kind::Scenario, self.model, &[]) {
            return Err(why);
        } else if outputs::is_standard_output(path) {
            scenario.lines().for_each(|line| self.say(line));
            return Ok(());
        }
        files::replace(path, scenario).map_err(|error| error.to_string())
    }

    fn print_error(&mut self, message: &str) {
        print_error(message);
        self.stop = self
            .stop
            .or((!self.is_interactive()).then_some(Stop::Fault));
    }
}

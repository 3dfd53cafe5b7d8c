//! The network's host: it prints the signals between the nodes, and what the handset shows.

use gsm_ss::*;
use sdlgen_sim::trace::{Entry, EntryKind};
use std::fmt::Display;
use std::io::Write;

#[derive(Default)]
pub struct Screen {
    pub trace: Vec<Entry>,
    pub is_prompting: bool,
    /// The last request, and the data of a registration. An HLR's host keeps these.
    pub asked: (Request, ForwardingData),
    record: FullRecord,
}

pub fn say(line: &str) {
    // Only `println!` is captured in tests, but it panics on a closed pipe.
    if cfg!(test) {
        println!("{line}");
    } else if writeln!(std::io::stdout(), "{line}").is_err() {
        std::process::exit(0);
    }
}

/// A signal as a scenario writes it, without the `<` or `>`. A long one is shown by its name alone.
pub fn brief(signal: &dyn Display) -> String {
    let text = format!("{signal:#}");
    match text.split_once('(') {
        Some((name, _)) if text.len() > 110 => format!("{name}(..)"),
        _ => text,
    }
}

fn describe(answer: Answer) -> String {
    match answer {
        Answer::Acknowledged(_) => "done".into(),
        Answer::Partial(groups) => format!("done for {groups:?} only"),
        Answer::Reported(_) => "end of list".into(),
        Answer::Status(_) => "not provisioned".into(),
        Answer::Error(error) => format!("refused: {error:?}"),
        Answer::PasswordFailure(cause) => format!("refused: {cause:?}"),
        Answer::Abandoned(why) => format!("abandoned: {why:?}"),
    }
}

impl Screen {
    fn keep_record(&mut self, output: &Output) {
        let (request, given) = &self.asked;
        match output {
            Output::Store(subscriber) => self.record.subscriber = *subscriber,
            Output::ShowAnswer(answer) => {
                let kept = keep_details(
                    &mut self.record,
                    Settings::default(),
                    *request,
                    given,
                    answer,
                );
                kept.unwrap_or_else(|fault| eprintln!("error: {fault}"));
            }
            _ => {}
        }
    }

    /// The details of the interrogated service, besides its status.
    fn details(&self, group: Group) -> String {
        let code = self.asked.0.service;
        let details = &self.record.details;
        let address = address_of(&self.record, code, group).unwrap_or_default();
        if code == Service::Clir.into() {
            format!(", {:?}", details.clir_mode)
        } else if address.digits.is_empty() {
            String::new()
        } else if code == Service::Cfnry.into() {
            format!(
                ", to {address} after {} s",
                details.no_reply_times.get(group)
            )
        } else {
            format!(", to {address}")
        }
    }

    pub fn signal(&mut self, from: &str, to: &str, text: String) {
        self.trace.push(Entry {
            instance: to.into(),
            kind: EntryKind::Signal(from.into()),
            text,
        });
    }
}

impl Host for Screen {
    fn output(&mut self, output: Output) {
        self.keep_record(&output);
        self.is_prompting = matches!(output, Output::ShowPrompt(_))
            || self.is_prompting && !matches!(output, Output::ShowAnswer(_));
        let in_cug = |index: Option<CugIndex>| {
            index
                .map(|index| format!(" in CUG {index}"))
                .unwrap_or_default()
        };
        let shown = match output {
            Output::ShowPrompt(prompt) => ["Password?", "New password?", "New password again?"]
                [prompt.number() as usize]
                .into(),
            Output::ShowAnswer(answer) => describe(answer),
            Output::ShowStatus(group, reading) => {
                format!("{group:?}: {reading:?}{}", self.details(group))
            }
            Output::ShowBusy => "finish the open request first".into(),
            Output::ShowOutgoingCall(Authorisation::Granted(grant)) => {
                format!("calling{}", in_cug(grant.implicit_index))
            }
            Output::ShowOutgoingCall(Authorisation::Rejected(why)) => {
                format!("call refused: {why:?}")
            }
            Output::ShowIncomingCall(offer) => {
                format!(
                    "{}{}",
                    if offer.waiting {
                        "call waiting"
                    } else {
                        "ringing"
                    },
                    in_cug(offer.index)
                )
            }
            other => {
                let (from, to) = if matches!(other, Output::Store(_) | Output::ProviderVerdict(_)) {
                    ("HLR", "provider")
                } else {
                    ("switch", "outside")
                };
                return say(&format!("    {from:>7} -> {to:<8} {}", brief(&other)));
            }
        };
        say(&format!("  [ {shown} ]"));
        self.signal("Handset", "env", shown);
    }

    fn conflicts(&mut self, _: Operation, _: SsCode, _: Group) -> bool {
        false
    }

    fn route_supports_cug(&mut self, _: Number) -> bool {
        true
    }

    fn observe_text(&mut self, from: &'static str, to: &'static str, signal: &dyn Display) {
        say(&format!("    {from:>7} -> {to:<8} {}", brief(signal)));
        self.signal(from, to, brief(signal));
    }
}

//! A run as a Mermaid diagram.

use super::{lifelines, shown};
use sdlgen_sim::trace::{EntryKind, Happening};

fn remark(entry: &Happening) -> String {
    match entry.kind {
        EntryKind::TimerSet => format!("set {}", entry.text),
        EntryKind::TimerReset => format!("reset {}", entry.text),
        EntryKind::Timeout => format!("{} fires", entry.text),
        _ => entry.text.clone(),
    }
}

/// The run as Mermaid, for Markdown.
pub fn mermaid_chart(trace: &[impl Clone + Into<Happening>]) -> String {
    let trace = &super::happenings(trace);
    let is_plain = |character: char| character.is_alphanumeric() || " _(),.-".contains(character);
    let escape = |text: &str| {
        text.chars()
            .map(|character| {
                if is_plain(character) {
                    character.to_string()
                } else {
                    format!("#{};", character as u32)
                }
            })
            .collect::<String>()
    };
    let names = lifelines(trace);
    let participants = names
        .iter()
        .enumerate()
        .map(|(column, name)| format!("participant p{column} as {}", escape(name)));
    let events = shown(trace, &names)
        .into_iter()
        .map(|(column, entry)| match &entry.kind {
            EntryKind::Signal(from) | EntryKind::Created(from) => {
                let arrow = if matches!(entry.kind, EntryKind::Signal(_)) {
                    "->>"
                } else {
                    "-->>"
                };
                format!(
                    "p{}{arrow}p{column}: {}",
                    names.iter().position(|name| name == from).unwrap_or(0),
                    escape(&entry.text)
                )
            }
            EntryKind::Lost(to) => {
                let to = names.iter().position(|name| name == to).unwrap_or(0);
                format!("p{column}-xp{to}: {} (lost)", escape(&entry.text))
            }
            _ => format!("Note over p{column}: {}", escape(&remark(entry))),
        });
    participants
        .chain(events)
        .fold("sequenceDiagram\n".to_owned(), |text, line| {
            text + "    " + &line + "\n"
        })
}

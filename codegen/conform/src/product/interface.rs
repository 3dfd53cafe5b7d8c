//! What two models both take from the environment, and what only one of them does.

use super::Side;
use super::translate::Translation;
use sdlgen_explore::Entrance;
use sdlgen_front::ids::HashSet;
use sdlgen_front::model::*;
use sdlgen_sim::trace::{exchange_line, stimulus_line};
use sdlgen_sim::{Message, Settings, Stimulus};
use std::collections::BTreeSet;
use std::ops::Range;

/// A signal or a value that only one model takes.
pub struct OneSided {
    pub side: usize,
    /// Of its declaration.
    pub span: sdlgen_front::source::Span,
    pub words: String,
    /// An input that shows it.
    pub input: Option<Stimulus>,
}

pub struct SharedEntrance {
    pub ends: [(ProcessId, SignalId); 2],
    /// Where they stand in [`Interface::inputs`].
    pub inputs: Range<usize>,
}

#[derive(Default)]
pub struct Interface {
    pub entrances: Vec<SharedEntrance>,
    pub inputs: Vec<[Stimulus; 2]>,
    /// Those at one position belong together.
    pub settings: [Vec<Settings>; 2],
    /// For each external of the first model.
    pub replies: Vec<Vec<Vec<Value>>>,
    pub waits: Vec<i64>,
    pub sampled: BTreeSet<String>,
    pub one_sided: Vec<OneSided>,
}

/// Where a setting's value is kept.
#[derive(Clone, Copy)]
enum Slot {
    Synonym(ExternalId),
    Parameter(ProcessId, usize),
}

impl Slot {
    fn all(settings: &Settings) -> Vec<Self> {
        let synonyms = settings.synonyms.keys().copied().map(Self::Synonym);
        let parameters = settings.parameters.keys();
        synonyms
            .chain(parameters.map(|(process, position)| Self::Parameter(*process, *position)))
            .collect()
    }

    fn declared(self, model: &Model) -> (&Named, SortId) {
        match self {
            Self::Synonym(id) => (&model[id].name, model[id].result.unwrap_or_default()),
            Self::Parameter(process, position) => {
                let variable = &model[model[process].parameters[position]];
                (&variable.name, variable.sort)
            }
        }
    }

    fn process(self) -> Option<ProcessId> {
        match self {
            Self::Synonym(_) => None,
            Self::Parameter(process, _) => Some(process),
        }
    }

    fn value(self, settings: &mut Settings) -> &mut Value {
        match self {
            Self::Synonym(id) => settings.synonyms.entry(id).or_insert(Value::Absent),
            Self::Parameter(process, position) => {
                let entry = settings.parameters.entry((process, position));
                entry.or_insert(Value::Absent)
            }
        }
    }
}

/// A thing's name, and that of the process that has it.
type Label = (String, String);

fn label(model: &Model, name: &Named, process: Option<ProcessId>) -> Label {
    let process = process.map(|process| model.process_names[process.0].written());
    (
        name.text.to_lowercase(),
        process.unwrap_or_default().to_lowercase(),
    )
}

/// For each of the first, the position of its twin. Processes matter only where a name alone does not settle it.
fn twins(labels: &[Label], others: &[Label]) -> Vec<Option<usize>> {
    let namesakes =
        |name: &str, among: &[Label]| among.iter().filter(|label| label.0 == name).count();
    let twin = |label: &Label| {
        let is_plain = namesakes(&label.0, labels) == 1 && namesakes(&label.0, others) == 1;
        others
            .iter()
            .position(|other| other == label || is_plain && other.0 == label.0)
    };
    labels.iter().map(twin).collect()
}

fn translation<'m>(sides: [Side<'m>; 2], from: usize) -> Translation<'m> {
    Translation(sides[from].model, sides[1 - from].model)
}

fn in_order<T>(side: usize, of_side: T, of_other: T) -> [T; 2] {
    match side {
        0 => [of_side, of_other],
        _ => [of_other, of_side],
    }
}

impl SharedEntrance {
    /// An input of one side, for both.
    fn shared(
        &self,
        sides: [Side<'_>; 2],
        side: usize,
        message: &Message,
    ) -> Option<[Stimulus; 2]> {
        let (to, signal) = self.ends[1 - side];
        let values = translation(sides, side).signal(&message.values, message.signal, signal)?;
        let twin = Message {
            signal,
            values,
            sender: message.sender,
        };
        let input = Stimulus::Send(Pid::new(self.ends[side].0, 0), message.clone());
        Some(in_order(side, input, Stimulus::Send(Pid::new(to, 0), twin)))
    }
}

impl Interface {
    pub fn new(sides: [Side<'_>; 2]) -> Self {
        let mut interface = Self::default();
        interface.add_entrances(sides);
        interface.add_settings(sides);
        interface.add_replies(sides);
        for side in sides {
            interface.waits.extend(&side.alphabet.waits);
            interface
                .sampled
                .extend(side.alphabet.sampled.iter().cloned());
        }
        interface.waits.sort_unstable();
        interface.waits.dedup();
        interface
    }

    /// A stimulus of one side, for both.
    pub fn shared(
        &self,
        sides: [Side<'_>; 2],
        side: usize,
        stimulus: &Stimulus,
    ) -> Option<[Stimulus; 2]> {
        let Stimulus::Send(to, message) = stimulus else {
            return Some([stimulus.clone(), stimulus.clone()]);
        };
        let end = (to.process()?, message.signal);
        let entrance = self
            .entrances
            .iter()
            .find(|entrance| entrance.ends[side] == end)?;
        entrance.shared(sides, side, message)
    }

    fn note(&mut self, side: usize, name: &Named, words: String, input: Option<Stimulus>) {
        let is_known = |known: &OneSided| known.side == side && known.span == name.span;
        if !self.one_sided.iter().any(is_known) {
            self.one_sided.push(OneSided {
                side,
                span: name.span,
                words,
                input,
            });
        }
    }

    fn add_entrances(&mut self, sides: [Side<'_>; 2]) {
        let labels = sides.map(
            |Side {
                 model, alphabet, ..
             }| {
                let of = |entrance: &Entrance| {
                    label(model, &model[entrance.signal].name, Some(entrance.to))
                };
                Vec::from_iter(alphabet.entrances.iter().map(of))
            },
        );
        for side in [0, 1] {
            let Side {
                model, alphabet, ..
            } = sides[side];
            let twins = twins(&labels[side], &labels[1 - side]);
            for (entrance, twin) in alphabet.entrances.iter().zip(twins) {
                let name = &model[entrance.signal].name;
                match (twin, alphabet.inputs[entrance.inputs.clone()].first()) {
                    (Some(twin), _) if side == 0 => {
                        self.add_inputs(sides, [entrance, &sides[1].alphabet.entrances[twin]]);
                    }
                    (None, Some(message)) => {
                        let input = Stimulus::Send(Pid::new(entrance.to, 0), message.clone());
                        self.note(
                            side,
                            name,
                            format!("takes the signal `{name}`"),
                            Some(input),
                        );
                    }
                    _ => {}
                }
            }
        }
    }

    fn add_inputs(&mut self, sides: [Side<'_>; 2], entrances: [&Entrance; 2]) {
        let first = self.inputs.len();
        let mut shared = SharedEntrance {
            ends: entrances.map(|entrance| (entrance.to, entrance.signal)),
            inputs: first..first,
        };
        let mut known = HashSet::default();
        for side in [0, 1] {
            let Side {
                model, alphabet, ..
            } = sides[side];
            for message in &alphabet.inputs[entrances[side].inputs.clone()] {
                match shared.shared(sides, side, message) {
                    Some(both) if known.insert(format!("{:?}", both[0])) => self.inputs.push(both),
                    Some(_) => {}
                    None => {
                        let input =
                            Stimulus::Send(Pid::new(entrances[side].to, 0), message.clone());
                        let line = stimulus_line(&model.program, &input);
                        let words = format!("takes values such as `{line}`");
                        self.note(side, &model[message.signal].name, words, Some(input));
                    }
                }
            }
        }
        shared.inputs.end = self.inputs.len();
        self.entrances.push(shared);
    }

    /// What only the second has keeps its initial value, as it does when it plays the first's scenario.
    fn add_settings(&mut self, sides: [Side<'_>; 2]) {
        if sides[0].plan.from.is_some() {
            self.settings = sides.map(|side| side.alphabet.settings.clone());
            return;
        }
        let slots = sides.map(|side| Slot::all(&side.alphabet.settings[0]));
        let labels = [0, 1].map(|side| {
            let model = sides[side].model;
            let of = |slot: &Slot| label(model, slot.declared(model).0, slot.process());
            Vec::from_iter(slots[side].iter().map(of))
        });
        let mut known = HashSet::default();
        for side in [0, 1] {
            let Side {
                model, alphabet, ..
            } = sides[side];
            let other = sides[1 - side].model;
            let twins = twins(&labels[side], &labels[1 - side]);
            'rows: for mut settings in alphabet.settings.iter().cloned() {
                let mut translated = Settings::default();
                for slot in &slots[1 - side] {
                    *slot.value(&mut translated) = other[slot.declared(other).1].initial.clone();
                }
                for (slot, twin) in slots[side].iter().zip(&twins) {
                    let (name, sort) = slot.declared(model);
                    let value = slot.value(&mut settings);
                    let Some(twin) = twin.map(|twin| slots[1 - side][twin]) else {
                        self.note(side, name, format!("has the setting `{name}`"), None);
                        if side == 1 {
                            *value = model[sort].initial.clone();
                        }
                        continue;
                    };
                    match translation(sides, side).value(value, sort, twin.declared(other).1) {
                        Some(value) => *twin.value(&mut translated) = value,
                        None => {
                            let shown = model.show(value, sort);
                            let words = format!("takes values such as `set {name} = {shown}`");
                            self.note(side, name, words, None);
                            continue 'rows;
                        }
                    }
                }
                let [first, second] = in_order(side, settings, translated);
                if known.insert(format!("{first:?}")) {
                    self.settings[0].push(first);
                    self.settings[1].push(second);
                }
            }
        }
    }

    /// A reply that only the first takes shows in a dialogue.
    fn add_replies(&mut self, sides: [Side<'_>; 2]) {
        let [first, second] = sides.map(|side| side.model);
        self.replies.clone_from(&sides[0].alphabet.replies);
        let asked = second.externals.iter().enumerate();
        for (id, external) in asked.filter(|(_, external)| {
            matches!(
                external.kind,
                ExternalKind::Question | ExternalKind::Procedure
            )
        }) {
            let is_twin = |twin: &usize| {
                let twin = &first.externals[*twin];
                twin.kind == external.kind && twin.name.is(&external.name.text)
            };
            let twins = Vec::from_iter((0..first.externals.len()).filter(is_twin));
            let rows = sides[1].alphabet.replies[id].iter();
            for reply in rows.filter(|row| !row.is_empty() && !twins.is_empty()) {
                let mut is_shared = false;
                for &twin in &twins {
                    let sorts = first.externals[twin].returned();
                    let row = translation(sides, 1).row(reply, external.returned(), sorts);
                    is_shared |= row.is_some();
                    let rows = &mut self.replies[twin];
                    rows.extend(row.filter(|row| !rows.contains(row)));
                }
                if !is_shared {
                    let line = exchange_line(second, ExternalId(id), &[], reply);
                    self.note(
                        1,
                        &external.name,
                        format!("takes answers such as `{line}`"),
                        None,
                    );
                }
            }
        }
    }
}

//! The words of a line, and the values that they name.

use gsm_ss::*;

/// What is wrong with a line. It never quotes the line, which may hold a password.
pub type Problem = &'static str;

pub const GROUPS: [(&str, Group); 8] = [
    ("speech", Group::Speech),
    ("sms", Group::Sms),
    ("fax", Group::Fax),
    ("voice-group", Group::VoiceGroup),
    ("async", Group::Async),
    ("sync", Group::Sync),
    ("pad", Group::Pad),
    ("packet", Group::Packet),
];
pub const CLIR_MODES: [(&str, ClirMode); 3] = [
    ("permanent", ClirMode::Permanent),
    ("restricted", ClirMode::TemporaryDefaultRestricted),
    ("allowed", ClirMode::TemporaryDefaultAllowed),
];
pub const RESTRICTIONS: [(&str, Restriction); 2] =
    [("icb", Restriction::Icb), ("ocb", Restriction::Ocb)];
/// Who can be told of a forwarding.
pub const NOTIFIED: [&str; 3] = ["caller", "subscriber", "target"];

pub fn name_of<T: PartialEq>(names: &[(&'static str, T)], value: T) -> Option<&'static str> {
    let found = names.iter().find(|(_, named)| *named == value);
    found.map(|(name, _)| *name)
}

fn named<T: Copy>(names: &[(&str, T)], word: &str) -> Option<T> {
    let found = names.iter().find(|(name, _)| *name == word);
    found.map(|(_, value)| *value)
}

pub fn names_of_groups(groups: Groups) -> Vec<&'static str> {
    groups
        .iter()
        .filter_map(|group| name_of(&GROUPS, group))
        .collect()
}

pub fn names_of_notified(notifications: Notifications) -> Vec<&'static str> {
    let are_told = [
        notifications.calling_party,
        notifications.forwarding_party,
        notifications.redirecting_presentation,
    ];
    let told = NOTIFIED.into_iter().zip(are_told);
    told.filter_map(|(name, is_told)| is_told.then_some(name))
        .collect()
}

/// The words that are not read yet.
pub struct Words<'a>(pub &'a [&'a str]);

impl<'a> Words<'a> {
    pub fn next(&mut self, if_missing: Problem) -> Result<&'a str, Problem> {
        self.0.split_off_first().copied().ok_or(if_missing)
    }

    /// The next word, if it can be read so.
    pub fn take<T>(&mut self, read: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let (first, rest) = self.0.split_first()?;
        let value = read(first)?;
        self.0 = rest;
        Some(value)
    }

    pub fn one_of<T: Copy>(&mut self, names: &[(&str, T)]) -> Option<T> {
        self.take(|word| named(names, word))
    }

    pub fn group(&mut self) -> Option<Group> {
        self.one_of(&GROUPS)
    }

    pub fn flag(&mut self, name: &str) -> bool {
        self.one_of(&[(name, ())]).is_some()
    }

    /// Which of these words follow, in any order.
    pub fn flags<const N: usize>(&mut self, names: [&str; N]) -> [bool; N] {
        let mut found = [false; N];
        while let Some(at) = self.take(|word| names.iter().position(|name| *name == word)) {
            found[at] = true;
        }
        found
    }

    pub fn end(self) -> Result<(), Problem> {
        match self.0 {
            [] => Ok(()),
            _ => Err("the line has a word that its command does not take"),
        }
    }
}

/// Groups with commas between them, or `none`.
pub fn groups(word: &str) -> Option<Groups> {
    if word == "none" {
        return Some(Groups::EMPTY);
    }
    let groups: Option<Vec<Group>> = word.split(',').map(|name| named(&GROUPS, name)).collect();
    groups.map(Groups::of)
}

pub fn ss_code(words: &mut Words<'_>) -> Result<SsCode, Problem> {
    let code = words.take(|word| SsCode::new(i64::from_str_radix(word, 16).ok()?));
    code.ok_or("an SS code is two hexadecimal digits")
}

pub fn cug_index(words: &mut Words<'_>) -> Result<CugIndex, Problem> {
    let index = words.take(|word| CugIndex::new(word.parse().ok()?));
    index.ok_or("a CUG index is 0 to 32767")
}

/// A number is international, unless it begins with 0 or is a short code.
pub fn address(number: &str, longest_short_code: usize) -> Result<Address, Problem> {
    let is_as_dialled = number.starts_with(['+', '0']) || number.len() <= longest_short_code;
    let plus = if is_as_dialled { "" } else { "+" };
    let address = format!("{plus}{number}").parse();
    address.map_err(|_| "that is no telephone number")
}

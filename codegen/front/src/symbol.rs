//! Names as numbers. Two spellings that differ only in letter case give one symbol.

use std::collections::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

macro_rules! words {
    ($($word:ident $text:literal)*) => {
        /// The names that mean something without a declaration. A model's own hides each of them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Word { $($word),* }

        const WORDS: &[(Word, &str)] = &[$((Word::$word, $text)),*];
    };
}

words! {
    Nothing ""
    True "true" False "false" Null "null" Env "env" Empty "empty" EmptyString "emptystring"
    Now "now" Own "self" Sender "sender" Parent "parent" Offspring "offspring" This "this"
    None "none" All "all" Entry "entry" Exit "exit" Range "range"
    Mantissa "mantissa" Base "base" Exponent "exponent"
    Array "array" String "string" Powerset "powerset"
    Write "write" Writeln "writeln" Assert "assert" SetTimer "set_timer" ResetTimer "reset_timer"
    Abs "abs" Active "active" Append "append" Ceil "ceil" ChoiceToInt "choice_to_int" Chr "chr"
    Cos "cos" Del "del" Exist "exist" First "first" Fix "fix" Float "float" Floor "floor"
    Incl "incl" Last "last" Length "length" Mkstring "mkstring" Num "num" Power "power"
    Present "present" Round "round" ShiftLeft "shift_left" ShiftRight "shift_right" Sin "sin"
    Sqrt "sqrt" Substring "substring" ToEnum "to_enum" ToSelector "to_selector" Trunc "trunc"
    Val "val" State "state"
}

impl Word {
    pub fn text(self) -> &'static str {
        WORDS[self as usize].1
    }

    pub fn is_procedure(self) -> bool {
        use Word::{Assert, ResetTimer, SetTimer, Write, Writeln};
        matches!(self, Write | Writeln | Assert | SetTimer | ResetTimer)
    }

    pub fn symbol(self) -> Symbol {
        Symbol(self as u32)
    }
}

impl Symbol {
    /// Of what has no name that a model could write.
    pub const NONE: Self = Self(Word::Nothing as u32);

    pub fn word(self) -> Option<Word> {
        WORDS.get(self.0 as usize).map(|(word, _)| *word)
    }
}

#[derive(Clone, Debug)]
pub struct Symbols {
    by_text: HashMap<Box<str>, Symbol>,
    texts: Vec<Box<str>>,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Self {
            by_text: HashMap::new(),
            texts: Vec::new(),
        };
        for (_, text) in WORDS {
            symbols.intern(text);
        }
        symbols
    }
}

impl Symbols {
    pub fn intern(&mut self, name: &str) -> Symbol {
        // Most names are spelt the same way each time, so spellings are kept too.
        if let Some(known) = self.by_text.get(name) {
            return *known;
        }
        let lower = name.to_lowercase();
        let fresh = Symbol(self.texts.len() as u32);
        let symbol = *self.by_text.entry(lower.as_str().into()).or_insert(fresh);
        if symbol == fresh {
            self.texts.push(lower.into());
        }
        self.by_text.insert(name.into(), symbol);
        symbol
    }

    /// Takes in the names of `other`, and returns the way from its symbols to these.
    pub(crate) fn merge(&mut self, other: &Self) -> impl Fn(Symbol) -> Symbol + use<> {
        let merged: Vec<Symbol> = other.texts.iter().map(|text| self.intern(text)).collect();
        move |symbol| merged.get(symbol.0 as usize).copied().unwrap_or(symbol)
    }

    /// `None` if no file has this name.
    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.by_text.get(name.to_lowercase().as_str()).copied()
    }

    /// In lower case.
    pub fn text(&self, symbol: Symbol) -> &str {
        &self.texts[symbol.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letter_case_makes_no_difference() {
        let mut symbols = Symbols::default();
        let first = symbols.intern("Zähler");
        assert_eq!(symbols.intern("ZÄHLER"), first);
        assert_eq!(symbols.find("zÄhler"), Some(first));
        assert_ne!(symbols.intern("Zahler"), first);
        assert_eq!(symbols.text(first), "zähler");
    }

    #[test]
    fn each_word_has_its_own_symbol() {
        let mut symbols = Symbols::default();
        for (word, text) in WORDS {
            assert_eq!(symbols.intern(&text.to_uppercase()).word(), Some(*word));
        }
        assert_eq!(symbols.intern("Counter").word(), None);
    }
}

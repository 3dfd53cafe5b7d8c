//! What a name or a text of the model is called in Rust.

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final fn for gen if impl in \
    let loop macro match mod move mut override priv pub ref return self Self static struct super trait true try type typeof unsafe unsized use \
    virtual where while yield";

#[derive(Clone, Copy)]
pub enum Case {
    Snake,
    Camel,
    Shouty,
}

/// A text as an identifier that is no keyword.
pub fn cased(text: &str, case: Case) -> String {
    let is_letter =
        |c: char| c.is_ascii_alphanumeric() || matches!(c, 'À'..='þ') && c.is_alphabetic();
    let words: Vec<_> = text
        .split(|c| !is_letter(c))
        .filter(|word| !word.is_empty())
        .take(12)
        .collect();
    let mut words = if words.is_empty() {
        "unnamed".to_owned()
    } else {
        words.join("_")
    };
    if words.starts_with(|c: char| c.is_ascii_digit()) {
        words.insert_str(0, "number_");
    }
    let mut base = match case {
        Case::Snake => words.to_snake_case(),
        Case::Camel => words.to_upper_camel_case(),
        Case::Shouty => words.to_shouty_snake_case(),
    };
    if base.len() <= 8
        && KEYWORDS
            .split_ascii_whitespace()
            .any(|keyword| keyword == base)
    {
        base.push('_');
    }
    base
}

/// Whether a name can be written without quotes, wherever it stands.
pub fn is_plain(name: &str) -> bool {
    let is_letter = |character: char| {
        character == '_'
            || character <= 'ÿ'
                && character.is_alphabetic()
                && !matches!(character, 'ª' | 'µ' | 'º')
    };
    name.starts_with(is_letter)
        && name
            .chars()
            .all(|character| is_letter(character) || character.is_ascii_digit())
}

/// `5` or `5.1`, which can name a state without quotes.
pub fn is_state_number(name: &str) -> bool {
    name.split('.')
        .all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Whether two texts differ only in letter case and in the amount of white space.
pub fn is_same_text(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(|text| text.split_whitespace().map(str::to_lowercase));
    one.eq(other)
}

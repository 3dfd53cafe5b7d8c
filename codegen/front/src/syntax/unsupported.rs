//! What we refuse by name.

use super::ast::{Name, Text, View};
use super::errors::{is_word, token_at};
use crate::Diagnostic;
use crate::source::Span;
use std::ops::Range;

struct Construct {
    name: &'static str,
    keywords: &'static str,
    /// Token patterns that identify the construct in a statement that does not parse. `^` is the start of the
    /// statement, `_` any word and `#` a number.
    shapes: &'static [&'static str],
    /// What to write in its place.
    instead: &'static str,
}

const UNSUPPORTED: &[Construct] = &[
    Construct {
        name: "virtual types and transitions",
        keywords: "virtual redefined finalized atleast abstract",
        shapes: &[
            "^ provided virtual _",
            "^ provided redefined _",
            "^ provided finalized _",
            "^ gate _ adding",
            "atleast _",
        ],
        instead: "leave out of the base type what differs, and let each type that inherits add it",
    },
    Construct {
        name: "renaming or choosing what a sort inherits",
        keywords: "",
        shapes: &["inherits _ literals", "inherits _ operators ("],
        instead: "write `inherits Sort adding`, which gives all of it",
    },
    Construct {
        name: "axioms, and operators that are infix or have no body",
        keywords: "axioms spelling noequality operators operator methods method nameclass",
        shapes: &["^ map for all", "^ external ;"],
        instead: "write a procedure that returns the value",
    },
    Construct {
        name: "remote variables and procedures",
        keywords: "remote imported import export exported",
        shapes: &["^ input procedure _", "^ save procedure _"],
        instead: "ask with one signal, and answer with another",
    },
    Construct {
        name: "viewed variables",
        keywords: "revealed viewed view",
        shapes: &[],
        instead: "send the value in a signal",
    },
    Construct {
        name: "a macro that no `macrodefinition` and `endmacro` define",
        keywords: "macro macrodefinition macroid",
        shapes: &[],
        instead: "check its name, and that the file which defines it is given",
    },
    Construct {
        name: "exceptions",
        keywords: "exception exceptionhandler onexception raise raises handle",
        shapes: &[],
        instead: "return a result that the caller decides on",
    },
    Construct {
        name: "services",
        keywords: "service",
        shapes: &[],
        instead: "write each as a process, or as a part of a `state aggregation`",
    },
    Construct {
        name: "user-defined generators",
        keywords: "generator",
        shapes: &[],
        instead: "use `Array`, `String` or `Powerset`",
    },
    Construct {
        name: "a `select` without `if` and `endselect`, or inside a statement",
        keywords: "select",
        shapes: &[],
        instead: "write `select if (condition); ... endselect;`",
    },
    Construct {
        name: "signal refinement",
        keywords: "refinement",
        shapes: &[],
        instead: "declare each signal by itself",
    },
    Construct {
        name: "interfaces",
        keywords: "interface",
        shapes: &[],
        instead: "write a `signallist`",
    },
    Construct {
        name: "object and value types",
        keywords: "object value",
        shapes: &[],
        instead: "write a `newtype`",
    },
    Construct {
        name: "block and channel substructures",
        keywords: "substructure",
        shapes: &[],
        instead: "put blocks and channels directly into the block",
    },
    Construct {
        name: "TASTE's observers",
        keywords: "monitor errorstates ignorestates successstates renames",
        shapes: &[],
        instead: "write a process that takes the signals and calls `assert`, and run `sdlgen explore`",
    },
    Construct {
        name: "context parameters",
        keywords: "",
        shapes: &[
            "type _ <",
            "^ procedure _ <",
            "^ signal _ <",
            "^ newtype _ <",
        ],
        instead: "pass values as parameters, and write a definition for each sort",
    },
    Construct {
        name: "priority outputs",
        keywords: "",
        shapes: &["^ priority output"],
        instead: "let the receiver take the signal with `priority input`",
    },
    Construct {
        name: "literals that are numbers",
        keywords: "",
        shapes: &["literals #"],
        instead: "put each literal in quotes",
    },
    Construct {
        name: "`error`",
        keywords: "",
        shapes: &["error ! ;"],
        instead: "write `call assert(false, 'text')`",
    },
    Construct {
        name: "`this` in a call or an address",
        keywords: "",
        shapes: &["call this _"],
        instead: "name the procedure, or write `to self`",
    },
    Construct {
        name: "sets of blocks",
        keywords: "",
        shapes: &["^ block _ ( # )"],
        instead: "declare each block, or give a process several instances",
    },
    Construct {
        name: "choosing what a package gives",
        keywords: "",
        shapes: &[
            "^ package _ public",
            "^ package _ interface",
            "^ use _ / _ _",
        ],
        instead: "write `use Package;`, which sees all of it",
    },
    Construct {
        name: "inputs by sender, gate or number of priority",
        keywords: "",
        shapes: &["^ input _ from", "^ input _ via", "^ input priority #"],
        instead: "decide on `sender`, or write `priority input`",
    },
    Construct {
        name: "compound statements",
        keywords: "loop break continue",
        shapes: &[
            "task {",
            "^ procedure _ {",
            "for (",
            ": break ;",
            ": continue ;",
        ],
        instead: "write actions: `task`, `decision`, and `task for x in items: ... endfor;`",
    },
    Construct {
        name: "state timers",
        keywords: "",
        shapes: &["^ state timer #"],
        instead: "`set` a timer before `nextstate`",
    },
    Construct {
        name: "encoding rules on channels",
        keywords: "encode decode",
        shapes: &[],
        instead: "encode in the program that embeds the machine",
    },
    Construct {
        name: "visibility of fields",
        keywords: "public private protected",
        shapes: &[
            "struct public _ _",
            "struct private _ _",
            "struct protected _ _",
        ],
        instead: "leave the word out",
    },
    Construct {
        name: "associations",
        keywords: "association",
        shapes: &[],
        instead: "write a comment",
    },
    Construct {
        name: "qualifiers that name a sort, a signal or a service",
        keywords: "",
        shapes: &["< < type _ >", "< < signal _ >", "< < service _ >"],
        instead: "give the value a synonym of that sort",
    },
];

/// Unsupported constructs that parse as a name. Each has the kind of name, the words, the construct, and what
/// to write instead.
const WORDS: [[&str; 4]; 10] = [
    [
        "start",
        "virtual redefined finalized",
        "virtual types and transitions",
        "leave the word out",
    ],
    [
        "procedure or operator",
        "import",
        "remote variables and procedures",
        "ask with one signal, and answer with another",
    ],
    [
        "procedure or operator",
        "view",
        "viewed variables",
        "send the value in a signal",
    ],
    [
        "procedure or operator",
        "any",
        "any value of a sort",
        "write `decision any`, or call an `external` procedure",
    ],
    [
        "name",
        "error",
        "`error`",
        "declare a variable of this name, or write `call assert(false, 'text')`",
    ],
    [
        "name",
        "this",
        "`this` in a call or an address",
        "name the procedure, or write `to self`",
    ],
    [
        "name",
        "nil",
        "object and value types",
        "write `null` for a PId, or an `optional` field",
    ],
    ["generator", "bag", "bags", "write an `Array` of counts"],
    [
        "sort",
        "bit bit_string bitstring",
        "Z.105's bits",
        "write `Boolean`, a `String` of that, or a BIT STRING in ASN.1",
    ],
    [
        "sort",
        "octet_string octetstring",
        "Z.105's octet strings",
        "write `String(Octet, Empty)`, or an OCTET STRING in ASN.1",
    ],
];

fn refusal(span: Span, word: &str, construct: &str, instead: &str) -> Diagnostic {
    let message = format!("`{word}`: sdlgen does not support {construct}");
    let mut refusal = Diagnostic::error(span, message);
    refusal.help(instead);
    refusal
}

/// For a name that nothing declares, if the standard gives it a meaning.
pub(crate) fn unsupported_word(noun: &str, name: Name<'_>) -> Option<Diagnostic> {
    let word = name.text();
    let is_it = |[construct, words, ..]: &[&str; 4]| {
        *construct == noun
            && words
                .split(' ')
                .any(|keyword| keyword.eq_ignore_ascii_case(&word))
    };
    let [_, _, construct, instead] = WORDS.into_iter().find(is_it)?;
    let is_in_sdl = name.node().tree().sdl_file().is_some();
    is_in_sdl.then(|| refusal(name.span(), &word, construct, instead))
}

/// For the `"+"` of `"+"(a, b)`.
pub(crate) fn quoted_operator(text: Text<'_>) -> Option<Diagnostic> {
    let operators = [
        "+", "-", "*", "/", "//", "=", "/=", "<", "<=", ">", ">=", "=>",
    ];
    let written = text.node().text();
    let is_operator = written.starts_with('"') && operators.contains(&&*text.value());
    let instead = "write the operator between its operands";
    is_operator.then(|| refusal(text.span(), written, "quoted operators", instead))
}

/// What we refuse in the statement whose parsing fails at this token.
pub(super) fn unsupported(text: &str, file: u32, token: Range<usize>) -> Option<Diagnostic> {
    let (words, construct) = by_keyword(text, token.clone()).or_else(|| by_shape(text, token))?;
    let written = super::on_one_line(&text[words.clone()]);
    Some(refusal(
        Span::new(file, words),
        &written,
        construct.name,
        construct.instead,
    ))
}

fn by_shape(text: &str, token: Range<usize>) -> Option<(Range<usize>, &'static Construct)> {
    let mut at = text[..token.start].rfind(';').map_or(0, |end| end + 1);
    let mut tokens = Vec::new();
    while let Some(gap) = text[at..].find(|character: char| !character.is_whitespace()) {
        let next = tokens.push_mut(token_at(text, at + gap));
        at = next.end;
        if &text[next.clone()] == ";" || next.start > token.end + 80 {
            break;
        }
    }
    let fits = |(wanted, range): (&str, &Range<usize>)| match wanted {
        "_" => text[range.clone()].starts_with(is_word),
        "#" => text[range.clone()].starts_with(|first: char| first.is_ascii_digit()),
        _ => text[range.clone()].eq_ignore_ascii_case(wanted),
    };
    let place_of = |shape: &str| {
        let parts: Vec<&str> = shape.trim_start_matches("^ ").split(' ').collect();
        let tries = if shape.starts_with('^') {
            1
        } else {
            tokens.len()
        };
        let mut runs = tokens.windows(parts.len()).take(tries);
        let run = runs.find(|run| parts.iter().copied().zip(*run).all(fits))?;
        Some(run[0].start..run[run.len() - 1].end)
    };
    let found = |construct: &'static Construct| {
        Some((
            construct.shapes.iter().copied().find_map(place_of)?,
            construct,
        ))
    };
    UNSUPPORTED.iter().find_map(found)
}

/// A keyword that we refuse in the statement up to the token, and what it belongs to.
fn by_keyword(text: &str, token: Range<usize>) -> Option<(Range<usize>, &'static Construct)> {
    let from = text[..token.start].rfind(';').map_or(0, |end| end + 1);
    let words = text[from..token.end].split(|character| !is_word(character));
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    let is_modified =
        |word: &str| ["dcl", "input", "start", "save"].contains(&&*word.to_lowercase());
    words.iter().enumerate().find_map(|(position, word)| {
        // Elsewhere in a statement such a word is likely a name.
        let opens = position == 0 || position == 1 && is_modified(words[0]);
        let fails = position + 1 == words.len() && !word.eq_ignore_ascii_case("value");
        let has_word = |keywords: &str| {
            keywords
                .split(' ')
                .any(|known| known.eq_ignore_ascii_case(word))
        };
        let mut listed = UNSUPPORTED.iter().filter(|_| opens || fails);
        let construct = listed.find(|construct| has_word(construct.keywords))?;
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        Some((start..start + word.len(), construct))
    })
}

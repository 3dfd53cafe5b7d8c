//! Models that are hard on rustc: with names that Rust or our own code has, and of great size.

use crate::bench::shapes;
use crate::corpus::{self, Also, Mode};
use crate::scratch::target;
use anyhow::Result;
use sdlgen_front::{Options, files, load_texts};
use std::collections::BTreeSet;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final fn for \
    gen if impl in let loop macro macro_rules match mod move mut override priv pub raw ref return safe self static struct super \
    trait true try type typeof union unsafe unsized use virtual where while yield";
const PRELUDE: &str = "Copy Send Sized Sync Unpin Drop Fn FnMut FnOnce AsyncFn AsyncFnMut AsyncFnOnce drop align_of align_of_val \
    size_of size_of_val Box ToOwned Clone PartialEq PartialOrd Eq Ord AsRef AsMut Into From Default Iterator Extend IntoIterator \
    DoubleEndedIterator ExactSizeIterator Option Some None Result Ok Err String ToString Vec TryFrom TryInto FromIterator Future \
    IntoFuture Debug Hash Error Item Target alloc core std serde clippy rustfmt derive test doc cfg allow main \
    bool char str f32 f64 u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize";

/// A model that makes the back end generate all its supporting items. Its own names end in `_q`.
const SURROUNDINGS: &str = "
signal Go_q(Either_q, Text_q), Hop_q(Integer), Back_q(Integer), Done_q(Boolean), Slow_q;
newtype Hue_q literals red_q, green_q; endnewtype;
newtype Pair_q struct n_q Integer optional; h_q Hue_q; endnewtype;
newtype Either_q choice pair_q Pair_q; real_q Real; endnewtype;
newtype Bag_q Powerset(Integer) endnewtype;
syntype Text_q = Charstring constants size(0:9) endsyntype;
syntype Odd_q = Integer constants 1, 3 endsyntype;
procedure Deep_q; fpar in k_q Integer; returns Integer;
  start; task 'shared q'; decision k_q; (0): return 0; else: return 1 + call Deep_q(k_q - 1); enddecision;
endprocedure;
process First_q; fpar limit_q Odd_q;
  dcl e_q Either_q, t_q Text_q, b_q Bag_q, i_q Integer; timer Tick_q(Hue_q);
  procedure Wait_q; start; nextstate Waiting_q; state Waiting_q; save *; input Back_q; return; endprocedure;
  start; nextstate Idle_q;
  state Idle_q;
    input Go_q(e_q, t_q);
      create Second_q; output Hop_q(call Deep_q(2)) to offspring; call Wait_q; set(now, Tick_q(red_q));
      task t_q := t_q // 'a', b_q := incl(i_q / i_q, b_q); call writeln(e_q, num(t_q(1)), chr(i_q)); call Wait_q;
      output Done_q(active(Tick_q(red_q))); nextstate -;
    priority input Tick_q; stop;
    input Slow_q; provided i_q / i_q > 0; nextstate -;
    provided i_q > 7; task i_q := 0; nextstate -;
endprocess;
process Second_q (0, 2); dcl i_q Integer;
  start; nextstate Idle_q; state Idle_q; input Hop_q(i_q); output Back_q(i_q) to sender; output Back_q(1) to parent; nextstate -;
endprocess;
";

/// What declares and uses a name in each role. `@` stands for it, and `#` for a number of its own.
/// The first part stands alone, and the second among the actions of a transition.
const ROLES: [(&str, &str, &str); 14] = [
    ("struct", "newtype @ struct f_q Integer; endnewtype;", ""),
    ("alias", "syntype @ = Integer constants 0:# endsyntype;", ""),
    ("literal", "newtype E#_q literals @, other#_q; endnewtype;", ""),
    ("field", "newtype S#_q struct @ Integer optional; endnewtype;
        procedure F#_q; fpar in s_q S#_q; returns Integer; start; return if exist(s_q!@) then s_q!@ else # fi; endprocedure;", ""),
    ("alternative", "newtype C#_q choice @ Integer; other_q Boolean; endnewtype;", ""),
    ("synonym", "synonym @ Integer = #;", ""),
    ("setting", "synonym @ Integer = external;", "output Is_q(@);"),
    ("procedure", "procedure @; start; task 'shared q'; endprocedure;", "call @;"),
    ("external", "procedure E#_q; fpar in @ Integer; external; procedure @; external;", "call @; call E#_q(1);"),
    ("parameter", "procedure F#_q; fpar in @ Integer; returns Integer;
        start; task 'shared q'; return if @ > 0 then call F#_q(@ / 2) else call Deep_q(@) fi; endprocedure;", "output Is_q(call F#_q(1));"),
    ("signal", "signal @(Integer);", "output @(1) to sender;"),
    ("process", "process @; start; stop; endprocess;", ""),
    ("variable", "", "task @ := @ + 1; output Is_q(@);"),
    ("member", "", "call @; @: decision 'again q'; ('yes'): join @; ('no'): enddecision;"),
];

/// What the process that uses the names declares itself.
fn members(role: &str) -> &'static str {
    match role {
        "variable" => "dcl @ Integer;",
        "member" => {
            "timer @; procedure @; start; set(now + 1, @); nextstate @; state @; input @; return; endprocedure;"
        }
        _ => "",
    }
}

fn model(&(role, outside, action): &(&str, &str, &str), names: &[&str]) -> String {
    let all = |pattern: &str| -> String {
        let filled = names.iter().zip(1..).map(|(name, number)| {
            pattern
                .replace('@', name)
                .replace('#', &format!("{number}"))
        });
        filled.map(|text| text + "\n").collect()
    };
    let parameters = if role == "variable" {
        "fpar given_q Integer;"
    } else {
        ""
    };
    format!(
        "signal Use_q, Is_q(Integer);\n{}process User_q; {parameters}\n{}start; nextstate Idle_q; state Idle_q; input Use_q;\n{}nextstate -; endprocess;",
        all(outside),
        all(members(role)),
        all(action)
    )
}

/// Each word of the Rust for the surroundings, of the keywords and of the prelude, once in any letter case.
fn words(folder: &std::path::Path) -> Result<Vec<String>> {
    let sample = folder.join("sample");
    files::replace(&sample.join("model.sdl"), SURROUNDINGS)?;
    let code = sdlgen::Config::new().serde(true).generate([sample])?.code;
    let lines = code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let all = lines
        .chain([KEYWORDS, PRELUDE])
        .flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let mut seen = BTreeSet::new();
    let is_new =
        |word: &&str| word.starts_with(char::is_alphabetic) && seen.insert(word.to_lowercase());
    let is_foreign = |word: &&str| {
        !word.to_lowercase().contains("_q") && !word.contains('Q') || word.contains("Qu")
    };
    Ok(all
        .filter(is_foreign)
        .filter(is_new)
        .map(String::from)
        .collect())
}

pub fn run() -> Result<bool> {
    let folder = target().join("awkward");
    std::fs::remove_dir_all(&folder).ok();
    let words = words(&folder)?;
    for role in &ROLES {
        let is_accepted = |name: &&str| {
            let files = [("a.sdl", SURROUNDINGS), ("b.sdl", &model(role, &[name]))];
            load_texts(&files, &Options::default()).is_ok()
        };
        let names: Vec<&str> = words
            .iter()
            .map(String::as_str)
            .filter(is_accepted)
            .collect();
        anyhow::ensure!(
            names.len() * 2 > words.len(),
            "SDL refuses most names as a {}",
            role.0
        );
        files::replace(&folder.join(role.0).join("a.sdl"), SURROUNDINGS)?;
        files::replace(&folder.join(role.0).join("b.sdl"), &model(role, &names))?;
    }
    files::replace(&folder.join("timed/model.sdl"), &shapes::timed(130))?;
    files::replace(&folder.join("joins/model.sdl"), &shapes::joins(900))?;
    println!(
        "{} names in {} roles, and two large models",
        words.len(),
        ROLES.len()
    );
    let stored = Mode {
        stored: true,
        ..Mode::default()
    };
    let compiles = corpus::run(&folder, Also::Nothing, stored)?;
    Ok(corpus::run(
        &crate::root().join("cases/awkward"),
        Also::Release,
        Mode::default(),
    )? && compiles)
}

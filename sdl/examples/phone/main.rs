//! A phone on a network of generated nodes. It prints the signals between them, and what it shows.
//!
//! `cargo run --example phone -- '*33*1234*11#' 'call 4930123456'`

mod keypad;

use gsm_ss::*;
use sdlgen_sim::trace::{Entry, EntryKind};
use std::error::Error;
use std::io::{IsTerminal, Write};

const HELP: &str = "\
The subscriber has the password 1234, and CUG 7 (interlock 4711) with outgoing and incoming access.
  *33*1234*11#                 bar outgoing speech calls; #33*1234*11# lifts it, *#33# asks
  **21*4930555#                forward all calls; ##21# erases
  **03*330*1234*4321*4321#     change the password
  1234                         answer a prompt; `hang up` and `wait` leave it unanswered
  call NUMBER [INDEX]          make a call, in a CUG; 112 is an emergency
  ring [INTERLOCK]             get a call; `busy` and `free` say how it is taken
  roam, home                   visit a network without CUG, and come back
  provider PASSWORD            have the provider register a password
  --chart FILE.svg             (an argument) draw all this as a sequence chart";
/// What runs when there are no arguments and no one is typing.
const TOUR: [&str; 7] = [
    "*33*1234*11#",
    "*#33#",
    "call 4930123456",
    "#33*1234*11#",
    "call 4930123456 7",
    "ring 4711",
    "**03*330*1234*4321*4321#",
];

#[derive(Default)]
struct Screen {
    trace: Vec<Entry>,
    is_prompting: bool,
}

fn say(line: &str) {
    if writeln!(std::io::stdout(), "{line}").is_err() {
        std::process::exit(0);
    }
}

/// A signal's name and the start of its values.
fn brief(signal: &impl std::fmt::Debug) -> String {
    let text = format!("{signal:?}");
    if text.len() > 110 { format!("{}(..)", text.split('(').next().unwrap_or_default()) } else { text }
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
    fn signal(&mut self, from: &str, to: &str, text: String) {
        self.trace.push(Entry { instance: to.into(), kind: EntryKind::Signal(from.into()), text });
    }
}

impl Host for Screen {
    fn output(&mut self, output: Output) {
        self.is_prompting = matches!(output, Output::ShowPrompt(_))
            || self.is_prompting && !matches!(output, Output::ShowAnswer(_));
        let in_cug =
            |index: Option<CugIndex>| index.map(|index| format!(" in CUG {index}")).unwrap_or_default();
        let shown = match output {
            Output::ShowPrompt(prompt) => {
                ["Password?", "New password?", "New password again?"][prompt.number() as usize].into()
            }
            Output::ShowAnswer(answer) => describe(answer),
            Output::ShowStatus(group, reading) => format!("{group:?}: {reading:?}"),
            Output::ShowBusy => "finish the open request first".into(),
            Output::ShowOutgoingCall(Authorisation::Granted(grant)) => {
                format!("calling{}", in_cug(grant.implicit_index))
            }
            Output::ShowOutgoingCall(Authorisation::Rejected(why)) => format!("call refused: {why:?}"),
            Output::ShowIncomingCall(offer) => {
                format!("{}{}", if offer.waiting { "call waiting" } else { "ringing" }, in_cug(offer.index))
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

    fn observe_signal(&mut self, from: &'static str, to: &'static str, signal: &impl std::fmt::Debug) {
        say(&format!("    {from:>7} -> {to:<8} {}", brief(signal)));
        self.signal(from, to, brief(signal));
    }
}

fn obey(line: &str, network: &mut Network, screen: &mut Screen) -> Result<(), Box<dyn Error>> {
    let mut passwords = Vec::new();
    let input = match line.split_whitespace().collect::<Vec<_>>()[..] {
        [] => return Ok(()),
        ["call", number, ref index @ ..] if index.len() < 2 => {
            let index = index
                .first()
                .map(|index| index.parse().ok().and_then(CugIndex::new).ok_or("a CUG index is 0 to 32767"))
                .transpose()?;
            let selection = CugSelection { index, ..Default::default() };
            Input::KeyCall(CallRequest {
                called: keypad::number(number)?,
                emergency: number == "112",
                selection,
                ..Default::default()
            })
        }
        ["ring", ref interlock @ ..] if interlock.len() < 2 => {
            let interlock = interlock
                .first()
                .map(|code| code.parse().ok().and_then(Interlock::new).ok_or("an interlock is four octets"))
                .transpose()?;
            Input::IncomingCall(Leg {
                cug: CugInfo { interlock, outgoing_access: false },
                ..Default::default()
            })
        }
        [state @ ("busy" | "free")] => {
            Input::LineIs(if state == "busy" { Line::Engaged } else { Line::Free })
        }
        [place @ ("roam" | "home")] => {
            Input::KeyAttach(Visit { supports_cug: place == "home", abroad: place == "roam" })
        }
        ["provider", password] => Input::ProviderOrder(Order::RegisterPassword(typed(password))),
        ["hang", "up"] => Input::KeyRelease,
        ["wait"] => {
            return Ok(network
                .next_deadline()
                .map_or(Ok(()), |deadline| network.advance(deadline, screen))?);
        }
        [keys] if keys.starts_with(['*', '#']) => {
            let request;
            (request, passwords) = keypad::parse(keys)?;
            Input::KeyRequest(request)
        }
        [password] if screen.is_prompting => Input::KeyPassword(typed(password)),
        _ => return Err(format!("`{line}` means nothing here\n{HELP}").into()),
    };
    let was_prompting = screen.is_prompting;
    screen.signal(
        "env",
        if matches!(input, Input::IncomingCall(_)) {
            "GMSC"
        } else if matches!(input, Input::ProviderOrder(_)) {
            "HLR"
        } else {
            "Handset"
        },
        brief(&input),
    );
    network.handle(input, screen)?;
    for password in passwords {
        let is_asked = screen.is_prompting && !was_prompting;
        let attempts = network.hlr().map(|hlr| hlr.record().wpa);
        if !is_asked {
            break;
        }
        network.handle(Input::KeyPassword(typed(password)), screen)?;
        // The next field is a new password, and no second guess at the old one.
        if network.hlr().map(|hlr| hlr.record().wpa) > attempts {
            network.handle(Input::KeyRelease, screen)?;
        }
    }
    Ok(())
}

fn main() -> Result<std::process::ExitCode, Box<dyn Error>> {
    let mut lines: Vec<_> = std::env::args().skip(1).collect();
    let chart = lines
        .iter()
        .position(|line| line == "--chart")
        .map(|at| lines.drain(at..lines.len().min(at + 2)).nth(1).ok_or("--chart needs a file"))
        .transpose()?;
    let subscriber = STANDARD_PROFILES
        .iter()
        .try_fold(Subscriber::new([Group::Speech, Group::Sms, Group::Fax]), |record, profile| {
            record.with(Order::Provide(profile.code))
        })?;
    let subscriber = subscriber
        .with_password("1234")?
        .with_cugs(Cug::new(7, 4711), Access { outgoing: true, incoming: true, preferential: None })?;
    let (settings, mut screen) = (Settings::default(), Screen::default());
    let mut network = Network::start(subscriber, settings, settings, settings, false, settings, &mut screen)?;
    obey("home", &mut network, &mut screen)?;
    let (is_typed, mut has_failed) = (lines.is_empty() && std::io::stdin().is_terminal(), false);
    if is_typed {
        say(&format!("\n{HELP}\n"));
    } else if lines.is_empty() {
        lines = std::io::stdin().lines().collect::<Result<_, _>>()?;
        lines.extend(TOUR.map(String::from).into_iter().take(if lines.is_empty() { TOUR.len() } else { 0 }));
    }
    let typed_lines = is_typed.then(|| std::io::stdin().lines().map_while(Result::ok)).into_iter().flatten();
    for line in lines.into_iter().inspect(|line| say(&format!("\n{line}"))).chain(typed_lines) {
        if let Err(error) = obey(&line, &mut network, &mut screen) {
            eprintln!("error: {error}");
            has_failed = !is_typed;
        }
    }
    if let Some(path) = chart {
        std::fs::write(
            &path,
            if path.ends_with(".mmd") {
                sdlgen_draw::mermaid_chart(&screen.trace)
            } else {
                sdlgen_draw::chart(&screen.trace)
            },
        )?;
    }
    Ok(u8::from(has_failed).into())
}

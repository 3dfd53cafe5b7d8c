//! A phone on a network of generated nodes. It prints the signals between them, and what it shows.
//!
//! `cargo run --example phone -- '*33*1234*11#' 'call 4930123456'`

mod keypad;
mod screen;
#[cfg(test)]
mod tests;

use gsm_ss::*;
use screen::{Screen, brief, say};
use std::error::Error;
use std::io::IsTerminal;

const HELP: &str = "\
The subscriber has the password 1234, and CUG 7 (interlock 4711) with outgoing and incoming access.
  *33*1234*11#                 bar outgoing speech calls; #33*1234*11# lifts it, *#33# asks
  #330*1234#                   lift all barring; 333 is the outgoing, 353 the incoming
  **21*+4930555#               forward all calls; ##21# erases, and ##002# erases all forwarding
  **004*030555*11*10#          forward speech if busy, out of reach, or unanswered for 10 s
  *#31#                        ask about CLIR; 30 is CLIP, 76 COLP, 77 COLR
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

fn obey(line: &str, network: &mut Network, screen: &mut Screen) -> Result<(), Box<dyn Error>> {
    let mut passwords = Vec::new();
    let input = match line.split_whitespace().collect::<Vec<_>>()[..] {
        [] => return Ok(()),
        ["help"] => {
            say(HELP);
            return Ok(());
        }
        ["call", number, ref index @ ..] if index.len() < 2 => {
            let index = index
                .first()
                .map(|index| {
                    index
                        .parse()
                        .ok()
                        .and_then(CugIndex::new)
                        .ok_or("a CUG index is 0 to 32767")
                })
                .transpose()?;
            let selection = CugSelection {
                index,
                ..Default::default()
            };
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
                .map(|code| {
                    code.parse()
                        .ok()
                        .and_then(Interlock::new)
                        .ok_or("an interlock is four octets")
                })
                .transpose()?;
            Input::IncomingCall(Leg {
                cug: CugInfo {
                    interlock,
                    outgoing_access: false,
                },
                ..Default::default()
            })
        }
        [state @ ("busy" | "free")] => Input::LineIs(if state == "busy" {
            Line::Engaged
        } else {
            Line::Free
        }),
        [place @ ("roam" | "home")] => Input::KeyAttach(Visit {
            supports_cug: place == "home",
            abroad: place == "roam",
        }),
        ["provider", password] => Input::ProviderOrder(Order::RegisterPassword(typed(password))),
        ["hang", "up"] => Input::KeyRelease,
        ["wait"] => {
            return Ok(network
                .next_deadline()
                .map_or(Ok(()), |deadline| network.advance(deadline, screen))?);
        }
        [keys] if keys.starts_with(['*', '#']) => {
            let dialled = keypad::parse(keys)?;
            passwords = dialled.passwords;
            screen.asked = (dialled.request, dialled.given);
            Input::KeyRequest(dialled.request)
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

fn switch_on() -> Result<(Network, Screen), Box<dyn Error>> {
    let subscriber =
        Subscriber::new([Group::Speech, Group::Sms, Group::Fax]).with_standard_services()?;
    let subscriber = subscriber.with_password("1234")?.with_cugs(
        Cug::new(7, 4711),
        Access {
            outgoing: true,
            incoming: true,
            preferential: None,
        },
    )?;
    let settings = Settings::default();
    let mut screen = Screen::default();
    let mut network = Network::start(
        subscriber,
        settings,
        settings,
        settings,
        false,
        settings,
        &mut screen,
    )?;
    obey("home", &mut network, &mut screen)?;
    Ok((network, screen))
}

fn main() -> Result<std::process::ExitCode, Box<dyn Error>> {
    let mut lines: Vec<_> = std::env::args().skip(1).collect();
    let chart = lines
        .iter()
        .position(|line| line == "--chart")
        .map(|at| {
            lines
                .drain(at..lines.len().min(at + 2))
                .nth(1)
                .ok_or("--chart needs a file")
        })
        .transpose()?;
    let (mut network, mut screen) = switch_on()?;
    let is_typed = lines.is_empty() && std::io::stdin().is_terminal();
    let mut has_failed = false;
    if is_typed {
        say(&format!("\n{HELP}\n"));
    } else if lines.is_empty() {
        lines = std::io::stdin().lines().collect::<Result<_, _>>()?;
        lines.extend(
            TOUR.map(String::from)
                .into_iter()
                .take(if lines.is_empty() { TOUR.len() } else { 0 }),
        );
    }
    let typed_lines = is_typed
        .then(|| std::io::stdin().lines().map_while(Result::ok))
        .into_iter()
        .flatten();
    for line in lines
        .into_iter()
        .inspect(|line| say(&format!("\n{line}")))
        .chain(typed_lines)
    {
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

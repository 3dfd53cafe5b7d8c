//! Each line begins with a subscriber's number, and so does each answer.
//!
//! ```text
//! 1 provision 1234      the provider gives every standard service and a password, to a new subscriber too
//! 1 activate 92         also deactivate, interrogate and erase; the SS code is hexadecimal
//! 1 register 21 4930555 the number is international, unless it begins with 0
//! 1 change-password
//! 1 reply 1234          answers a prompt
//! 1 release
//! ```

use super::Writer;
use crate::connection::Client;
use gsm_ss::hlr::Output;
use gsm_ss::*;

pub enum Command {
    Provision(Password),
    Ask(Request, ForwardingData),
    Reply(Password),
    Release,
}

fn request(operation: Operation, code: &str) -> Result<Request, &'static str> {
    let code = i64::from_str_radix(code, 16).ok().and_then(SsCode::new);
    let code = code.ok_or("an SS code is two hexadecimal digits")?;
    Ok(Request::new(operation, code))
}

fn address(number: &str) -> Result<Address, &'static str> {
    let plus = if number.starts_with(['+', '0']) {
        ""
    } else {
        "+"
    };
    let address = format!("{plus}{number}").parse();
    address.map_err(|_| "that is no telephone number")
}

fn command(words: &[&str]) -> Result<Command, &'static str> {
    let mut given = ForwardingData::default();
    let request = match words {
        ["provision", password] => return Ok(Command::Provision(typed(password))),
        ["reply", password] => return Ok(Command::Reply(typed(password))),
        ["release"] => return Ok(Command::Release),
        ["activate", code] => request(Operation::Activate, code)?,
        ["deactivate", code] => request(Operation::Deactivate, code)?,
        ["interrogate", code] => request(Operation::Interrogate, code)?,
        ["erase", code] => request(Operation::Erase, code)?,
        ["register", code, number] => {
            given.address = address(number)?;
            request(Operation::Register, code)?
        }
        ["change-password"] => Request::new(Operation::RegisterPassword, Service::AllBarring),
        _ => return Err("unknown command"),
    };
    match prepare_request(request, &given) {
        PreparedRequest::Request(request) => Ok(Command::Ask(request, given)),
        PreparedRequest::Problem(_) => Err("that cannot be registered"),
    }
}

pub fn parse(line: &[u8], client: &Client) -> Result<(Writer, Command), &'static str> {
    const NO_ID: &str = "a line begins with a subscriber's number";
    let line = str::from_utf8(line).map_err(|_| "the line is not UTF-8")?;
    let words: Vec<&str> = line
        .trim_start_matches('\u{feff}')
        .split_whitespace()
        .collect();
    let (name, words) = words.split_first().ok_or(NO_ID)?;
    let writer = Writer {
        id: name.parse().map_err(|_| NO_ID)?,
        name: (*name).into(),
        client: client.clone(),
    };
    Ok((writer, command(words)?))
}

/// The line for an output, if a client is to hear of it.
pub fn line(output: &Output) -> Option<String> {
    Some(match output {
        Output::GetPassword(prompt) => format!("prompt {prompt:?}"),
        Output::SsAnswer(Answer::Acknowledged(_)) => "ok".into(),
        Output::SsAnswer(Answer::Reported(Report { groups, view })) => {
            format!(
                "active {:?}",
                Groups::of(
                    groups
                        .iter()
                        .filter(|group| invocable_at_vlr(view.status.get(*group)))
                )
            )
        }
        Output::SsAnswer(answer) => format!("answer {answer:?}"),
        _ => return None,
    })
}

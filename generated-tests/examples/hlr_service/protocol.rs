//! Each line begins with a subscriber's number, and so does each answer.
//!
//! ```text
//! 1 provision 1234      the provider registers a password, and makes the subscriber if need be
//! 1 activate 92         also deactivate, interrogate and erase; the SS code is hexadecimal
//! 1 register 21 4930555
//! 1 change-password
//! 1 reply 1234          answers a prompt
//! 1 release
//! ```

use gsm_ss::hlr::{Input, Output};
use gsm_ss::*;

pub fn parse(line: &[u8]) -> Result<(i64, Input), &'static str> {
    let words: Vec<_> =
        str::from_utf8(line).map_err(|_| "the line is not UTF-8")?.split_whitespace().collect();
    let id =
        words.first().and_then(|id| id.parse().ok()).ok_or("a line begins with a subscriber's number")?;
    let request = |operation, code: &str| {
        i64::from_str_radix(code, 16)
            .ok()
            .and_then(SsCode::new)
            .map(|code| Request::new(operation, code))
            .ok_or("an SS code is two hexadecimal digits")
    };
    let input = match words[1..] {
        ["provision", password] => Input::ProviderOrder(Order::RegisterPassword(typed(password))),
        ["activate", code] => Input::SsRequest(request(Operation::Activate, code)?),
        ["deactivate", code] => Input::SsRequest(request(Operation::Deactivate, code)?),
        ["interrogate", code] => Input::SsRequest(request(Operation::Interrogate, code)?),
        ["erase", code] => Input::SsRequest(request(Operation::Erase, code)?),
        ["register", code, number] => {
            let number = number.parse().ok().and_then(Number::new).ok_or("that is no telephone number")?;
            Input::SsRequest(Request { forwarded_to: Some(number), ..request(Operation::Register, code)? })
        }
        ["change-password"] => {
            Input::SsRequest(Request::new(Operation::RegisterPassword, Service::AllBarring))
        }
        ["reply", password] => Input::PasswordReply(typed(password)),
        ["release"] => Input::Release,
        _ => return Err("unknown command"),
    };
    Ok((id, input))
}

/// The line for an output, if a client is to hear of it.
pub fn line(output: &Output) -> Option<String> {
    Some(match output {
        Output::GetPassword(prompt) => format!("prompt {prompt:?}"),
        Output::SsAnswer(Answer::Acknowledged(_)) | Output::ProviderVerdict(Verdict::Accepted) => "ok".into(),
        Output::SsAnswer(Answer::Reported(Report { groups, view })) => {
            format!(
                "active {:?}",
                Groups::of(groups.iter().filter(|group| invocable_at_vlr(view.status.get(*group))))
            )
        }
        Output::SsAnswer(answer) => format!("answer {answer:?}"),
        Output::ProviderVerdict(verdict) => format!("refused {verdict:?}"),
        Output::SsBusy => "busy".into(),
        _ => return None,
    })
}

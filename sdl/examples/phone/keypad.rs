//! Keypad strings (TS 22.030).

use gsm_ss::*;

const PREFIXES: [(&str, Operation); 5] = [
    ("**", Operation::Register),
    ("##", Operation::Erase),
    ("*#", Operation::Interrogate),
    ("*", Operation::Activate),
    ("#", Operation::Deactivate),
];

fn service(code: &str) -> Result<SsCode, String> {
    let service = match code {
        "002" => return Ok(ALL_FORWARDING),
        "004" => return Ok(CONDITIONAL_FORWARDING),
        "21" => Service::Cfu,
        "67" => Service::Cfb,
        "61" => Service::Cfnry,
        "62" => Service::Cfnrc,
        "43" => Service::Cw,
        "30" => Service::Clip,
        "31" => Service::Clir,
        "76" => Service::Colp,
        "77" => Service::Colr,
        "33" => Service::Baoc,
        "330" => Service::AllBarring,
        "331" => Service::Boic,
        "332" => Service::BoicExHc,
        "333" => Service::OutgoingBarring,
        "35" => Service::Baic,
        "351" => Service::BicRoam,
        "353" => Service::IncomingBarring,
        _ => return Err(format!("no service has the code `{code}`")),
    };
    Ok(service.into())
}

fn is_forwarding(code: SsCode) -> bool {
    let profile = find_profile(code, Settings::default()).profile;
    profile.is_some_and(|profile| profile.operations.contains(&Operation::Register))
}

fn basic_service(code: &str) -> Result<Option<BasicService>, String> {
    let tele = |code: i64| BasicService::Teleservice(Octet::nearest(code));
    let bearer = |code: i64| BasicService::BearerService(Octet::nearest(code));
    Ok(Some(match code {
        "" => return Ok(None),
        "10" => tele(0x00),
        "11" => tele(0x10),
        "12" => tele(0x70),
        "13" => tele(0x60),
        "16" => tele(0x20),
        "19" => tele(0x80),
        "20" => bearer(0x00),
        "21" => bearer(0x60),
        "22" => bearer(0x68),
        "24" => bearer(0x18),
        "25" => bearer(0x10),
        _ => return Err(format!("no basic service group has the code `{code}`")),
    }))
}

pub fn number(digits: &str) -> Result<Number, String> {
    digits
        .parse()
        .ok()
        .and_then(Number::new)
        .ok_or_else(|| format!("`{digits}` is no telephone number"))
}

/// What a keypad string asks for.
pub struct Dialled<'a> {
    pub request: Request,
    pub given: ForwardingData,
    /// The passwords to send when the network prompts for them.
    pub passwords: Vec<&'a str>,
}

fn forwarding_data(number: &str, time: &str) -> Result<ForwardingData, String> {
    let mut given = ForwardingData::default();
    if !number.is_empty() {
        given.address = number
            .parse()
            .map_err(|_| format!("`{number}` is no telephone number"))?;
    }
    if !time.is_empty() {
        given.no_reply_time = Some(time.parse().map_err(|_| format!("`{time}` is no time"))?);
    }
    Ok(given)
}

pub fn parse(keys: &str) -> Result<Dialled<'_>, String> {
    let body = keys
        .strip_suffix('#')
        .ok_or("a keypad string ends in `#`")?;
    let (operation, body) = PREFIXES
        .iter()
        .find_map(|(prefix, operation)| Some((*operation, body.strip_prefix(prefix)?)))
        .ok_or("a keypad string begins with `*` or `#`")?;
    let fields: Vec<&str> = body.split('*').collect();
    if let ["03", code, passwords @ ..] = &fields[..]
        && matches!(operation, Operation::Register | Operation::Activate)
    {
        let code = if code.is_empty() {
            ALL_SERVICES
        } else {
            service(code)?
        };
        return Ok(Dialled {
            request: Request::new(Operation::RegisterPassword, code),
            given: ForwardingData::default(),
            passwords: passwords.to_vec(),
        });
    }

    let field = |at: usize| fields.get(at).copied().unwrap_or_default();
    let code = service(field(0))?;
    let most_fields = if is_forwarding(code) { 4 } else { 3 };
    if fields.len() > most_fields {
        return Err("this string has too many fields".into());
    }
    let mut dialled = Dialled {
        request: Request::new(operation, code),
        given: ForwardingData::default(),
        passwords: Vec::new(),
    };
    if is_forwarding(code) {
        dialled.request.basic_service = basic_service(field(2))?;
        dialled.given = forwarding_data(field(1), field(3))?;
        if operation == Operation::Activate && !field(1).is_empty() {
            dialled.request.operation = Operation::Register;
        }
    } else if code == Service::Cw.into() && fields.len() == 2 {
        // Call waiting has no password, so its group comes first.
        dialled.request.basic_service = basic_service(field(1))?;
    } else {
        dialled.request.basic_service = basic_service(field(2))?;
        dialled
            .passwords
            .extend(Some(field(1)).filter(|digits| !digits.is_empty()));
    }
    match prepare_request(dialled.request, &dialled.given) {
        PreparedRequest::Request(request) => Ok(Dialled { request, ..dialled }),
        PreparedRequest::Problem(_) => Err("a time is 5 to 30 seconds".into()),
    }
}

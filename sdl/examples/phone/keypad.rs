//! Keypad strings (TS 22.030).

use gsm_ss::*;

const PREFIXES: [(&str, Operation); 5] = [
    ("**", Operation::Register),
    ("##", Operation::Erase),
    ("*#", Operation::Interrogate),
    ("*", Operation::Activate),
    ("#", Operation::Deactivate),
];

fn service(code: &str) -> Result<Service, String> {
    Ok(match code {
        "21" => Service::Cfu,
        "67" => Service::Cfb,
        "61" => Service::Cfnry,
        "62" => Service::Cfnrc,
        "43" => Service::Cw,
        "30" => Service::Clip,
        "33" => Service::Baoc,
        "330" => Service::AllBarring,
        "331" => Service::Boic,
        "332" => Service::BoicExHc,
        "35" => Service::Baic,
        "351" => Service::BicRoam,
        _ => return Err(format!("no service has the code `{code}`")),
    })
}

fn basic_service(code: &str) -> Result<Option<BasicService>, String> {
    let (tele, bearer) = (
        |code: i64| BasicService::Teleservice(Octet::nearest(code)),
        |code: i64| BasicService::BearerService(Octet::nearest(code)),
    );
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
    digits.parse().ok().and_then(Number::new).ok_or_else(|| format!("`{digits}` is no telephone number"))
}

/// The request, and the passwords to give when the network asks for them.
pub fn parse(keys: &str) -> Result<(Request, Vec<&str>), String> {
    let body = keys.strip_suffix('#').ok_or("a keypad string ends in `#`")?;
    let (operation, body) = PREFIXES
        .iter()
        .find_map(|(prefix, operation)| Some((*operation, body.strip_prefix(prefix)?)))
        .ok_or("a keypad string begins with `*` or `#`")?;
    let fields: Vec<_> = body.split('*').collect();
    if let ["03", code, passwords @ ..] = &fields[..]
        && matches!(operation, Operation::Register | Operation::Activate)
    {
        return Ok((
            Request::new(Operation::RegisterPassword, service(if code.is_empty() { "330" } else { code })?),
            passwords.to_vec(),
        ));
    } else if fields.len() > 3 {
        return Err("this string has too many fields".into());
    }
    let (service, first, group) = (
        service(fields[0])?,
        fields.get(1).copied().filter(|first| !first.is_empty()),
        fields.get(2).unwrap_or(&""),
    );
    let mut request = Request { basic_service: basic_service(group)?, ..Request::new(operation, service) };
    if let (Some(digits), Service::Cfu | Service::Cfb | Service::Cfnry | Service::Cfnrc) = (first, service) {
        request.forwarded_to = Some(number(digits)?);
        request.operation = if operation == Operation::Activate { Operation::Register } else { operation };
        return Ok((request, Vec::new()));
    }
    Ok((request, first.into_iter().collect()))
}

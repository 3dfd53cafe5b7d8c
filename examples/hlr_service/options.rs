//! The command line.

use gsm_ss::{Plmn, Settings};
use std::ffi::OsString;
use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;
use std::str::FromStr;

pub const USAGE: &str = "\
usage: hlr_service DATABASE PORT [SECONDS TO WAIT FOR A PASSWORD]
  --country CODE            the home country's code, such as 49
  --prefixes INTL,NATIONAL  what is dialled before a country code and before a national number (00,0)
  --emergency NUMBER        an emergency number beside 112 and 911; it may be repeated
  --gsup ADDRESS:PORT       serve an MSC there
  --upstream ADDRESS:PORT   pass all else from the MSC to this HLR
  --name NAME               the name that GSUP messages address this service by (hlr_service)
  --listen ADDRESS          put the line port there, and not on loopback
  --subscribers COUNT       know no more than this many (1000000)";

const MAX_NAME_LENGTH: usize = 100;

pub struct Options {
    pub database: PathBuf,
    pub port: u16,
    pub listen: IpAddr,
    pub gsup: Option<String>,
    pub upstream: Option<String>,
    pub name: String,
    pub most_subscribers: i64,
    pub plmn: Plmn,
}

fn value<T: FromStr>(what: &str, argument: Option<OsString>) -> Result<T, String> {
    let argument = argument.ok_or(format!("{what} lacks its value"))?;
    let value = argument.to_str().and_then(|text| text.parse().ok());
    value.ok_or(format!("{what} cannot be `{}`", argument.display()))
}

/// The flags that say how numbers are dialled.
#[derive(Default)]
struct Numbering {
    home: Plmn,
    prefixes: Option<String>,
    emergency_numbers: Vec<String>,
}

impl Numbering {
    fn plmn(self) -> Result<Plmn, String> {
        let mut plmn = self.home;
        if let Some(prefixes) = &self.prefixes {
            let both = prefixes.split_once(',');
            let changed = both
                .and_then(|(international, national)| plmn.with_prefixes(international, national));
            plmn = changed.ok_or(format!("--prefixes cannot be `{prefixes}`"))?;
        }
        for number in &self.emergency_numbers {
            let changed = plmn.with_emergency_number(number);
            plmn = changed.ok_or(format!(
                "--emergency cannot be `{number}`, or comes too often"
            ))?;
        }
        let is_changed = self.prefixes.is_some() || !self.emergency_numbers.is_empty();
        if is_changed && plmn.country().is_none() {
            return Err("--prefixes and --emergency need --country".into());
        }
        Ok(plmn)
    }
}

impl Options {
    pub fn parse(mut arguments: impl Iterator<Item = OsString>) -> Result<Self, String> {
        let mut positional = Vec::new();
        let mut listen = IpAddr::V4(Ipv4Addr::LOCALHOST);
        let mut gsup = None;
        let mut upstream = None;
        let mut most_subscribers = 1_000_000;
        let mut name = String::from("hlr_service");
        let mut numbering = Numbering::default();
        while let Some(argument) = arguments.next() {
            match argument.to_str() {
                Some(flag @ "--country") => {
                    numbering.home = Plmn::new(value(flag, arguments.next())?)
                }
                Some(flag @ "--prefixes") => {
                    numbering.prefixes = Some(value(flag, arguments.next())?)
                }
                Some(flag @ "--emergency") => numbering
                    .emergency_numbers
                    .push(value(flag, arguments.next())?),
                Some(flag @ "--name") => name = value(flag, arguments.next())?,
                Some(flag @ "--gsup") => gsup = Some(value(flag, arguments.next())?),
                Some(flag @ "--upstream") => upstream = Some(value(flag, arguments.next())?),
                Some(flag @ "--listen") => listen = value(flag, arguments.next())?,
                Some(flag @ "--subscribers") => most_subscribers = value(flag, arguments.next())?,
                Some(flag) if flag.starts_with("--") => return Err(format!("`{flag}` is unknown")),
                _ => positional.push(argument),
            }
        }
        if upstream.is_some() && gsup.is_none() {
            return Err("--upstream needs --gsup".into());
        }

        if !(1..=MAX_NAME_LENGTH).contains(&name.len()) {
            return Err(format!("--name has 1 to {MAX_NAME_LENGTH} bytes"));
        }

        let mut positional = positional.into_iter();
        let database = positional.next().ok_or("DATABASE is missing")?.into();
        let port = value("PORT", positional.next())?;
        let mut settings = Settings::default();
        if let Some(seconds) = positional.next() {
            let seconds: u16 = value("SECONDS", Some(seconds))?;
            settings.patience = seconds.try_into().map_err(|_| "SECONDS is 1 to 3600")?;
        }
        if let Some(extra) = positional.next() {
            return Err(format!("`{}` is one argument too many", extra.display()));
        }
        Ok(Self {
            database,
            port,
            listen,
            gsup,
            upstream,
            name,
            most_subscribers,
            plmn: numbering.plmn()?.with_settings(settings),
        })
    }
}

//! The command line.

use gsm_ss::Settings;
use std::ffi::OsString;
use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;
use std::str::FromStr;

pub const USAGE: &str = "\
usage: hlr_service DATABASE PORT [SECONDS TO WAIT FOR A PASSWORD]
  --gsup ADDRESS:PORT       serve an MSC there
  --upstream ADDRESS:PORT   pass all else from the MSC to this HLR
  --listen ADDRESS          put the line port there, and not on loopback
  --subscribers COUNT       know no more than this many (1000000)";

pub struct Options {
    pub database: PathBuf,
    pub port: u16,
    pub listen: IpAddr,
    pub gsup: Option<String>,
    pub upstream: Option<String>,
    pub most_subscribers: i64,
    pub settings: Settings,
}

fn value<T: FromStr>(what: &str, argument: Option<OsString>) -> Result<T, String> {
    let argument = argument.ok_or(format!("{what} lacks its value"))?;
    let value = argument.to_str().and_then(|text| text.parse().ok());
    value.ok_or(format!("{what} cannot be `{}`", argument.display()))
}

impl Options {
    pub fn parse(mut arguments: impl Iterator<Item = OsString>) -> Result<Self, String> {
        let mut positional = Vec::new();
        let mut listen = IpAddr::V4(Ipv4Addr::LOCALHOST);
        let mut gsup = None;
        let mut upstream = None;
        let mut most_subscribers = 1_000_000;
        while let Some(argument) = arguments.next() {
            match argument.to_str() {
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
            most_subscribers,
            settings,
        })
    }
}

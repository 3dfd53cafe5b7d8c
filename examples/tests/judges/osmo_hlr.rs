//! The service between an MSC and Osmocom's HLR, and behind that HLR as a proxy.

use crate::common::*;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const MSISDN: &str = "4930555";

/// It is killed when it is dropped.
struct OsmoHlr {
    process: Child,
    address: String,
}

impl OsmoHlr {
    /// Its ports are fixed, so each test gives it a loopback network of its own.
    fn start(folder: &Path, network: u8, known: &str, more_config: &str) -> Self {
        let [.., high, low] = std::process::id().to_be_bytes();
        let host = format!("127.{network}.{high}.{}", low.clamp(1, 254));
        let config = format!(
            "line vty\n bind {host}\nctrl\n bind {host}\nhlr\n gsup\n  bind ip {host}\n ussd route prefix *#100# internal own-msisdn\n{more_config}"
        );
        std::fs::write(folder.join("osmo-hlr.cfg"), config).unwrap();
        let run = |program: &str| {
            let mut command = Command::new(program);
            command
                .current_dir(folder)
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            command
        };
        assert!(
            run("osmo-hlr")
                .arg("--db-check")
                .status()
                .unwrap()
                .success()
        );
        let insert =
            format!("INSERT INTO subscriber (imsi, msisdn) VALUES ('{known}', '{MSISDN}')");
        assert!(
            run("sqlite3")
                .args(["hlr.db", &insert])
                .status()
                .unwrap()
                .success()
        );

        let hlr = Self {
            process: run("osmo-hlr").spawn().unwrap(),
            address: format!("{host}:4222"),
        };
        let is_up = |_| {
            std::thread::sleep(Duration::from_millis(100));
            std::net::TcpStream::connect(&hlr.address).is_ok()
        };
        assert!((0..300).any(is_up), "osmo-hlr does not listen");
        hlr
    }
}

impl Drop for OsmoHlr {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

fn introduce(msc: &mut Msc) {
    let (stream, request) = msc.next_frame();
    assert_eq!((stream, request[0]), (0xfe, 0x04));
    msc.send_frame(
        0xfe,
        b"\x05\x00\x07\x080/0/0\0\x00\x07\x00MSC-1\0\x00\x07\x01MSC-1\0",
    );
    msc.send_frame(0xfe, &[0x06]);
}

/// The text of septets that are packed into octets.
fn unpacked(octets: &[u8]) -> String {
    let bit = |at: usize| octets[at / 8] >> (at % 8) & 1;
    let septet = |index: usize| {
        (0..7)
            .map(|shift| bit(index * 7 + shift) << shift)
            .sum::<u8>()
    };
    (0..octets.len() * 8 / 7)
        .map(septet)
        .map(char::from)
        .collect()
}

#[test]
fn it_answers_location_updates_and_ussd_and_we_answer_barring() {
    let folder = tempfile::tempdir().unwrap();
    let hlr = OsmoHlr::start(folder.path(), 77, IMSI, "");
    let service = Service::with_gsup(folder.path(), &["--upstream", &hlr.address]);
    let mut msc = service.msc();
    introduce(&mut msc);

    let circuit_switched: (u8, &[u8]) = (0x28, &[2]);
    msc.send(0x04, IMSI, &[circuit_switched]);
    let insert = msc.next();
    assert_eq!(
        (insert.kind, hex(&insert.get(0x08))),
        (0x10, "04940355f5".into())
    );
    msc.send(0x12, IMSI, &[]);
    assert_eq!(msc.next().kind, 0x06);

    assert_eq!(
        msc.ask(1, BEGIN, BAR_ALL),
        (CONTINUE, ENTER_PASSWORD.into())
    );
    let (state, answer) = msc.ask(2, BEGIN, OWN_NUMBER_USSD);
    let text = unpacked(&bytes(&answer)[17..]);
    assert!(state == END && text.contains(MSISDN), "{text}");
    assert_eq!(
        msc.ask(1, CONTINUE, &password("1234")),
        (END, BARRED.into())
    );

    drop(hlr);
    assert!(msc.is_closed());
}

#[test]
fn behind_it_as_a_proxy_our_answers_reach_the_msc() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::with_gsup(folder.path(), &[]);
    let gateway = service.gsup.replace(':', " ");
    let config = format!("mslookup\n client\n  gateway-proxy {gateway}\n");
    let proxy = OsmoHlr::start(folder.path(), 78, "001019999999999", &config);
    let mut msc = Msc::connect(&proxy.address);
    introduce(&mut msc);

    assert_eq!(
        msc.ask(1, BEGIN, BAR_ALL),
        (CONTINUE, ENTER_PASSWORD.into())
    );
    assert_eq!(
        msc.ask(1, CONTINUE, &password("1234")),
        (END, BARRED.into())
    );
    msc.send_ss("001010000000002", 2, BEGIN, BAR_ALL);
    let refusal = msc.next();
    assert_eq!((refusal.kind, refusal.get(0x02)), (0x21, vec![2]));
}

//! The `hlr_service` example, as a process of its own on loopback.

#[path = "../common/mod.rs"]
mod common;
mod provider;
mod sessions;

use common::*;

const PROMPT: &str = "1 prompt EnterPw";
const LOCKED_OUT: &str = "1 answer Error(NumberOfPwAttemptsViolation)";

#[test]
fn attempts_count_across_kills() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        Service::start(folder.path(), "30")
            .connect()
            .ask("1 provision 1234"),
        "1 ok"
    );
    for answer in [PROMPT, PROMPT, PROMPT, LOCKED_OUT] {
        let service = Service::start(folder.path(), "30");
        let mut client = service.connect();
        assert_eq!(
            [client.ask("1 activate 92"), client.ask("1 reply 0000")],
            [PROMPT, answer]
        );
        drop(service);
    }
    assert_eq!(
        Service::start(folder.path(), "30")
            .connect()
            .ask("1 activate 92"),
        LOCKED_OUT
    );
}

#[test]
fn fifty_connections_get_four_guesses_in_all() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::start(folder.path(), "300");
    service.connect().ask("1 provision 1234");
    let guess = || loop {
        let mut client = service.connect();
        match client.ask("1 activate 92").as_str() {
            PROMPT => {
                assert!([PROMPT, LOCKED_OUT].contains(&client.ask("1 reply 0000").as_str()));
                break true;
            }
            LOCKED_OUT => break false,
            other => assert_eq!(other, "1 busy"),
        }
    };
    let guesses = std::thread::scope(|scope| {
        (0..50)
            .map(|_| scope.spawn(guess))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|thread| usize::from(thread.join().unwrap()))
            .sum::<usize>()
    });
    assert_eq!(guesses, 4);
}

#[test]
fn a_thousand_subscribers_in_parallel_lose_no_update() {
    let folder = tempfile::tempdir().unwrap();
    // Each connection has the dialogues of fifty subscribers open at once.
    let round = |service: &Service, steps: &[(&str, &str)]| {
        let talk = |first: usize| {
            let mut client = service.connect();
            for (command, answer) in steps {
                (first..first + 50).for_each(|id| {
                    client.send(format!(
                        "{id} {}",
                        command.replace('#', &format!("{id:04}"))
                    ))
                });
                (0..50).for_each(|_| assert_eq!(client.next().split_once(' ').unwrap().1, *answer));
            }
        };
        std::thread::scope(|scope| {
            (0..20).for_each(|connection| _ = scope.spawn(move || talk(connection * 50)))
        });
    };
    round(
        &Service::start(folder.path(), "300"),
        &[
            ("provision #", "ok"),
            ("activate 92", "prompt EnterPw"),
            ("reply #", "ok"),
        ],
    );
    round(
        &Service::start(folder.path(), "300"),
        &[("interrogate 92", "active {Speech, Sms}")],
    );
}

fn break_the_disk(folder: &std::path::Path) -> rusqlite::Connection {
    let database = rusqlite::Connection::open(folder.join("hlr.sqlite")).unwrap();
    let trigger =
        "CREATE TRIGGER broken BEFORE INSERT ON subscriber BEGIN SELECT RAISE(ABORT, 'full'); END";
    database.execute_batch(trigger).unwrap();
    database
}

#[test]
fn a_failed_commit_is_a_system_failure_whatever_the_password() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::with_gsup(folder.path(), &[]);
    let mut client = service.connect();
    let mut msc = service.msc();
    let database = break_the_disk(folder.path());
    for typed in ["0000", "1234"] {
        assert_eq!(
            client.ask(format!("{IMSI} change-password")),
            format!("{IMSI} prompt EnterPw")
        );
        assert_eq!(
            client.ask(format!("{IMSI} reply {typed}")),
            format!("{IMSI} error systemFailure")
        );
        msc.ask(1, BEGIN, "a109020101020111040100");
        assert_eq!(
            msc.ask(1, CONTINUE, &password(typed)),
            (END, SYSTEM_FAILURE.into())
        );
    }
    database.execute_batch("DROP TRIGGER broken").unwrap();
    msc.ask(2, BEGIN, BAR_ALL);
    assert_eq!(
        msc.ask(2, CONTINUE, &password("1234")),
        (END, BARRED.into())
    );
}

#[test]
fn a_handset_and_a_line_share_one_count_and_never_overlap() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::with_gsup(folder.path(), &[]);
    let mut client = service.connect();
    let mut msc = service.msc();
    for session in 1..=3 {
        assert_eq!(
            msc.ask(session, BEGIN, BAR_ALL),
            (CONTINUE, ENTER_PASSWORD.into())
        );
        assert_eq!(
            client.ask(format!("{IMSI} activate 92")),
            format!("{IMSI} busy")
        );
        assert_eq!(
            msc.ask(99, CONTINUE, &password("1234")),
            (END, "a406020102820100".into())
        );
        assert_eq!(
            msc.ask(session, CONTINUE, &password("0000")),
            (END, "a306020101020126".into())
        );
    }
    client.ask(format!("{IMSI} activate 92"));
    assert_eq!(msc.ask(99, BEGIN, BAR_ALL), (END, SYSTEM_FAILURE.into()));
    assert!(
        client
            .ask(format!("{IMSI} reply 0000"))
            .contains("NumberOfPwAttemptsViolation")
    );
}

#[test]
fn a_session_ends_when_the_handset_hangs_up() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::with_gsup(folder.path(), &[]);
    let mut msc = service.msc();
    msc.ask(1, BEGIN, BAR_ALL);
    msc.send_ss(IMSI, 1, END, "");
    assert_eq!(
        msc.ask(2, BEGIN, BAR_ALL),
        (CONTINUE, ENTER_PASSWORD.into())
    );
}

#[test]
fn what_gsup_cannot_serve_gets_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::with_gsup(folder.path(), &[]);
    let mut msc = service.msc();
    let mut refusal = |send: fn(&mut Msc)| {
        send(&mut msc);
        let answer = msc.next();
        (answer.kind, answer.get(0x02))
    };
    assert_eq!(
        refusal(|msc| msc.send_ss("999", 1, BEGIN, BAR_ALL)),
        (0x21, vec![2])
    );
    assert_eq!(
        refusal(|msc| msc.send_ss(IMSI, 1, BEGIN, "")),
        (0x21, vec![96])
    );
    assert_eq!(refusal(|msc| msc.send(0x04, IMSI, &[])), (0x05, vec![97]));
    assert_eq!(
        msc.ask(1, BEGIN, OWN_NUMBER_USSD),
        (END, "a406020101810101".into())
    );
    msc.send_frame(0xfe, &[0x00]);
    assert_eq!(msc.next_frame(), (0xfe, vec![0x01]));
}

#[test]
fn a_second_service_on_one_database_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let _first = Service::start(folder.path(), "30");
    let second = Service::command(&folder.path().join(".")).output().unwrap();
    assert!(!second.status.success());
    assert!(String::from_utf8_lossy(&second.stderr).contains("another hlr_service"));
}

#[test]
fn subscribers_and_connections_are_bounded() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::with_gsup(folder.path(), &["--subscribers", "2"]);
    let mut client = service.connect();
    assert_eq!(client.ask("2 provision 1234"), "2 ok");
    assert_eq!(
        client.ask("3 provision 1234"),
        "3 error there is no room for another subscriber"
    );
    assert_eq!(client.ask("2 provision 4321"), "2 ok");

    let mut served: Vec<Msc> = (0..64).map(|_| service.msc()).collect();
    served.iter_mut().for_each(|msc| _ = msc.next_frame());
    assert!(service.msc().is_closed());
}

#[cfg(unix)]
#[test]
fn sigterm_ends_open_sessions_and_the_service() {
    let folder = tempfile::tempdir().unwrap();
    let mut service = Service::with_gsup(folder.path(), &[]);
    let mut msc = service.msc();
    msc.ask(1, BEGIN, BAR_ALL);
    let kill = format!("kill -TERM {}", service.process.id());
    std::process::Command::new("sh")
        .args(["-c", &kill])
        .status()
        .unwrap();
    assert_eq!(msc.next().get(0x31), [END]);
    assert!(service.process.wait().unwrap().success());
}

#[test]
fn bad_lines_get_an_error_and_a_prompt_times_out() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::start(folder.path(), "1");
    let mut client = service.connect();
    assert!(
        client
            .ask("1 reply ".repeat(10_000))
            .starts_with("1 error the line is longer")
    );
    for line in ["", "one activate 92"] {
        assert!(client.ask(line).starts_with("error "));
    }
    for line in [
        &b"1"[..],
        b"1 activate",
        b"1 activate 1000",
        b"1 show all",
        b"1 \xff",
    ] {
        assert!(client.ask(line).starts_with("1 error "));
    }
    assert_eq!(client.ask("1 activate 92"), "1 error unknown subscriber");
    assert_eq!(
        [
            client.ask("1 provision 1234\r"),
            client.ask("1 activate 92"),
            client.next()
        ],
        ["1 ok", PROMPT, "1 answer Abandoned(TimedOut)"]
    );
}

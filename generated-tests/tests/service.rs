//! The `hlr_service` example, as a process of its own on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| {
    let build = Command::new(env!("CARGO"))
        .args(["build", "--workspace", "--example", "hlr_service", "--message-format", "json"])
        .output()
        .unwrap();
    assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
    let messages = serde_json::Deserializer::from_slice(&build.stdout).into_iter::<serde_json::Value>();
    messages.filter_map(|message| message.unwrap()["executable"].as_str().map(PathBuf::from)).last().unwrap()
});

/// It is killed when it is dropped.
struct Service {
    process: Child,
    address: String,
}

struct Client(BufReader<TcpStream>);

impl Service {
    fn start(folder: &Path, patience: &str) -> Self {
        let mut process = Command::new(&*PROGRAM)
            .arg(folder.join("hlr.sqlite"))
            .args(["0", patience])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { process, address: line.strip_prefix("listening on ").unwrap().into() }
    }

    fn connect(&self) -> Client {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(std::time::Duration::from_secs(120))).unwrap();
        Client(BufReader::new(stream))
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

impl Client {
    fn send(&mut self, line: impl AsRef<[u8]>) {
        self.0.get_mut().write_all(&[line.as_ref(), b"\n"].concat()).unwrap();
    }

    fn next(&mut self) -> String {
        (&mut self.0).lines().next().unwrap().unwrap()
    }

    fn ask(&mut self, line: impl AsRef<[u8]>) -> String {
        self.send(line);
        self.next()
    }
}

const PROMPT: &str = "1 prompt EnterPw";
const LOCKED_OUT: &str = "1 answer Error(NumberOfPwAttemptsViolation)";

#[test]
fn attempts_count_across_kills() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(Service::start(folder.path(), "30").connect().ask("1 provision 1234"), "1 ok");
    for answer in [PROMPT, PROMPT, PROMPT, LOCKED_OUT] {
        let service = Service::start(folder.path(), "30");
        let mut client = service.connect();
        assert_eq!([client.ask("1 activate 92"), client.ask("1 reply 0000")], [PROMPT, answer]);
        drop(service);
    }
    assert_eq!(Service::start(folder.path(), "30").connect().ask("1 activate 92"), LOCKED_OUT);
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
                    client.send(format!("{id} {}", command.replace('#', &format!("{id:04}"))))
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
        &[("provision #", "ok"), ("activate 92", "prompt EnterPw"), ("reply #", "ok")],
    );
    round(&Service::start(folder.path(), "300"), &[("interrogate 92", "active {Speech, Sms}")]);
}

#[test]
fn no_answer_leaves_if_the_commit_fails() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::start(folder.path(), "300");
    let (mut client, database) =
        (service.connect(), rusqlite::Connection::open(folder.path().join("hlr.sqlite")).unwrap());
    assert_eq!([client.ask("1 provision 1234"), client.ask("1 activate 92")], ["1 ok", PROMPT]);
    database
        .execute_batch(
            "CREATE TRIGGER broken BEFORE INSERT ON subscriber BEGIN SELECT RAISE(ABORT, 'full'); END",
        )
        .unwrap();
    (0..4).for_each(|_| client.send("1 reply 0000"));
    assert_eq!(
        client.ask("1 reply 1234"),
        "1 error no dialogue of yours is open",
        "the guesses got no answer, and were counted"
    );
    database.execute_batch("DROP TRIGGER broken").unwrap();
    assert_eq!(client.ask("1 activate 92"), LOCKED_OUT);
}

#[test]
fn bad_lines_get_an_error_and_a_prompt_times_out() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::start(folder.path(), "1");
    let mut client = service.connect();
    assert!(client.ask("1 reply ".repeat(10_000)).starts_with("error the line is longer"));
    for line in [&b""[..], b"one activate 92", b"1 activate", b"1 activate 1000", b"1 \xff"] {
        assert!(client.ask(line).starts_with("error "));
    }
    assert_eq!(client.ask("1 activate 92"), "1 error unknown subscriber");
    assert_eq!(
        [client.ask("1 provision 1234\r"), client.ask("1 activate 92"), client.next()],
        ["1 ok", PROMPT, "1 answer Abandoned(TimedOut)"]
    );
}

//! The `hlr_service` example as a process of its own on loopback, and its clients.
#![allow(dead_code)]

mod msc;

pub use msc::*;

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

static PROGRAM: LazyLock<PathBuf> =
    LazyLock::new(|| built("hlr_service", &["--example=hlr_service"]));

/// The path of one of these programs of the workspace.
pub fn built(name: &str, targets: &[&str]) -> PathBuf {
    let build = Command::new(env!("CARGO"))
        .args(["build", "--workspace", "--message-format", "json"])
        .args(targets)
        .args((!cfg!(debug_assertions)).then_some("--release"))
        .output()
        .unwrap();
    assert!(
        build.status.success(),
        "{}",
        String::from_utf8_lossy(&build.stderr)
    );
    let messages =
        serde_json::Deserializer::from_slice(&build.stdout).into_iter::<serde_json::Value>();
    messages
        .filter_map(|message| message.unwrap()["executable"].as_str().map(PathBuf::from))
        .find(|path| path.file_stem().is_some_and(|stem| stem == name))
        .unwrap()
}

/// It is killed when it is dropped.
pub struct Service {
    pub process: Child,
    address: String,
    pub gsup: String,
}

pub struct Client(BufReader<TcpStream>);

/// The address in the next line that the service prints.
fn announced(lines: &mut impl Iterator<Item = std::io::Result<String>>, words: &str) -> String {
    let line = lines.next().unwrap().unwrap();
    line.strip_prefix(words).unwrap().into()
}

impl Service {
    pub fn command(folder: &Path) -> Command {
        let mut command = Command::new(&*PROGRAM);
        command.arg(folder.join("hlr.sqlite")).arg("0");
        command
    }

    fn spawn(folder: &Path, arguments: &[&str]) -> Self {
        let mut command = Self::command(folder);
        command.args(arguments).args(["--gsup", "127.0.0.1:0"]);
        let log = std::fs::File::create(folder.join("log")).unwrap();
        let mut process = command.stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
        Self {
            process,
            address: announced(&mut lines, "listening on "),
            gsup: announced(&mut lines, "GSUP on "),
        }
    }

    pub fn start(folder: &Path, patience: &str) -> Self {
        Self::spawn(folder, &[patience])
    }

    /// With the subscriber `IMSI`, whose password is 1234.
    pub fn with_gsup(folder: &Path, arguments: &[&str]) -> Self {
        let service = Self::spawn(folder, &[&["300"], arguments].concat());
        let answer = service.connect().ask(format!("{IMSI} provision 1234"));
        assert_eq!(answer, format!("{IMSI} ok"));
        service
    }

    pub fn msc(&self) -> Msc {
        Msc::connect(&self.gsup)
    }

    pub fn connect(&self) -> Client {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream
            .set_read_timeout(Some(std::time::Duration::from_secs(120)))
            .unwrap();
        Client(BufReader::new(stream))
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().unwrap();
    }
}

impl Client {
    pub fn send(&mut self, line: impl AsRef<[u8]>) {
        self.0
            .get_mut()
            .write_all(&[line.as_ref(), b"\n"].concat())
            .unwrap();
    }

    pub fn next(&mut self) -> String {
        (&mut self.0).lines().next().unwrap().unwrap()
    }

    pub fn ask(&mut self, line: impl AsRef<[u8]>) -> String {
        self.send(line);
        self.next()
    }
}

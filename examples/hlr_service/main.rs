//! An HLR for supplementary services: subscribers in SQLite, a line protocol, and Osmocom's GSUP.
//!
//! `cargo run --example hlr_service -- hlr.sqlite 4000`, then `nc 127.0.0.1 4000`. It trusts its
//! clients to be who they say, so the line port is on loopback unless told otherwise.
//! `docs/service.md` is its manual.

mod connection;
mod gsup;
mod line;
mod options;
mod register;
mod store;
mod view;

use connection::Port;
use options::Options;
use register::{Envelope, Register};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;
use store::{Directory, Store};
use tokio::net::TcpListener;
use tokio::sync::mpsc;

type Error = Box<dyn std::error::Error + Send + Sync>;

const MAX_LINE_CONNECTIONS: u32 = 512;
const MAX_GSUP_CONNECTIONS: u32 = 64;
/// How many requests may wait for the register. Connections are not read while the queue is full.
const MAX_WAITING_REQUESTS: usize = 1024;
/// How long to wait at shutdown for the last answers to be sent.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(2);

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}

async fn listen(
    address: impl tokio::net::ToSocketAddrs + std::fmt::Debug,
) -> Result<TcpListener, Error> {
    let listener = TcpListener::bind(&address).await;
    Ok(listener.map_err(|error| format!("cannot listen on {address:?}: {error}"))?)
}

async fn run(options: Options) -> Result<(), Error> {
    let store = Store::open(&options.database, options.most_subscribers)?;
    let directory = Directory::open(&options.database)?;
    if options.plmn.country().is_none() {
        tracing::warn!(
            "without --country, calls can be forwarded abroad while international calls are barred"
        );
    }
    let stop = stop_signal()?;
    let line_listener = listen((options.listen, options.port)).await?;
    let gsup_listener = match &options.gsup {
        Some(address) => Some(listen(address).await?),
        None => None,
    };

    let (envelopes, inbox) = mpsc::channel(MAX_WAITING_REQUESTS);
    let runtime = tokio::runtime::Handle::current();
    let register = Register::new(store, options.plmn);
    let mut register = tokio::task::spawn_blocking(move || register.run(inbox, &runtime));

    println!("listening on {}", line_listener.local_addr()?);
    let line_port = Port::new(MAX_LINE_CONNECTIONS, &envelopes);
    let gsup_port = Port::new(MAX_GSUP_CONNECTIONS, &envelopes);
    tokio::spawn(line_port.clone().accept(line_listener, line::serve));
    if let Some(listener) = gsup_listener {
        println!("GSUP on {}", listener.local_addr()?);
        let node = Arc::new(gsup::Node {
            name: options.name,
            upstream: options.upstream,
            directory,
        });
        let serve = move |reader, peer| gsup::serve(reader, peer, node.clone());
        tokio::spawn(gsup_port.clone().accept(listener, serve));
    }

    tokio::select! {
        () = stop => envelopes.send(Envelope::Stop).await.map_err(|_| "the register has ended")?,
        ended = &mut register => return Err(format!("the register has ended: {ended:?}").into()),
    }
    register.await?;
    let all_closed = async { tokio::join!(line_port.emptied(), gsup_port.emptied()) };
    tokio::time::timeout(SHUTDOWN_GRACE, all_closed).await.ok();
    Ok(())
}

#[tokio::main]
async fn main() -> ExitCode {
    let log = tracing_subscriber::fmt().with_writer(std::io::stderr);
    log.with_target(false).log_internal_errors(false).init();
    let outcome = match Options::parse(std::env::args_os().skip(1)) {
        Ok(options) => run(options).await,
        Err(problem) => Err(format!("{problem}\n{}", options::USAGE).into()),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

//! One task for each active subscriber. It alone holds the machine, so dialogues cannot overlap.

use crate::{protocol, store::Store};
use gsm_ss::hlr::{Hlr, Host, Input, Output, State};
use gsm_ss::runtime::Fault;
use gsm_ss::*;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use tokio::sync::mpsc::{self, Receiver, Sender};
use tokio::time::{Instant, timeout_at};

pub struct Letter {
    /// `None` says that the client has gone.
    pub input: Option<Input>,
    pub client: Sender<String>,
}

#[derive(Clone)]
pub struct Subscribers {
    active: Arc<Mutex<HashMap<i64, Sender<Letter>>>>,
    store: Store,
    settings: Settings,
}

/// Holds the outputs back until the record is committed.
#[derive(Default)]
struct Outbox {
    outputs: Vec<Output>,
    is_dirty: bool,
}

impl Host for Outbox {
    fn output(&mut self, output: Output) {
        self.is_dirty |= matches!(output, Output::Store(_));
        self.outputs.push(output);
    }

    fn conflicts(&mut self, _: Operation, _: SsCode, _: Group) -> bool {
        false
    }
}

fn tell(client: &Sender<String>, id: i64, text: &str) {
    client.try_send(format!("{id} {text}")).ok();
}

fn newcomer() -> Subscriber {
    let provide =
        |record: Subscriber, profile: &Profile| record.with(Order::Provide(profile.code)).unwrap_or(record);
    STANDARD_PROFILES.iter().fold(Subscriber::new([Group::Speech, Group::Sms]), provide)
}

impl Subscribers {
    pub fn new(store: Store, settings: Settings) -> Self {
        Self { active: Arc::default(), store, settings }
    }

    pub async fn send(&self, id: i64, letter: Letter) {
        let start = || {
            let (sender, letters) = mpsc::channel(16);
            tokio::spawn(self.clone().attend(id, letters));
            sender
        };
        let sender = self
            .active
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(id)
            .or_insert_with(start)
            .clone();
        sender.send(letter).await.ok();
    }

    /// Ends a task, unless a letter is on its way to it. The lock keeps a new one from starting meanwhile.
    fn retire(&self, id: i64, letters: &Receiver<Letter>) -> bool {
        let mut active = self.active.lock().unwrap_or_else(PoisonError::into_inner);
        letters.sender_strong_count() == 1 && letters.is_empty() && active.remove(&id).is_some()
    }

    async fn attend(self, id: i64, mut letters: Receiver<Letter>) {
        while let Some(letter) = letters.recv().await {
            match (self.store.load(id).await, letter.input) {
                (_, None) => {}
                (Ok(None), Some(input)) if !matches!(input, Input::ProviderOrder(_)) => {
                    tell(&letter.client, id, "error unknown subscriber")
                }
                (Ok(record), _) => {
                    _ = self
                        .run(id, record.unwrap_or_else(newcomer), letter, &mut letters)
                        .await
                        .map_err(|fault| eprintln!("subscriber {id}: {fault}"))
                }
                (Err(error), _) => tell(&letter.client, id, &format!("error {error}")),
            }
            if self.retire(id, &letters) {
                return;
            }
        }
    }

    /// Runs a machine until it is idle and its record is committed.
    async fn run(
        &self,
        id: i64,
        record: Subscriber,
        first: Letter,
        letters: &mut Receiver<Letter>,
    ) -> Result<(), Fault> {
        let (epoch, mut outbox, mut owner, mut next) =
            (Instant::now(), Outbox::default(), first.client.clone(), Some(first));
        let mut hlr = Hlr::start(record, self.settings, &mut outbox)?;
        loop {
            hlr.advance(epoch.elapsed().into(), &mut outbox)?;
            self.deliver(id, &hlr, &mut outbox, &owner, &owner).await;
            if let Some(Letter { input, client }) = next.take() {
                let is_owner = hlr.state() != State::Idle && owner.same_channel(&client);
                owner = if hlr.state() == State::Idle { client.clone() } else { owner };
                match input {
                    None if !is_owner => {}
                    Some(Input::PasswordReply(_) | Input::Release) if !is_owner => {
                        tell(&client, id, "error no dialogue of yours is open")
                    }
                    _ => _ = hlr.handle(input.unwrap_or(Input::Release), &mut outbox)?,
                }
                self.deliver(id, &hlr, &mut outbox, &owner, &client).await;
            }
            next = match hlr.next_deadline() {
                Some(deadline) => timeout_at(epoch + deadline.into(), letters.recv()).await.unwrap_or(None),
                // A record that could not be committed stays here, so that failing disks buy no guesses.
                None if outbox.is_dirty => letters.recv().await,
                None => return Ok(()),
            };
        }
    }

    /// Commits the record if it has changed, and only then lets the outputs leave.
    async fn deliver(
        &self,
        id: i64,
        hlr: &Hlr,
        outbox: &mut Outbox,
        owner: &Sender<String>,
        sender: &Sender<String>,
    ) {
        let outputs = std::mem::take(&mut outbox.outputs);
        if outbox.is_dirty
            && let Err(error) = self.store.commit(id, hlr.record()).await
        {
            return eprintln!("subscriber {id}: no answer, since the commit failed: {error}");
        }
        outbox.is_dirty = false;
        for (output, line) in outputs.iter().filter_map(|output| Some((output, protocol::line(output)?))) {
            tell(
                if matches!(output, Output::SsBusy | Output::ProviderVerdict(_)) { sender } else { owner },
                id,
                &line,
            );
        }
    }
}

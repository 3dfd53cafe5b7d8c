//! What the register does with a line.

use super::{Answer, Held, Register, Requester};
use crate::connection::ReservedSlot;
use crate::line::commands::{Command, CugChange};
use crate::line::words::Problem;
use crate::line::{Writer, answers};
use crate::{Error, view};
use gsm_ss::runtime::List;
use gsm_ss::*;

const UNKNOWN_SUBSCRIBER: &str = "unknown subscriber";

impl Register {
    pub(super) fn take_line(
        &mut self,
        writer: &Writer,
        command: Result<Command, Problem>,
        room: ReservedSlot,
    ) {
        let outcome = match command {
            Ok(command) => self.obey(writer, command),
            Err(problem) => Err(problem.into()),
        };
        let text = outcome.unwrap_or_else(|error| format!("error {error}"));
        self.answers.push(Answer {
            subscriber: Some(writer.id),
            bytes: writer.line(&text),
            if_lost: writer.line("error systemFailure"),
            room,
        });
    }

    fn obey(&mut self, writer: &Writer, command: Command) -> Result<String, Error> {
        if let Command::Delete = command {
            return self.delete(writer.id);
        }
        let Some(mut held) = self.hold(writer.id)? else {
            return match command {
                Command::Provision(password) => self.add(writer.id, password),
                _ => Err(UNKNOWN_SUBSCRIBER.into()),
            };
        };
        let answer = self.obey_for(&mut held, writer, command);
        self.put_back(held);
        answer
    }

    fn obey_for(
        &mut self,
        held: &mut Held,
        writer: &Writer,
        command: Command,
    ) -> Result<String, Error> {
        let now = self.now();
        let before = held.subscriber.clone();
        let is_writers = matches!(&held.requester, Some(Requester::Line(open)) if open.client.same_channel(&writer.client));
        let subscriber = &mut held.subscriber;
        let (by, effects) = match command {
            Command::Visit(_) | Command::Dial(..) if self.plmn.country().is_none() => {
                return Err("the service was started without --country".into());
            }
            Command::Show => return Ok(view::record(subscriber)?.to_string()),
            Command::Route(call) => return Ok(answers::of_route(subscriber.route(call)?)),
            Command::Dial(called, group, selection) => {
                return Ok(answers::of_dial(
                    &subscriber.dial(&called, group, selection)?,
                ));
            }
            Command::Provision(password) => {
                let outcome = provision(subscriber, password);
                return Ok(self.after_order(held, &before, outcome, |_| "ok".into()));
            }
            Command::Order(order) => {
                let outcome = subscriber.order(*order);
                return Ok(self.after_order(held, &before, outcome, answers::of_order));
            }
            Command::ChangeCugs(change) => {
                let order = cugs_after(&subscriber.record().subscriber.cug, &change)?;
                let outcome = subscriber.order(order);
                return Ok(self.after_order(held, &before, outcome, answers::of_order));
            }
            Command::Visit(network) => ("location", subscriber.update_location(network)?),
            Command::Purge => ("location", subscriber.purge()),
            Command::Ask(..) if self.is_full() => return Err("too many dialogues are open".into()),
            Command::Ask(request, given) => {
                ("subscriber", subscriber.request(request, given, now)?)
            }
            Command::Reply(password) if is_writers => {
                ("subscriber", subscriber.password(password, now)?)
            }
            Command::Release if is_writers => ("subscriber", subscriber.release()),
            Command::Reply(_) | Command::Release | Command::Delete => {
                return Err("no dialogue of yours is open".into());
            }
        };
        if let Some(record) = &effects.store {
            self.store.change(held.id, record);
            self.note_change(held.id, by, &before, &held.subscriber);
        }
        if let Some(Response::Prompt(_)) = effects.response {
            held.requester = Some(Requester::Line(writer.clone()));
        }
        Ok(effects.response.map_or("ok".into(), answers::of_response))
    }

    fn after_order(
        &mut self,
        held: &Held,
        before: &HlrSubscriber,
        outcome: Result<Effects, OrderRefusal>,
        answer: fn(Groups) -> String,
    ) -> String {
        match outcome {
            Ok(effects) => {
                self.store.change(held.id, &held.subscriber.to_stored());
                self.note_change(held.id, "provider", before, &held.subscriber);
                self.tell_ended(held, &effects);
                answer(effects.groups)
            }
            Err(refusal) => answers::of_refusal(refusal),
        }
    }

    fn add(&mut self, id: i64, password: Password) -> Result<String, Error> {
        let nobody = HlrSubscriber::new(Subscriber::default(), &self.plmn);
        let mut subscriber =
            HlrSubscriber::new(Subscriber::new([Group::Speech, Group::Sms]), &self.plmn);
        if let Err(refusal) = provision(&mut subscriber, password) {
            return Ok(answers::of_refusal(refusal));
        }
        self.store.add(id, &subscriber.to_stored())?;
        self.note_change(id, "provider", &nobody, &subscriber);
        Ok("ok".into())
    }

    fn delete(&mut self, id: i64) -> Result<String, Error> {
        if !self.store.delete(id)? {
            return Err(UNKNOWN_SUBSCRIBER.into());
        }
        if let Some(mut held) = self.waiting.remove(&id) {
            let released = held.subscriber.release();
            self.tell_ended(&held, &released);
        }
        self.note(id, "provider", "deleted".into());
        Ok("ok".into())
    }
}

/// Gives a password and every standard service, or nothing. The effects are those of the first order,
/// which is the one that ends an open request.
fn provision(subscriber: &mut HlrSubscriber, password: Password) -> Result<Effects, OrderRefusal> {
    let mut provided = subscriber.clone();
    let effects = provided.order(Order::RegisterPassword(password))?;
    for service in Service::ALL {
        drop(provided.order(Order::Provide(service.into()))?);
    }
    *subscriber = provided;
    Ok(effects)
}

/// The order for the whole subscription after a change to it.
fn cugs_after(subscription: &CugSubscription, change: &CugChange) -> Result<Order, Problem> {
    let mut cugs = subscription.cugs.to_vec();
    let mut access = subscription.access;
    match change {
        CugChange::Join(joined) => {
            cugs.retain(|cug| cug.index != joined.index);
            cugs.push(*joined);
        }
        CugChange::Leave(index) => {
            let at = cugs.iter().position(|cug| cug.index == *index);
            cugs.remove(at.ok_or("the subscriber has no CUG with that index")?);
        }
        CugChange::Access(chosen, groups) => {
            let covered = cugs.iter().fold(Groups::EMPTY, |all, cug| all | cug.groups);
            for group in groups.unwrap_or(covered).iter() {
                *access.get_mut(group) = *chosen;
            }
        }
    }
    let cugs = List::new(cugs).ok_or("there are too many CUGs")?;
    Ok(Order::Cugs(CugOffer { cugs, access }))
}

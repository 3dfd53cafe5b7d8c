//! One line that says what a verdict holds for.

use crate::routes::{Effect, Impairment};
use crate::system::System;
use sdlgen_front::program::seconds;

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn order(system: &System<'_>) -> &'static str {
    match (system.plan.runs_concurrently(), system.model.is_single()) {
        (true, _) => "any order of instances that run alone",
        (false, true) => "the one order of a single process",
        (false, false) => {
            "the generated order only, so races were not searched (--concurrent does)"
        }
    }
}

fn impairment(impairment: &Impairment) -> String {
    let route = &impairment.text;
    match impairment.effect {
        Effect::Lose => format!("lose on {route}"),
        Effect::Duplicate => format!("duplicate on {route}"),
        Effect::Reorder => format!("reorder on {route}"),
        Effect::Delay(delay) => match delay.max {
            Some(max) => format!(
                "delay {} to {} s on {route}",
                seconds(delay.min.into()),
                seconds(max.into())
            ),
            None => format!("delay on {route}"),
        },
    }
}

fn links(system: &System<'_>) -> String {
    let plan = system.plan;
    let mut deeds: Vec<String> = plan.impairments.iter().map(impairment).collect();
    if plan.loses_when_full {
        deeds.push(format!(
            "lose beyond {}",
            counted(plan.most_held, "held signal")
        ));
    }
    let limit = plan
        .most_lost
        .map(|most| format!(", with {} at most", counted(most as usize, "lost signal")));
    match deeds.is_empty() {
        _ if system.model.is_single() => "no links".into(),
        true => "links that neither lose nor delay".into(),
        false => format!(
            "links that {}{}",
            deeds.join(", "),
            limit.unwrap_or_default()
        ),
    }
}

fn inputs(system: &System<'_>) -> String {
    let which = match (
        system.plan.inputs.is_empty(),
        system.alphabet.sampled.is_empty(),
    ) {
        (true, true) => "all inputs",
        (true, false) => "inputs with sampled values",
        (false, _) => "the inputs that --input allows",
    };
    match system.plan.is_offered {
        true => format!("{which}, as far as `offer` takes them"),
        false => which.into(),
    }
}

pub(super) fn scope(system: &System<'_>) -> String {
    let clients = counted(system.plan.clients as usize, "client");
    format!(
        "this holds for {}; {}; {}; {clients}",
        order(system),
        links(system),
        inputs(system)
    )
}

//! The alternating-bit protocol, over links that lose and delay. Its one timer can fire at any moment.

use super::Classic;

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    TakesAnyAck,
    IgnoresDuplicates,
}

/// Each link that loses for ever also delivers for ever.
pub const FAIR_LINKS: &str = "(([]<> (last == data_lost)) -> ([]<> (last == data_sent)))
    && (([]<> (last == ack_lost)) -> ([]<> (last == ack_sent)))";

/// The timer and each link is a process, so that weak fairness serves each.
fn twin(fault: Option<Fault>) -> String {
    let takes_any = fault == Some(Fault::TakesAnyAck);
    let answers_duplicates = fault != Some(Fault::IgnoresDuplicates);
    format!(
        "mtype = {{ other, data_lost, data_sent, ack_lost, ack_sent }};
        mtype last;
        chan data = [2] of {{ bit, byte }};
        chan acks = [2] of {{ bit }};
        bit waiting, current, expected;
        byte count, next;
        inline send_data() {{ if :: nfull(data) -> data!current, count; last = data_sent :: last = data_lost fi }}
        inline send_ack(b) {{ if :: nfull(acks) -> acks!b; last = ack_sent :: last = ack_lost fi }}
        active proctype User() {{ do :: atomic {{ !waiting -> waiting = 1; send_data() }} :: last = other od }}
        active proctype Timer() {{ do :: atomic {{ waiting -> send_data() }} od }}
        active proctype Acks() {{
          bit b;
          do :: atomic {{ acks?b -> last = other;
            if :: waiting && (b == current || {takes_any}) -> waiting = 0; current = 1 - current; count = (count + 1) % 4
            :: else fi }}
          od
        }}
        active proctype Data() {{
          bit b; byte n;
          do :: atomic {{ data?b, n -> last = other;
            if :: b == expected -> assert(n == next); expected = 1 - expected; next = (next + 1) % 4; send_ack(b)
            :: b != expected && {answers_duplicates} -> send_ack(b)
            :: else fi }}
          od
        }}"
    )
}

pub fn new(fault: Option<Fault>) -> Classic {
    let (kind, sdl) = match fault {
        None => (
            "",
            include_str!("../../../codegen/cli/tests/verdicts/abp.sdl"),
        ),
        Some(Fault::TakesAnyAck) => (
            ", faulty",
            include_str!("../../../codegen/cli/tests/verdicts/abp-faulty.sdl"),
        ),
        Some(Fault::IgnoresDuplicates) => (
            ", with a livelock",
            include_str!("../../../codegen/cli/tests/verdicts/abp-livelock.sdl"),
        ),
    };
    Classic {
        name: format!("the alternating bit{kind}"),
        sdl: sdl.into(),
        flags: "--lose all --delay all --when-full lose".into(),
        promela: twin(fault),
    }
}

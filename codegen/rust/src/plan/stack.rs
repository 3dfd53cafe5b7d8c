//! How much stack a machine can take in a debug build, where each value in a function has room of its own.

use super::sizes::input_bytes;
use super::whole::Plan;
use sdlgen_front::Diagnostic;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;

/// What Rust gives a thread, and so each test.
const USUAL_STACK: u64 = 2 << 20;
/// A machine is made, put into a `Result` and taken out again, here and in the caller.
const COPIES_OF_MACHINE: u64 = 6;
/// A signal is put into an enum and passed on, by the caller, the system and the process.
const COPIES_OF_SIGNAL: u64 = 8;
/// A value is made, put into an `Option` or a `Result`, and taken out.
const COPIES_OF_VALUE: u64 = 3;
/// For all that is not counted, with an eighth of what is.
const SMALL_FRAMES: u64 = 64 << 10;
/// The addresses and the stamp of a message, or the links of an instance in its table.
const BOOKKEEPING: u64 = 64;

fn sum(sizes: impl IntoIterator<Item = u64>) -> u64 {
    sizes.into_iter().fold(0, u64::saturating_add)
}

/// The values that a node makes or copies. A string that is joined to or cut changes where it lies.
fn made_by(model: &Model, node: &Node) -> u64 {
    let target = node.args.first().filter(|_| node.action == Action::Assign);
    let target = target.and_then(Expr::root);
    let is_in_place = |value: &Expr| {
        let is_of_target = |part: &Expr| target.is_some() && part.root() == target;
        matches!(value.op, Op::Concat | Op::Slice) && value.any(&is_of_target)
    };
    let mut bytes = 0;
    for operand in &node.args[usize::from(target.is_some())..] {
        if operand.root().is_some() {
            bytes = sum([bytes, model[operand.sort].bytes]);
        }
        operand.visit(&mut |part| {
            if part.root().is_none() && !is_in_place(part) {
                bytes = sum([bytes, model[part.sort].bytes]);
            }
        });
    }
    bytes.saturating_mul(COPIES_OF_VALUE)
}

/// The stack for the nodes from these entries on, with the deepest of the procedures that they call.
fn depth(model: &Model, entries: Vec<NodeId>, procedures: &HashMap<ProcedureId, u64>) -> u64 {
    let mut frame = 0_u64;
    let mut deepest = 0;
    for node in model.reachable(entries) {
        let node = &model[node];
        frame = frame.saturating_add(made_by(model, node));
        for operand in &node.args {
            operand.visit(&mut |part| {
                if let Op::Call(callee) = part.op {
                    deepest = deepest.max(procedures.get(&callee).copied().unwrap_or(0));
                }
            });
        }
    }
    frame.saturating_add(deepest)
}

fn procedure_depths(model: &Model) -> HashMap<ProcedureId, u64> {
    let used = model
        .processes
        .iter()
        .flat_map(|process| &process.uses.procedures);
    let mut depths = HashMap::default();
    for id in model.functions.iter().chain(used) {
        if depths.contains_key(id) {
            continue;
        }
        let procedure = &model[*id];
        let variables = procedure.parameters.iter().chain(&procedure.locals);
        let variables = sum(variables.map(|variable| model[model[*variable].sort].bytes));
        let once = sum([
            variables,
            variables,
            depth(model, vec![procedure.start], &depths),
        ]);
        let calls = procedure
            .recursion_group
            .map_or(1, |_| model.options.recursion_depth);
        depths.insert(*id, once.saturating_mul(calls.into()));
    }
    depths
}

fn machine_bytes(plan: &Plan<'_>, id: ProcessId) -> u64 {
    let model = plan.model;
    let process = &model[id];
    let variables = process.variables.iter();
    let variables = sum(variables.map(|variable| model[model[*variable].sort].bytes));
    let queued = if plan.machines[id.0].has_queue {
        model.options.queue_capacity
    } else {
        0
    };
    let queue = (input_bytes(model, process) + 16).saturating_mul(queued as u64);
    let timers = BOOKKEEPING * process.timer_slots as u64;
    sum([variables, queue, timers, BOOKKEEPING]).saturating_mul(process.maximum as u64)
}

fn estimate(plan: &Plan<'_>) -> u64 {
    let model = plan.model;
    let procedures = procedure_depths(model);
    let machine = sum(model.process_ids().map(|id| machine_bytes(plan, id)));
    let inputs = model
        .processes
        .iter()
        .map(|process| input_bytes(model, process));
    let signal = inputs.max().unwrap_or(0);
    let under_way = plan
        .system
        .as_ref()
        .map_or(0, |system| system.traffic.capacity);
    let transitions = model.processes.iter();
    let transitions =
        transitions.map(|process| depth(model, process.entries().collect(), &procedures));
    let running = sum([
        machine,
        machine,
        signal.saturating_mul(COPIES_OF_SIGNAL),
        (signal + BOOKKEEPING).saturating_mul(2 * under_way as u64),
        transitions.max().unwrap_or(0),
    ]);
    let counted = running.max(machine.saturating_mul(COPIES_OF_MACHINE));
    sum([counted, counted / 8, SMALL_FRAMES])
}

/// A warning if the machine may need more than the usual stack.
pub fn stack_warning(plan: &Plan<'_>) -> Option<Diagnostic> {
    let model = plan.model;
    let largest = model
        .process_ids()
        .max_by_key(|id| machine_bytes(plan, *id))?;
    let bytes = estimate(plan);
    let message = format!(
        "this machine may take about {} MiB of stack in a debug build, and a thread usually has 2; \
         give its thread more, or make its values or their bounds smaller",
        bytes.div_ceil(1 << 20)
    );
    (bytes > USUAL_STACK).then(|| Diagnostic::warning(model[largest].name.span, message))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overrides::Overrides;

    fn is_warned_of(declarations: &str, actions: &str) -> bool {
        let text = format!(
            "newtype Big String(Octet, Empty) constants size(0:20000) endnewtype;
            signal Put(Big), Got(Big);
            process P; dcl D Big; {declarations}
            start; nextstate S; state S; input Put(D); {actions} nextstate -; endprocess;"
        );
        let model = sdlgen_front::load_texts(&[("m.sdl", &text)], &Default::default()).unwrap();
        stack_warning(&Plan::new(&model, &Overrides::default(), None)).is_some()
    }

    #[test]
    fn a_queue_that_changes_in_place_fits() {
        let queue = "newtype Bigs String(Big, Empty) constants size(0:12) endnewtype; dcl Q Bigs;";
        let actions = "task Q := Q // mkstring(D); task Q := substring(Q, 2, length(Q) - 1);";
        assert!(!is_warned_of(queue, actions));
    }

    #[test]
    fn a_large_machine_does_not() {
        let table = "newtype Row Array(Octet, Big) endnewtype; dcl Table Row;";
        assert!(is_warned_of(table, "task Table(1) := D;"));
    }

    #[test]
    fn nor_do_many_large_values_in_one_process() {
        assert!(!is_warned_of("", &"output Got(D);".repeat(5)));
        assert!(is_warned_of("", &"output Got(D);".repeat(60)));
    }

    #[test]
    fn nor_does_a_recursion_with_large_variables() {
        let procedure = "procedure R; fpar in X Big; dcl Y Big;
            start; task Y := X; decision length(Y); (0): else: call R(substring(Y, 1, 0)); enddecision; endprocedure;";
        assert!(is_warned_of(procedure, "call R(D);"));
    }
}

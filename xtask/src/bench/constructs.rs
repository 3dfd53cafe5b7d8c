//! Models in which one construct for names, types or macros grows.

use super::models::each;
use super::shapes::Shape;

/// The smaller of the two sizes that each is measured at.
pub const COUNT: usize = 100;

pub const CONSTRUCTS: [(&str, Shape); 20] = [
    ("macros", macros),
    ("calls of one macro with a state", macro_calls),
    ("parameters of a macro", macro_parameters),
    ("`select`s", selects),
    ("referenced procedures", references),
    ("qualified references of one name", qualified_references),
    ("instances of a process type", process_types),
    ("instances of a block type", block_types),
    ("instances of a state type", state_types),
    ("types that inherit", heirs),
    ("sorts with one operator's name", operators),
    ("names in quotes", quoted_names),
    ("letters in two quoted names", long_names),
    ("qualifiers", qualifiers),
    ("decisions on `present`", selections),
    ("uses of `state`", state_values),
    ("calls of signals", calls_of_signals),
    ("packages in use", packages),
    ("routes of a `via all`", broadcasts),
    ("states with `input none` and `decision any`", choices),
];

/// A process that does all the actions on one input.
fn process(declarations: &str, actions: &str) -> String {
    format!(
        "signal Go, Is(Integer);\nprocess P;\n{declarations}start; nextstate Idle; state Idle; input Go;\n\
         {actions}nextstate Idle; endprocess;\n"
    )
}

fn macros(count: usize) -> String {
    let definitions = each(count, |n| {
        format!("macrodefinition M{n}; fpar A; output Is(A + {n}); endmacro;")
    });
    definitions + &process("", &each(count, |n| format!("macro M{n}({n});")))
}

fn macro_calls(count: usize) -> String {
    let definition = "macrodefinition Await; fpar A; nextstate W%macroid; state W%macroid; input Go; \
        output Is(A); join L%macroid; connection L%macroid: endmacro;\n";
    definition.to_owned() + &process("", &each(count, |n| format!("macro Await({n});")))
}

fn macro_parameters(count: usize) -> String {
    let names = each(count, |n| format!(", A{n}"));
    let body = each(count, |n| format!("output Is(A{n});"));
    let values = each(count, |n| format!(", {n}"));
    let call = format!("macro M(0{values});");
    format!("macrodefinition M; fpar A{names};\n{body}endmacro;\n") + &process("", &call)
}

fn selects(count: usize) -> String {
    let conflicting_declarations = each(count, |n| {
        format!(
            "synonym F{n} Boolean = {}; select if (F{n}); synonym X{n} Integer = 1; endselect; \
             select if (not F{n}); synonym X{n} Integer = 2; endselect;",
            n % 2 == 0
        )
    });
    process(
        &conflicting_declarations,
        &each(count, |n| format!("output Is(X{n});")),
    )
}

fn references(count: usize) -> String {
    let headings = each(count, |n| format!("procedure F{n} referenced;"));
    let bodies = each(count, |n| {
        format!("procedure F{n}; start; output Is({n}); return; endprocedure;")
    });
    process(&headings, &each(count, |n| format!("call F{n};"))) + &bodies
}

fn qualified_references(count: usize) -> String {
    let blocks = each(count, |n| {
        format!(
            "block B{n}; process P referenced; endblock; \
             process <<block B{n}>> P; start; output Is({n}); stop; endprocess;"
        )
    });
    format!("signal Is(Integer);\n{blocks}")
}

const WORKER: &str = "signal Go, Is(Integer); process type Worker; dcl N Integer := 0; start; nextstate Idle; \
    state Idle; input Go; task N := N + 1; output Is(N); nextstate -; endprocess type;\n";

fn process_types(count: usize) -> String {
    WORKER.to_owned() + &each(count, |n| format!("process P{n} : Worker;"))
}

fn block_types(count: usize) -> String {
    let blocks = each(count, |n| format!("block B{n} : Shop;"));
    format!("{WORKER}block type Shop; process P : Worker; endblock type;\n{blocks}")
}

fn state_types(count: usize) -> String {
    let states = each(count, |n| {
        format!(
            "state S{n} : Phase; connect; nextstate S{};",
            (n + 1) % count
        )
    });
    format!(
        "signal Go; state type Phase; substructure start; nextstate W; state W; input Go; return; endsubstructure;\n\
         process P; start; nextstate S0;\n{states}endprocess;\n"
    )
}

fn heirs(count: usize) -> String {
    let heirs = each(count, |n| {
        format!(
            "signal More{n} inherits Is adding (Place{n}); newtype Place{n} inherits Point adding struct Y Integer; endnewtype; \
             process type Heir{n} inherits Worker adding; state Idle; input More{n}; stop; endprocess type; process P{n} : Heir{n};"
        )
    });
    format!("{WORKER}newtype Point struct X Integer; endnewtype;\n{heirs}")
}

fn operators(count: usize) -> String {
    let sorts = each(count, |n| {
        format!(
            "newtype U{n} inherits Integer adding operators Scale : U{n} -> Integer; \
             operator Scale; fpar X U{n}; returns Integer; start; return X * {n}; endoperator; endnewtype;"
        )
    });
    let variables = each(count, |n| format!("dcl V{n} U{n} := 1;"));
    sorts
        + &process(
            &variables,
            &each(count, |n| format!("output Is(Scale(V{n}));")),
        )
}

fn quoted_names(count: usize) -> String {
    let variables = each(count, |n| {
        format!("dcl 'V({n})' Integer := 0; timer 'T {n}' := 1;")
    });
    let actions = each(count, |n| {
        format!("task 'V({n})' := 'V({n})' + 1; set('T {n}'); output 'DL-DATA {n}';")
    });
    process(&variables, &actions)
}

fn long_names(count: usize) -> String {
    let stem = "DL-DATA ".repeat(count);
    process("", &format!("output 'request {stem}', 'requets {stem}';"))
}

fn qualifiers(count: usize) -> String {
    let synonyms = each(count, |n| format!("synonym X{n} Integer = {n};"));
    let actions = each(count, |n| {
        format!("output Is(system S X{n} + process P X{n});")
    });
    format!(
        "system S;\n{synonyms}{}endsystem;\n",
        process(&synonyms, &actions)
    )
}

fn selections(count: usize) -> String {
    let sorts = each(count, |n| {
        format!("newtype C{n} choice a{n} Integer; b{n} Boolean; endnewtype;")
    });
    let variables = each(count, |n| format!("dcl V{n} C{n} := a{n} : 1;"));
    let decisions = each(count, |n| {
        format!("decision V{n}!present; (a{n}): output Is(1); else: enddecision;")
    });
    sorts + &process(&variables, &decisions)
}

fn state_values(count: usize) -> String {
    let states = each(count, |n| {
        format!(
            "state S{n}; input Go; output Is(state = S0, state); nextstate S{};",
            (n + 1) % count
        )
    });
    format!(
        "signal Go, Is(Boolean, Charstring); process P; start; nextstate S0;\n{states}endprocess;\n"
    )
}

fn calls_of_signals(count: usize) -> String {
    let signals = each(count, |n| format!("signal A{n};"));
    signals + &process("", &each(count, |n| format!("call A{n};")))
}

fn packages(count: usize) -> String {
    let packages = each(count, |n| {
        format!("package K{n}; synonym X{n} Integer = {n}; endpackage;")
    });
    let uses = each(count, |n| format!("use K{n};"));
    packages + &uses + &process("", &each(count, |n| format!("output Is(X{n});")))
}

fn broadcasts(count: usize) -> String {
    let listeners = each(count, |n| {
        format!(
            "signalroute R{n} from P to L{n} with Is; \
             process L{n}; start; nextstate Idle; state Idle; input Is; stop; endprocess;"
        )
    });
    let routes = each(count - 1, |n| format!(", R{}", n + 1));
    let sender = process("", &format!("output Is(1) via all R0{routes};"));
    format!("block B; signalroute Feed from env to P with Go;\n{listeners}{sender}endblock;\n")
}

fn choices(count: usize) -> String {
    let states = each(count, |n| {
        format!(
            "state S{n}; input none; decision any; (): nextstate S{}; (): nextstate S0; enddecision;",
            (n + 1) % count
        )
    });
    format!("process P; start; nextstate S0;\n{states}endprocess;\n")
}

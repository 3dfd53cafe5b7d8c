//! Searches the GSM sheets with their harnesses, and shows that each property can fail.

use sdlgen_explore::{Bounds, End, Findings, Plan, explore, explore_by_plan};
use sdlgen_front::{Model, Options, files, scenario::Reader, source::Source};
use std::path::Path;

/// The sheets and a harness, with one text in one file changed.
fn model(harness: &str, (file, from, to): (&str, &str, &str)) -> Model {
    let sdl = Path::new(env!("CARGO_MANIFEST_DIR")).join("../sdl");
    let further: &[&str] = match harness {
        "guesses" | "services" => &["sheets/nodes/hlr.sdl"],
        "forwarding" | "orders" => &["sheets/nodes/hlr.sdl", "sheets/operator"],
        _ => &["sheets/nodes"],
    };
    let harness = format!("harnesses/{harness}.sdl");
    let always = [
        "sheets/data",
        "sheets/ts23011",
        "sheets/ts23085",
        "sheets/services",
        &harness,
    ];
    let paths: Vec<_> = always
        .iter()
        .chain(further)
        .map(|part| sdl.join(part))
        .collect();
    let mut sources: Vec<_> = files::find(&paths, &["sdl"])
        .unwrap()
        .iter()
        .map(|path| files::read(path).unwrap())
        .collect();
    for source in sources
        .iter_mut()
        .filter(|source| source.file_name() == file)
    {
        // A change may reach over several lines.
        let lines = source.text.lines();
        let statements: Vec<&str> = lines.map(|line| line.split("--").next().unwrap()).collect();
        let text = sdlgen_front::syntax::on_one_line(&statements.join(" "));
        assert!(text.contains(from), "{file} no longer holds `{from}`");
        source.text = text.replacen(from, to, 1);
    }
    let texts: Vec<_> = sources
        .iter()
        .map(|source| (source.file_name(), source.text.as_str()))
        .collect();
    sdlgen_front::load_texts(&texts, &Options::default())
        .unwrap_or_else(|report| panic!("{}", report.render(false)))
}

fn search(model: &Model) -> Findings {
    explore(model, &Bounds::default(), &false.into(), |_, _| {})
}

fn searched_in_full(harness: &str) -> (Model, Findings) {
    let model = model(harness, ("", "", ""));
    let findings = search(&model);
    assert!(findings.is_proof(), "{:?}", findings.fault);
    (model, findings)
}

/// The search must find the planted fault at this place, with a trace that replays.
fn assert_found(harness: &str, change: (&str, &str, &str), words: &str) {
    let model = model(harness, change);
    let (fault, trace) = search(&model)
        .fault
        .unwrap_or_else(|| panic!("{change:?} goes unnoticed"));
    assert!(
        model.sources.text(fault.span).contains(words),
        "{}",
        fault.render(&model.sources, false)
    );
    let scenario = Reader::new(&model.program)
        .read(Source::new("trace.scn", &trace))
        .unwrap();
    assert_eq!(sdlgen_sim::check(&model.program, &scenario).mismatch, None);
}

#[test]
fn no_fifth_guess_is_checked_and_no_request_is_left_unanswered() {
    searched_in_full("guesses");
}

#[test]
fn services_exclude_each_other_and_operations_give_their_own_errors() {
    searched_in_full("services");
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn planted_faults_in_the_rules_of_services_are_found() {
    let lift = "call Lift_Other_Programs(Record, Code, Allowed);";
    assert_found(
        "services",
        ("groups-4-each-group.sdl", lift, ""),
        "one program",
    );
    let second = (
        "interactions.sdl",
        "(num(baoc), num(baic)):",
        "(num(baoc)):",
    );
    assert_found("services", second, "forwarded and barred");
    let through_a_group_code = (
        "interactions.sdl",
        "(All_Forwarding, num(cfu),",
        "(num(cfu),",
    );
    assert_found("services", through_a_group_code, "forwarded and barred");
    let asked_of_all = (
        "groups-4-each-group.sdl",
        "(register, activate):",
        "(register, erase):",
    );
    assert_found("services", asked_of_all, "its own errors");
    let unprotected = (
        "profiles.sdl",
        "register_password }, All_Groups, true, hlr_then_vlr",
        "register_password }, All_Groups, false, hlr_then_vlr",
    );
    assert_found("guesses", unprotected, "without the password");
    let for_all_services = (
        "groups-1-handling.sdl",
        "(register_password): call",
        "(register_password): task Record!Wpa := if Request!Service = All_Services then 0 else Record!Wpa fi; call",
    );
    assert_found("guesses", for_all_services, "stored before");
}

fn over_bad_links(model: &Model, delays: bool) -> Findings {
    let mut plan = Plan::default();
    plan.most_held = 1;
    for route in ["Handset:MSC", "MSC:Handset", "MSC:HLR", "HLR:MSC"] {
        plan.lose(&model.program, route).unwrap();
        if delays {
            plan.delay(&model.program, route).unwrap();
        }
    }
    explore_by_plan(model, &plan, &Bounds::default(), &false.into(), |_, _| {})
}

#[test]
fn no_loss_or_delay_buys_a_fifth_guess() {
    let sound = model("links", ("", "", ""));
    assert!(over_bad_links(&sound, false).is_proof());
    assert_eq!(over_bad_links(&sound, true).end, End::Held);
    let forgetful = (
        "ask-password.sdl",
        "input Password_Timer;",
        "input Password_Timer; task Record!Wpa := 0;",
    );
    assert_eq!(
        over_bad_links(&model("links", forgetful), true).end,
        End::Fault
    );
}

/// The search `deployed` of `sdlgen.toml` proves the sheets as they are.
#[test]
#[ignore = "long: `.ci/run` runs it"]
fn planted_faults_are_found_where_the_nodes_run_alone() {
    let headline = |from: &str, to: &str| {
        let model = model("races", ("ask-password.sdl", from, to));
        let mut reader = Reader::new(&model.program);
        let event = |text: &str| reader.event(&Source::new("event", text)).unwrap();
        let mut plan = Plan::default();
        plan.is_concurrent = true;
        plan.most_held = 8;
        plan.properties.leads_to = vec![["> Dial", "> Show_Answer"].map(event)];
        let bounds = Bounds {
            states: 50_000,
            ..Bounds::default()
        };
        explore_by_plan(&model, &plan, &bounds, &false.into(), |_, _| {}).summary()
    };
    let forgetful = headline(
        "input Ss_Request;",
        "input Ss_Request; task Record!Wpa := 0;",
    );
    assert!(forgetful.contains("No fifth guess"), "{forgetful}");
    let silent = headline("output Ss_Answer(Abandoned : timed_out);", "");
    assert!(silent.contains("may never be followed"), "{silent}");
}

#[test]
fn no_call_crosses_a_cug_boundary() {
    searched_in_full("boundaries");
}

#[test]
fn every_branch_is_reached() {
    let (model, findings) = searched_in_full("tour");
    let missed: Vec<_> = findings
        .missed
        .iter()
        .map(|span| model.sources.place(*span))
        .collect();
    assert!(missed.is_empty(), "{missed:?}");
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn planted_faults_in_the_password_sheets_are_found() {
    assert_found(
        "guesses",
        ("pw2.sdl", "(> 3)", "(> 4)"),
        "four wrong guesses",
    );
    assert_found(
        "guesses",
        (
            "pw2.sdl",
            "output Store(Record) comment",
            "task Old := {} comment",
        ),
        "stored before",
    );
    assert_found(
        "guesses",
        ("provisioning.sdl", "Record!Wpa > 3", "Record!Wpa > 4"),
        "ends a lock-out",
    );
    assert_found(
        "guesses",
        (
            "change-protected.sdl",
            "PW2; (false): return; (true):",
            "PW2; (true): return; (false):",
        ),
        "without the password",
    );
    assert_found(
        "guesses",
        (
            "ask-password.sdl",
            "set(now + Settings!Patience, Password_Timer);",
            "",
        ),
        "unanswered",
    );
    assert_found(
        "tour",
        (
            "pw2.sdl",
            "if Record!Wpa < 4 then Record!Wpa + 1",
            "if Record!Wpa < 4 then Record!Wpa + 2",
        ),
        "Record!Wpa",
    );
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn planted_faults_in_the_cug_sheets_are_found() {
    assert_found(
        "boundaries",
        ("maf15.sdl", "(icb): return", "(ocb): return"),
        "enter",
    );
    assert_found(
        "boundaries",
        ("roaming.sdl", "and not Record!Cug", "and Record!Cug"),
        "leaves its CUG",
    );
    assert_found(
        "boundaries",
        (
            "forwarding.sdl",
            "Info!Outgoing_Access and Open; return",
            "Open; return",
        ),
        "both have OA",
    );
}

#[test]
#[ignore = "it takes two minutes, so .ci/run runs it"]
fn no_call_is_forwarded_round_barring_and_what_is_operative_can_be_invoked() {
    searched_in_full("forwarding");
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn planted_faults_in_forwarding_against_barring_are_found() {
    const SHEET: &str = "forwarding-against-barring.sdl";
    let only_from_home = (
        SHEET,
        " or Is_Barred(From_Here, false, Boic, Boic_Ex_Hc)",
        "",
    );
    assert_found("forwarding", only_from_home, "may not dial");
    let as_stored = (
        "routes.sdl",
        "Current := In_Force(Record, Plan)",
        "Current := Record!Full",
    );
    assert_found("forwarding", as_stored, "may not dial");
    let never_rests = (
        "interactions.sdl",
        "return Outgoing or Incoming;",
        "return Outgoing;",
    );
    assert_found("forwarding", never_rests, "exactly when it can be invoked");
}

#[test]
#[ignore = "it takes half a minute, so .ci/run runs it"]
fn each_order_has_its_effect_and_reaches_the_visited_nodes() {
    searched_in_full("orders");
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn planted_faults_in_orders_and_updates_are_found() {
    let cug_stays = ("provisioning.sdl", "task Record!Cug := No_Cugs;", "");
    assert_found("orders", cug_stays, "shows its effect");
    let in_part = (
        "provisioning.sdl",
        "(Partial): return",
        "(Partial): task Record := Changed, Record!Wpa := 1; return",
    );
    assert_found("orders", in_part, "as it was");
    let never_deleted = (
        "updates.sdl",
        "Deletion!Services // mkstring(Service!Code)",
        "Empty",
    );
    assert_found("orders", never_deleted, "A VLR holds");
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn a_branch_that_cannot_be_taken_is_reported() {
    let model = model("tour", ("pw1.sdl", "(> 3)", "(> 4)"));
    let [branch] = search(&model).missed[..] else {
        panic!("one branch must be missed");
    };
    let source = model.sources.of(branch);
    assert_eq!(source.file_name(), "pw1.sdl");
    assert!(source.text[branch.start as usize..].starts_with("(> 4)"));
}

//! `sdlgen explore`: faulty links, instances that run alone, and properties.

mod sandbox;

use sandbox::Sandbox;

const PROOF: &str = "no fault: all reachable states were searched";

fn proves(sheet: &str, flags: &str) -> String {
    let (status, output, errors) =
        Sandbox::with(&[("m.sdl", sheet)]).run(&format!("explore m.sdl {flags}"));
    assert!(
        status == 0 && output.starts_with(PROOF),
        "{flags}\n{output}{errors}"
    );
    output + &errors
}

/// The headline and the trace, which has replayed.
fn refutes(sheet: &str, flags: &str) -> String {
    let sandbox = Sandbox::with(&[("m.sdl", sheet)]);
    let (status, output, errors) = sandbox.run(&format!("explore m.sdl --trace t.scn {flags}"));
    assert!(
        status == 1 && output.starts_with("a fault"),
        "{flags}\n{output}{errors}"
    );
    sandbox.assert_replays("m.sdl");
    output
}

#[test]
fn collections_of_pids_stay_equal_when_instances_come_and_go() {
    let pool = |claim: &str| {
        format!(
            "newtype Lease struct Owner PId; Long Boolean; endnewtype;
            newtype Leases Array(PId, Lease) endnewtype; newtype Group Powerset(PId) endnewtype;
            newtype Groups String(Group, Empty) constants size(0:1) endnewtype;
            signal Open, Close, Closed;
            process Line (0, 1); start; nextstate Up; state Up; input Close; output Closed to parent; stop; endprocess;
            process Pool; dcl Table, Again, Blank Leases, Rings Groups; start; nextstate Free;
              state Free; input Open; create Line;
                task Table := Blank, Table(offspring) := (. self, true .), Table(self) := (. offspring, false .);
                task Rings := mkstring(incl(self, incl(offspring, Empty))); nextstate Busy;
              state Busy; input Closed;
                task Again := Blank, Again(self) := (. sender, false .), Again(sender) := (. self, true .);
                call assert({claim}); nextstate Free;
            endprocess;"
        )
    };
    for claim in [
        "Table = Again",
        "Rings(1) = incl(sender, incl(self, Empty))",
    ] {
        proves(&pool(claim), "");
        proves(&pool(claim), "--concurrent");
        refutes(&pool(&format!("not ({claim})")), "--delay all");
    }
}

#[test]
fn a_signal_on_another_route_overtakes() {
    let pair = |route: &str| {
        format!(
            "system S; signal Go, Load, Fire; block K;
            process Panel; start; nextstate Idle;
              state Idle; input Go; output Load via Slow; output Fire via {route}; stop; endprocess;
            process Gun; start; nextstate Bare;
              state Bare; input Load; nextstate Loaded; input Fire; call assert(false, 'not loaded'); stop;
              state Loaded; input Fire; stop; endprocess;
            signalroute Keys from env to Panel with Go;
            signalroute Slow from Panel to Gun with Load, Fire;
            signalroute Fast from Panel to Gun with Fire; endblock; endsystem;"
        )
    };
    for flags in ["--delay Slow", "--delay Panel:Gun", "--concurrent"] {
        proves(&pair("Slow"), flags);
        assert!(refutes(&pair("Fast"), flags).contains("can happen here: not loaded"));
    }
    refutes(&pair("Slow"), "--reorder Slow");
    refutes(&pair("Slow"), "--concurrent --reorder all");
}

#[test]
fn each_character_of_a_small_range_is_tried() {
    let sheet = "syntype Key = Character constants 'k':'t' endsyntype; signal Press(Key);
        process Pad; dcl K Key; start; nextstate Idle;
          state Idle; input Press(K); call assert(num(K) mod 13 /= 8); nextstate -; endprocess;";
    assert!(refutes(sheet, "").contains("> Press('p')"));
    proves(&sheet.replace("/= 8", "/= 1"), "");
}

#[test]
fn time_that_can_overflow_is_no_proof() {
    let sheet = "signal Renew; process Licence; timer Expiry := 5000000000000; start; set(Expiry); nextstate Valid;
        state Valid; input Expiry; set(Expiry); nextstate -; endprocess;";
    assert!(refutes(sheet, "").ends_with("fault overflow\n"));
}

#[test]
fn a_trace_names_the_block_and_has_its_answers() {
    let sheet = "system S; signal Bid;
        block type Site; gate Wire in with Bid; out with Bid;
          process Agent; start; nextstate Idle;
            state Idle;
              input none;
                decision 'worth it?'; ('yes'): output Bid; nextstate Bidding; ('no'): nextstate -; enddecision;
              input Bid; stop;
            state Bidding; input Bid; call assert(false, 'both bid'); stop; endprocess;
          signalroute R from Agent to env via Wire with Bid; from env via Wire to Agent with Bid;
        endblock type;
        block North : Site; block South : Site;
        channel Line from North via Wire to South via Wire with Bid;
          from South via Wire to North via Wire with Bid; endchannel; endsystem;";
    proves(sheet, "");
    for flags in ["--concurrent", "--delay Line", "--delay Line=1..2"] {
        let trace = refutes(sheet, flags);
        assert!(
            trace.contains("<<block South>>") && trace.contains("? 'worth it?' : 'yes'"),
            "{trace}"
        );
    }
}

/// It gives up after three polls.
const POLLER: &str = "signal Check, Poll, Alive, Up, Down;
    process Master; dcl Tries Natural := 0; timer Guard := 5; start; nextstate Idle;
      state Idle; input Check; output Poll; set(Guard); task Tries := 1; nextstate Polling;
      state Polling;
        input Alive; reset(Guard); output Up; nextstate Sure;
        input Guard;
          decision Tries; (3): output Down; nextstate Given_Up; else: enddecision;
          task Tries := Tries + 1; output Poll; set(Guard); nextstate -;
      state Sure, Given_Up; input Alive; nextstate -; endprocess;
    process Slave; dcl Seen Natural := 0; start; nextstate Idle;
      state Idle; input Poll; task Seen := Seen + 1; output Alive; nextstate -; endprocess;";

#[test]
fn a_delay_stays_within_its_bounds() {
    let polls_once = "--always `Master!Tries < 2`";
    let scope = proves(POLLER, &format!("--delay all=1..2.4 {polls_once}"));
    assert!(scope.contains("delay 1 to 2.4 s on all"), "{scope}");
    refutes(POLLER, &format!("--delay all=1..2.5 {polls_once}"));
    proves(
        POLLER,
        "--delay all=3..4 --always `Master /= Sure or Master!Tries = 2`",
    );
}

#[test]
fn losses_are_counted_and_a_duplicate_arrives_twice() {
    let answers = "--lose all --leads-to `> Check` `< Up`";
    proves(POLLER, &format!("{answers} --max-lost 2"));
    let trace = refutes(POLLER, &format!("{answers} --max-lost 3"));
    assert!(
        trace.ends_with("< Down\n# from here nothing more has to happen\n"),
        "{trace}"
    );
    let once = "--always `Slave!Seen <= Master!Tries`";
    proves(POLLER, &format!("--lose all {once}"));
    assert!(
        refutes(POLLER, &format!("--duplicate Master:Slave {once}")).contains("duplicate Poll")
    );
}

#[test]
fn an_instance_may_rest_only_in_an_end_state() {
    assert!(refutes(POLLER, "--deadlock").contains("deadlock: Master in Sure"));
    proves(POLLER, "--deadlock --end `Master = Sure`");
    refutes(POLLER, "--deadlock --end `Master = Sure` --lose all");
    let ending = POLLER.replace("nextstate Sure", "stop");
    assert!(!proves(&ending, "--deadlock").contains("dead end"));
    assert!(!proves(&ending, "").contains("dead end"));
}

#[test]
fn signals_that_chase_each_other_are_a_livelock_beside_a_running_clock() {
    let sheet = "signal Ask, After_You, Served;
        process Left; start; nextstate S;
          state S; input Ask; output After_You to Right; nextstate Polite;
          state Polite; input After_You; output After_You to Right; nextstate -; endprocess;
        process Right; start; nextstate S; state S; input After_You;
          decision any; (): output Served; (): output After_You to Left; enddecision; nextstate -; endprocess;
        process Clock; timer Tick := 1; start; set(Tick); nextstate S; state S; input Tick; set(Tick); nextstate -; endprocess;";
    for flags in ["--concurrent", "--delay all"] {
        let trace = refutes(sheet, &format!("{flags} --leads-to `> Ask` `< Served`"));
        assert!(trace.lines().count() < 20, "{trace}");
        let (_, cycle) = trace
            .split_once("# from here the steps repeat for ever\n")
            .unwrap();
        assert!(
            cycle.contains("release After_You from Left to Right"),
            "{trace}"
        );
    }
}

const RELAY: &str = "signal Go, Work, Done;
    process Front; start; nextstate Idle;
      state Idle; input Go; output Work; nextstate Busy;
      state Busy; input Done; nextstate Idle; endprocess;
    process Back; start; nextstate Idle; state Idle; input Work; output Done; nextstate -; endprocess;";

#[test]
fn a_state_within_a_step_answers_nothing() {
    let property = "--leads-to `> Go` `Front = Busy`";
    refutes(RELAY, &format!("--delay all {property}"));
    proves(RELAY, &format!("--concurrent {property}"));
}

#[test]
fn a_signal_that_is_not_held_goes_before_a_continuous_one() {
    let sheet = "signal Go, First, Second;
        process Source; start; nextstate Idle; state Idle; input Go; output First, Second; stop; endprocess;
        process Sink; start; nextstate Idle;
          state Idle; input First; nextstate Between;
          state Between; input Second; call assert(false, 'in time'); stop; provided true; stop; endprocess;";
    refutes(sheet, "--delay all");
    proves(sheet, "--concurrent");
}

#[test]
fn each_client_has_a_pid_of_its_own() {
    let sheet = "newtype Members Powerset(PId) endnewtype; signal Enter;
        process Room; dcl Inside Members; start; nextstate Open;
          state Open; input Enter; task Inside := incl(sender, Inside); call assert(length(Inside) < 3); nextstate -;
        endprocess;";
    assert!(proves(sheet, "--clients 2").contains("2 clients"));
    assert!(refutes(sheet, "--clients 3").contains("from env(3)"));
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn an_offer_never_overflows_a_queue() {
    let sheet = "signal Job(Boolean); process Press; timer Cycle := 2; start; nextstate Idle;
        state Idle; input Job; set(Cycle); nextstate Working;
        state Working; save Job; input Cycle; nextstate Idle; endprocess;";
    assert!(refutes(sheet, "").ends_with("fault full\n"));
    proves(sheet, "--offer --home `Press = Idle`");
}

#[test]
fn a_mistake_in_a_condition_is_shown_at_its_place() {
    let sandbox = Sandbox::with(&[("m.sdl", POLLER)]);
    let mistakes = [
        ("--always `Master = Poling`", "Polling"),
        ("--reach `Master!Trys > 1`", "Tries"),
        ("--home `Master!Tries + 1`", "Boolean"),
        ("--leads-to `> Chek` `< Up`", "Check"),
        ("--always `Master = Idle and`", "expected"),
        ("--deadlock --end `Mister = Sure`", "Master"),
    ];
    for (flags, word) in mistakes {
        let (status, output, errors) = sandbox.run(&format!("explore m.sdl {flags}"));
        let is_placed = errors.contains("--> --") && errors.contains('^');
        assert!(
            status == 1 && output.is_empty() && is_placed && errors.contains(word),
            "{flags}\n{errors}"
        );
    }
}

#[test]
fn the_searches_of_a_project_run_by_name_or_all_at_once() {
    let project = "[[model]]\npaths = ['m.sdl']\n[model.searches]\n\
        quick = \"--from go.scn --reach 'Master = Sure'\"\n\
        lossy = ['--lose', 'all', '--home', 'Master /= Given_Up']\n";
    let sandbox = Sandbox::with(&[
        ("m.sdl", POLLER),
        ("sdlgen.toml", project),
        ("go.scn", "wait 1\n"),
    ]);
    let (status, output, errors) = sandbox.run("explore sdlgen.toml");
    assert!(
        status == 1 && errors.contains("1 of 2 found a fault: search `lossy`"),
        "{errors}"
    );
    assert!(
        output.contains("search `quick`:\nthe condition was reached"),
        "{output}"
    );
    assert_eq!(sandbox.run("explore . --search quick --trace t.scn").0, 0);
    assert!(sandbox.read("t.scn").starts_with("wait 1\n> Check\n"));
    for flags in [
        "--search slow",
        "--search quick --concurrent",
        "--trace t.scn",
    ] {
        assert_eq!(sandbox.run(&format!("explore . {flags}")).0, 2, "{flags}");
    }
    sandbox.write(
        "sdlgen.toml",
        project.replace("--lose", "--loose").as_bytes(),
    );
    let (status, output, errors) = sandbox.run("explore sdlgen.toml");
    assert!(
        status == 2 && output.is_empty() && errors.contains("sdlgen.toml:5"),
        "{errors}"
    );
}

#[test]
fn a_signal_of_another_instance_overtakes() {
    let sheet = "signal Go, Rung(Integer);
        process Maker; start; nextstate Idle; state Idle; input Go; create Bell(1); create Bell(2); stop; endprocess;
        process Bell (0, 2); fpar N Integer; start; output Rung(N); stop; endprocess;
        process Ear; dcl N Integer; start; nextstate Idle;
          state Idle; input Rung(N); call assert(N = 1, 'the first is first'); stop; endprocess;";
    proves(sheet, "");
    assert!(refutes(sheet, "--delay Bell:Ear").contains("the first is first"));
}

#[test]
fn timers_that_tie_fire_in_any_order_where_instances_run_alone() {
    let sheet = "process Early; timer T := 3; start; set(T); nextstate Armed; state Armed; input T; stop; endprocess;
        process Late; timer T := 3; start; set(T); nextstate Armed; state Armed; input T; stop; endprocess;";
    let order = "--always `Late = Armed or Early = Stopped`";
    proves(sheet, order);
    assert!(refutes(sheet, &format!("--concurrent {order}")).contains("timeout Late"));
}

#[test]
fn a_periodic_timer_hides_no_deadlock_and_its_trace_has_the_answers() {
    let sheet = "signal Order, Paid;
        process Shop; start; nextstate Open;
          state Open; input Order;
            decision 'on credit?'; ('no'): nextstate -; ('yes'): nextstate Owed; enddecision;
          state Owed; input Paid; nextstate Open; endprocess;
        process Bank; timer Day := 86400; start; set(Day); nextstate Open;
          state Open; input Day; set(Day); nextstate -;
          state Paying; input Day; output Paid; nextstate Open; endprocess;";
    let trace = refutes(sheet, "--deadlock");
    assert!(
        trace.contains("deadlock: Shop in Owed") && trace.contains("? 'on credit?' : 'yes'"),
        "{trace}"
    );
    let warnings = proves(&sheet.replace("start; set(Day);", "start;"), "");
    assert!(
        warnings.contains("lead here: > Order; ? 'on credit?' : 'yes'"),
        "{warnings}"
    );
}

#[test]
fn a_full_link_that_loses_makes_a_search_complete() {
    let sheet = "signal Beat; process Heart; timer T := 1; start; set(T); nextstate S;
          state S; input T; output Beat; set(T); nextstate -; endprocess;
        process Monitor; start; nextstate S; state S; input Beat; nextstate -; endprocess;";
    // Unwatched, the monitor would take each beat at once, and the link would never fill.
    let flags = "--delay all --always `Monitor = S`";
    let (_, output, _) = Sandbox::with(&[("m.sdl", sheet)]).run(&format!("explore m.sdl {flags}"));
    assert!(output.contains("partial: a link would hold"), "{output}");
    proves(sheet, &format!("{flags} --when-full lose"));
}

#[test]
fn a_cycle_can_be_replayed_again_and_again() {
    let endless = POLLER
        .replace("task Tries := Tries + 1;", "")
        .replace("task Seen := Seen + 1;", "");
    let deaf = endless.replace("input Alive; reset(Guard); output Up; nextstate Sure;", "");
    let sandbox = Sandbox::with(&[("m.sdl", &deaf)]);
    let flags = "--concurrent --delay all=1..2 --leads-to `> Check` `Master = Idle`";
    assert_eq!(
        sandbox
            .run(&format!("explore m.sdl --trace t.scn {flags}"))
            .0,
        1
    );
    let trace = sandbox.read("t.scn");
    let (_, cycle) = trace.split_once("repeat for ever\n").unwrap();
    sandbox.write("t.scn", format!("{trace}{}", cycle.repeat(3)).as_bytes());
    sandbox.assert_replays("m.sdl");
}

//! The lines of a provider and of a softswitch.

use crate::common::*;

/// Each line of a script is a command for one subscriber, `=>` and its answer.
fn run(client: &mut Client, script: &str) {
    for step in script.lines().filter_map(|line| line.split_once("=>")) {
        let command = step.0.trim();
        let expected = format!("{IMSI} {}", step.1.trim());
        assert_eq!(
            client.ask(format!("{IMSI} {command}")),
            expected,
            "{command}"
        );
    }
}

fn in_germany(folder: &std::path::Path) -> Service {
    Service::with_gsup(folder, &["--country", "49"])
}

#[test]
fn the_example_in_the_manual_runs() {
    let folder = tempfile::tempdir().unwrap();
    let service = in_germany(folder.path());
    let mut client = service.connect();
    let manual = include_str!("../../../docs/service.md");
    let (_, example) = manual.split_once("```text\n").unwrap();
    let steps: Vec<_> = example
        .lines()
        .map_while(|line| line.split_once(" → "))
        .collect();
    assert!(steps.len() > 5);
    for (line, answer) in steps {
        assert_eq!(client.ask(line.trim()), answer.trim());
    }
}

#[test]
fn a_softswitch_enforces_what_is_stored_across_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    run(
        &mut in_germany(folder.path()).connect(),
        "route                       => reject absentSubscriber
         visit 49                    => ok
         route                       => deliver
         route busy                  => reject busySubscriber
         route no-reply              => reject noSubscriberReply
         route fax                   => reject teleserviceNotProvisioned
         register 29 030555          => ok
         register 2a 00882123 15     => ok
         register 2b 112             => answer Error(UnexpectedDataValue)
         route no-reply              => forward +882123 no-reply
         bar 94                      => ok speech,sms
         register 21 +882123         => answer Error(SsIncompatibility)
         VISIT 33                    => ok",
    );
    run(
        &mut in_germany(folder.path()).connect(),
        "route no-reply              => reject noSubscriberReply
         route busy                  => forward +4930555 busy
         dial +4930555               => allowed
         dial 882123                 => barred
         dial 0155555                => allowed
         visit 33 no-boic-exhc       => ok
         route busy                  => reject busySubscriber
         dial +4930555               => barred
         bar 92 speech               => ok speech
         dial 112                    => allowed
         dial 110                    => barred
         bar 9b                      => ok speech,sms
         route                       => reject callBarred
         unbar 90                    => ok speech,sms
         notify 2a caller subscriber => ok speech
         route no-reply              => forward +882123 no-reply notify caller subscriber
         purge                       => ok
         route busy                  => reject absentSubscriber",
    );
}

#[test]
fn the_provider_orders_groups_services_and_cugs() {
    let folder = tempfile::tempdir().unwrap();
    run(
        &mut in_germany(folder.path()).connect(),
        "visit 49                    => ok
         groups speech,fax           => ok speech,fax
         withdraw 20                 => ok speech,fax
         forward 21 030555           => refused SsErrorStatus
         withdraw 77                 => refused UnknownService
         provide 21                  => ok speech,fax
         forward 21 030555 fax       => ok fax
         route fax                   => forward +4930555 unconditional
         unforward 21                => ok speech,fax
         enable 41                   => ok speech,fax
         route busy                  => deliver
         join-cug 7 4711 speech      => ok speech
         join-cug 8 4711             => refused InterlockTwice
         dial +4930555               => barred
         dial +4930555 cug 7         => allowed cug 4711
         route                       => reject cug-Reject RequestedBasicServiceViolatesCugConstraints
         route cug 4711              => deliver
         cug-access ia oa preferential 7 => ok speech
         dial +4930555               => allowed cug 4711 oa
         leave-cug 7                 => refused PreferentialUnknown
         withdraw 61                 => ok speech,fax
         dial +4930555               => allowed
         control provider            => ok speech,fax
         deactivate 90               => answer Error(SsSubscriptionViolation)
         operator-barring on         => ok speech,fax
         interrogate 21              => answer Error(CallBarred)
         groups none                 => ok none
         visit 4                     => error that is no country code
         delete                      => ok
         show                        => error unknown subscriber
         delete                      => error unknown subscriber",
    );
}

#[test]
fn another_country_has_its_own_prefixes_and_none_has_no_visits() {
    let folder = tempfile::tempdir().unwrap();
    let flags = [
        "--country",
        "61",
        "--prefixes",
        "0011,0",
        "--emergency",
        "000",
    ];
    run(
        &mut Service::with_gsup(folder.path(), &flags).connect(),
        "forward 21 00114930555      => ok speech
         route                       => forward +4930555 unconditional
         bar 92                      => ok speech,sms
         dial 000                    => allowed",
    );
    run(
        &mut Service::with_gsup(folder.path(), &[]).connect(),
        "visit 33                    => error the service was started without --country",
    );
    for flags in [["--country", "490"], ["--prefixes", "00,0"]] {
        let refused = Service::command(folder.path())
            .args(flags)
            .output()
            .unwrap();
        assert!(!refused.status.success());
    }
}

#[test]
fn answers_come_in_the_order_asked() {
    let folder = tempfile::tempdir().unwrap();
    let service = in_germany(folder.path());
    let mut client = service.connect();
    let commands = [
        "provision 1234",
        "nonsense",
        &"long ".repeat(40),
        "route",
        "dial",
    ];
    let lines: Vec<String> = (0..200)
        .map(|id| format!("{id} {}", commands[id % 5]))
        .collect();
    client.send(lines.join("\n"));
    for id in 0..200 {
        assert!(client.next().starts_with(&format!("{id} ")));
    }
}

#[test]
fn a_deleted_subscriber_makes_room_and_their_prompt_ends() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::with_gsup(folder.path(), &["--subscribers", "1"]);
    let mut msc = service.msc();
    msc.ask(1, BEGIN, BAR_ALL);
    let mut client = service.connect();
    run(&mut client, "delete => ok");
    assert_eq!(hex(&msc.next().get(0x35)), SYSTEM_FAILURE);
    assert_eq!(msc.ask(1, CONTINUE, &password("1234")).0, END);
    assert_eq!(client.ask("2 provision 1234"), "2 ok");
    run(&mut client, "show => error unknown subscriber");
}

#[test]
fn the_record_and_the_log_have_each_change_and_no_password() {
    let folder = tempfile::tempdir().unwrap();
    let service = in_germany(folder.path());
    let mut client = service.connect();
    run(
        &mut client,
        "password 8642       => ok speech,sms
         visit 33            => ok
         register 2a 030555 25 => ok
         clir permanent      => ok speech
         withdraw 41         => ok speech
         change-password     => prompt EnterPw
         reply 9753          => prompt EnterPw
         release             => answer Abandoned(Released)",
    );
    let mut msc = service.msc();
    msc.ask(1, BEGIN, "a10b02010102010c3003040193");
    msc.ask(1, CONTINUE, &password("8642"));

    let shown = client.ask(format!("{IMSI} show"));
    let record: serde_json::Value = serde_json::from_str(shown.split_once(' ').unwrap().1).unwrap();
    let forwarding =
        serde_json::json!({ "number": "+4930555", "seconds": 25, "state": "quiescent" });
    assert_eq!(record["services"]["2a"]["groups"]["speech"], forwarding);
    assert_eq!(record["visit"]["country"], 33);

    let log = std::fs::read_to_string(folder.path().join("log")).unwrap();
    let changes: Vec<&str> = log
        .lines()
        .filter_map(|line| Some(line.split_once(" by=")?.1))
        .collect();
    let expected = [
        ("provider", "\"groups\":[\"speech\",\"sms\"]"),
        ("provider", "{\"password\":\"changed\"}"),
        ("location", "\"country\":33"),
        ("subscriber", "+4930555"),
        ("provider", "permanent"),
        ("provider", "{\"41\":null}"),
        ("subscriber", "{\"wpa\":1}"),
        ("handset", "\"boic\""),
    ];
    assert_eq!(changes.len(), expected.len(), "{log}");
    for (change, (by, what)) in changes.iter().zip(expected) {
        assert!(change.starts_with(by) && change.contains(what), "{change}");
    }
    let all = changes.concat() + &shown;
    assert!(
        ["1234", "8642", "9753"]
            .iter()
            .all(|password| !all.contains(password))
    );
}

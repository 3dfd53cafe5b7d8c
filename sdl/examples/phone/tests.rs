use super::*;
use sdlgen_sim::trace::Entry;

/// What the handset shows while the last of these lines is obeyed.
fn shown_last(lines: &[&str]) -> Vec<String> {
    let (mut network, mut screen) = switch_on().unwrap();
    for line in lines {
        screen.trace.clear();
        obey(line, &mut network, &mut screen).unwrap();
    }
    let is_shown = |entry: &Entry| entry.instance == "env";
    screen
        .trace
        .into_iter()
        .filter(is_shown)
        .map(|entry| entry.text)
        .collect()
}

#[test]
fn barring_stops_calls_but_for_emergencies_until_it_is_lifted() {
    let bar = "*33*1234*11#";
    assert_eq!(shown_last(&[bar]), ["Password?", "done"]);
    assert_eq!(
        shown_last(&[bar, "*#33#"]),
        [
            "Speech: ActiveAndOperative",
            "Sms: Deactivated",
            "Fax: Deactivated",
            "end of list"
        ]
    );
    assert!(shown_last(&[bar, "call 4930123456"])[0].starts_with("call refused"));
    assert_eq!(shown_last(&[bar, "call 112"]), ["calling"]);
    assert_eq!(
        shown_last(&[bar, "#33*1234*11#", "call 4930123456"]),
        ["calling"]
    );
}

#[test]
fn group_codes_lift_barring_and_erase_forwarding() {
    for (bar, lift, ask) in [
        ("*33*1234#", "#330*1234#", "*#33#"),
        ("*331*1234#", "#333*1234#", "*#331#"),
        ("*35*1234#", "#353*1234#", "*#35#"),
        ("**004*030555#", "##002#", "*#67#"),
        ("*43*11#", "#43#", "*#43#"),
    ] {
        assert!(shown_last(&[bar, ask])[0].starts_with("Speech: ActiveAndOperative"));
        assert_eq!(shown_last(&[bar, lift, ask])[0], "Speech: Deactivated");
    }
}

#[test]
fn a_number_keeps_its_leading_zero_and_its_time() {
    assert_eq!(
        shown_last(&["**004*030555*11*10#", "**61*+4930555*13#", "*#61#"]),
        [
            "Speech: ActiveAndOperative, to 030555 after 10 s",
            "Fax: ActiveAndOperative, to +4930555 after 20 s",
            "end of list"
        ]
    );
    assert_eq!(
        shown_last(&["*#31#"])[0],
        "Speech: ActiveAndOperative, TemporaryDefaultAllowed"
    );
    assert_eq!(
        shown_last(&["**03**1234*4321*4321#"]).last().unwrap(),
        "done"
    );
}

#[test]
fn a_new_password_replaces_the_old_one() {
    let change = "**03*330*1234*4321*4321#";
    assert_eq!(
        shown_last(&[change]),
        ["Password?", "New password?", "New password again?", "done"]
    );
    assert_eq!(shown_last(&[change, "*33*4321#"]), ["Password?", "done"]);
    assert_eq!(shown_last(&[change, "*33#", "1234"]), ["Password?"]);
}

#[test]
fn a_wrong_old_password_costs_one_guess_and_not_three() {
    let wrong = "**03*330*0000*4321*4321#";
    assert_eq!(
        shown_last(&[wrong, wrong, wrong, "*33*1234#"]),
        ["Password?", "done"]
    );
    assert_eq!(
        shown_last(&[wrong, wrong, wrong, wrong, "*33*1234#"]),
        ["refused: NumberOfPwAttemptsViolation"]
    );
}

#[test]
fn the_tour_ends_with_a_changed_password_and_rings_in_the_cug() {
    assert_eq!(shown_last(&TOUR[..6]), ["ringing in CUG 7"]);
    assert_eq!(shown_last(&TOUR).last().unwrap(), "done");
}

#[test]
fn a_mistyped_line_is_named_and_sends_nothing() {
    let (mut network, mut screen) = switch_on().unwrap();
    screen.trace.clear();
    for (line, cause) in [
        ("*33*1234", "ends in `#`"),
        ("*99#", "no service has the code `99`"),
        ("*33*1234*77#", "no basic service group has the code `77`"),
        ("*33*1*11*5#", "too many fields"),
        ("call home", "`home` is no telephone number"),
        ("call 5 32768", "0 to 32767"),
        ("1234", "means nothing here"),
    ] {
        let error = obey(line, &mut network, &mut screen)
            .unwrap_err()
            .to_string();
        assert!(error.contains(cause), "{line}: {error}");
    }
    assert!(screen.trace.is_empty());
}

use super::*;

fn with_password(dialogue: &mut Dialogue, operation: u8, fields: &str) -> String {
    assert_eq!(ask(dialogue, &invoke(operation, fields)), ENTER_PASSWORD);
    ask(dialogue, &password(2, "1234"))
}

fn features(bodies: &[&str]) -> String {
    let list: String = bodies.iter().map(|body| tagged("30", body)).collect();
    result(INTERROGATE, &tagged("a3", &list))
}

#[test]
fn a_number_keeps_its_zeros_and_subaddress_through_the_stored_record() {
    let mut dialogue = dialogue();
    let reply = send(
        &mut dialogue,
        &invoke(REGISTER, "040121 830111 8404a1305055 86028050"),
    );
    assert!(reply.must_store && reply.is_last);
    let feature = "830110 840107 8504a1305055 88028050";
    let info = tagged(
        "a0",
        &format!("040121 {}", tagged("30", &tagged("30", feature))),
    );
    assert_eq!(
        hex(&reply.component.unwrap().encode().unwrap()),
        result(REGISTER, &info)
    );

    let record = FullRecord::from_stored(dialogue.record().to_stored().as_ref()).unwrap();
    let mut dialogue = Dialogue::new(record, Settings::default());
    assert_eq!(
        ask(&mut dialogue, &invoke(INTERROGATE, "040121")),
        features(&[feature])
    );
    ask(&mut dialogue, &invoke(ERASE, "040120"));
    assert_eq!(
        ask(&mut dialogue, &invoke(INTERROGATE, "040121")),
        result(INTERROGATE, "800104")
    );
    assert!(dialogue.record().details.addresses.is_empty());
}

#[test]
fn each_group_keeps_its_last_no_reply_time() {
    let mut dialogue = dialogue();
    ask(
        &mut dialogue,
        &invoke(REGISTER, "04012a 830110 84029121 85010a"),
    );
    ask(&mut dialogue, &invoke(REGISTER, "040128 84029143"));
    assert_eq!(
        ask(&mut dialogue, &invoke(INTERROGATE, "04012a")),
        features(&[
            "830110 840107 85029143 87010a",
            "830160 840107 85029143 870114"
        ])
    );
    for time in ["04", "1f", "ff"] {
        let fields = format!("04012a 84029121 8501{time}");
        assert_eq!(ask(&mut dialogue, &invoke(REGISTER, &fields)), error(36));
    }
    assert_eq!(ask(&mut dialogue, &invoke(REGISTER, "04012a")), error(35));
}

#[test]
fn a_long_number_has_its_own_field_and_the_longest_result_fits_a_message() {
    let record = Subscriber {
        groups: ALL_GROUPS,
        ..subscriber()
    };
    let mut dialogue = Dialogue::new(record.into(), Settings::default());
    let number = format!("91{}", "21".repeat(14));
    let fields = format!(
        "04012a {} {}",
        tagged("84", &number),
        tagged("86", &"80".repeat(21))
    );
    ask(&mut dialogue, &invoke(REGISTER, &fields));
    let answer = ask(&mut dialogue, &invoke(INTERROGATE, "04012a"));
    assert_eq!(answer.matches(&tagged("89", &number)).count(), 6);
    assert!(bytes(&answer).len() <= 255);
}

#[test]
fn a_program_replaces_the_others_in_its_groups_alone_and_one_code_lifts_all() {
    let mut dialogue = dialogue();
    let active = |dialogue: &mut Dialogue, code| ask(dialogue, &invoke(INTERROGATE, code));
    assert_eq!(
        with_password(&mut dialogue, ACTIVATE, "040192"),
        result(ACTIVATE, "a10a 040192 3005 3003 840105")
    );
    with_password(&mut dialogue, ACTIVATE, "040193 830120");
    assert_eq!(
        active(&mut dialogue, "040192"),
        result(INTERROGATE, "a206 830110 830160")
    );
    assert_eq!(
        active(&mut dialogue, "040193"),
        result(INTERROGATE, "a203 830120")
    );
    assert_eq!(
        ask(&mut dialogue, &invoke(REGISTER, "040121 84029121")),
        error(20)
    );
    assert_eq!(
        with_password(&mut dialogue, DEACTIVATE, "040190"),
        result(DEACTIVATE, "a10a 040190 3005 3003 840104")
    );
    assert_eq!(
        active(&mut dialogue, "040193"),
        result(INTERROGATE, "800104")
    );
    assert_eq!(active(&mut dialogue, "040190"), error(16));
}

#[test]
fn barring_is_accepted_in_part_where_a_group_is_forwarded() {
    let mut dialogue = dialogue();
    ask(&mut dialogue, &invoke(REGISTER, "040129 830110 84029121"));
    let accepted = "a115 04019a 3010 3006830120840105 3006830160840105";
    assert_eq!(
        with_password(&mut dialogue, ACTIVATE, "04019a"),
        result(ACTIVATE, accepted)
    );
    assert_eq!(
        with_password(&mut dialogue, ACTIVATE, "040192 830110"),
        error(20)
    );
}

#[test]
fn waiting_and_line_identification_have_their_own_forms() {
    let mut dialogue = dialogue();
    let waiting = result(ACTIVATE, "a30b 040141 840105 3003830110");
    assert_eq!(
        ask(&mut dialogue, &invoke(ACTIVATE, "040141 830111")),
        waiting
    );
    assert_eq!(
        ask(&mut dialogue, &invoke(INTERROGATE, "040141")),
        result(INTERROGATE, "a203830110")
    );
    assert_eq!(
        ask(&mut dialogue, &invoke(INTERROGATE, "040112")),
        result(INTERROGATE, "a406 040105 0a0102")
    );
    assert_eq!(
        ask(&mut dialogue, &invoke(INTERROGATE, "040113")),
        result(INTERROGATE, "800105")
    );
    assert_eq!(
        ask(&mut dialogue, &invoke(INTERROGATE, "040142")),
        error(16)
    );
}

#[test]
fn the_prompts_of_a_new_password_are_linked_and_it_is_returned() {
    let mut dialogue = dialogue();
    let prompts = [
        ask(&mut dialogue, "a109 020101 020111 040100"),
        ask(&mut dialogue, &password(2, "1234")),
        ask(&mut dialogue, &password(3, "0007")),
    ];
    let linked = |id: u8, prompt: u8| format!("a10c0201{id:02x}8001010201120a01{prompt:02x}");
    assert_eq!(prompts, [linked(2, 0), linked(3, 1), linked(4, 2)]);
    assert_eq!(
        ask(&mut dialogue, &password(4, "0007")),
        result(17, "120430303037")
    );

    ask(&mut dialogue, "a109 020101 020111 040190");
    ask(&mut dialogue, &password(2, "0007"));
    assert_eq!(
        ask(&mut dialogue, &password(3, "12")),
        "a3090201010201250a0101"
    );
}

#[test]
fn each_wrong_password_ends_its_operation_and_the_fourth_locks() {
    let mut dialogue = dialogue();
    for (typed, code) in [("0000", 38), ("12", 38), ("12345678901", 38), ("abcd", 43)] {
        ask(&mut dialogue, &invoke(DEACTIVATE, "040199"));
        assert_eq!(ask(&mut dialogue, &password(2, typed)), error(code));
    }
    assert_eq!(ask(&mut dialogue, &invoke(DEACTIVATE, "040190")), error(43));
}

#[test]
fn a_right_password_must_be_stored_like_a_wrong_one() {
    let mut dialogue = dialogue();
    assert!(!send(&mut dialogue, "a109 020101 020111 040100").must_store);
    let reply = send(&mut dialogue, &password(2, "1234"));
    assert!(reply.must_store);
    assert_eq!(
        hex(&reply.if_not_stored.unwrap().encode().unwrap()),
        error(34)
    );
}

#[test]
fn what_is_unknown_mistyped_or_stray_is_rejected() {
    for (component, reject) in [
        (invoke(99, "040121"), "a406020101810101"),
        ("a109 020101 020112 0a0100".into(), "a406020101810101"),
        (invoke(INTERROGATE, "020121"), "a406020101810102"),
        (invoke(INTERROGATE, "04022100"), "a406020101810102"),
        ("a106 020101 02010e".into(), "a406020101810102"),
        (
            "a10e 020101 800109 02010e 3003040121".into(),
            "a406020101810105",
        ),
        (password(9, "1234"), "a406020109820100"),
        (error(34), "a406020101830100"),
        ("a503 020101".into(), "a4050500800100"),
        ("a103 020101".into(), "a406020101800101"),
        ("a1ff".into(), "a4050500800102"),
    ] {
        assert_eq!(ask(&mut dialogue(), &component), reject, "{component}");
    }
    assert_eq!(send(&mut dialogue(), "a406020101810101").component, None);
}

#[test]
fn a_stray_id_is_no_guess_and_leaves_the_prompt_open() {
    let mut dialogue = dialogue();
    ask(&mut dialogue, &invoke(ACTIVATE, "040192"));
    assert_eq!(ask(&mut dialogue, &password(1, "0000")), "a406020101820100");
    assert_eq!(
        ask(&mut dialogue, &invoke(ACTIVATE, "040192")),
        "a406020101810100"
    );
    assert_eq!(dialogue.record().subscriber.wpa.get(), 0);
    assert!(ask(&mut dialogue, &password(2, "1234")).starts_with("a2"));
}

#[test]
fn a_prompt_runs_out() {
    let mut dialogue = dialogue();
    ask(&mut dialogue, &invoke(ACTIVATE, "040192"));
    assert_eq!(dialogue.advance(Time::from_secs(29)), None);
    let late = dialogue.receive(&bytes(&password(2, "1234")), Time::from_secs(30));
    assert!(late.is_last && !late.must_store);
    assert_eq!(dialogue.record().subscriber, subscriber());
}

#[test]
fn a_full_record_is_a_system_failure() {
    let mut record = subscriber();
    while record
        .registrations
        .push(RegistrationData::default())
        .is_ok()
    {}
    let mut dialogue = Dialogue::new(record.into(), Settings::default());
    assert_eq!(
        ask(&mut dialogue, &invoke(REGISTER, "040121 84029121")),
        error(34)
    );
}

#[test]
fn a_vlr_is_told_when_cfu_puts_a_conditional_forwarding_to_rest() {
    let record = Subscriber {
        visit: Some(Visit::default()),
        ..subscriber()
    };
    let mut dialogue = Dialogue::new(record.into(), Settings::default());
    ask(&mut dialogue, &invoke(REGISTER, "040129 830110 84028110"));
    assert!(send(&mut dialogue, &invoke(REGISTER, "040121 84029121")).must_tell_vlr);
    let all = provisioned_ss(dialogue.record(), Settings::default()).unwrap();
    let all: Vec<String> = all
        .iter()
        .map(|ext_ss_info| hex(&ext_ss_info.encode().unwrap()))
        .collect();
    let resting = tagged(
        "30",
        "300d 830110 84010f 85028110 860104 3009 830160 840104 860104",
    );
    assert!(
        all.contains(&tagged("a0", &format!("040129 {resting}"))),
        "{all:?}"
    );
}

#[test]
fn a_preferential_cug_with_ocb_is_refused() {
    let cug = Cug {
        restriction: Restriction::Ocb,
        ..Cug::new(7, 1).unwrap()
    };
    let access = Access {
        preferential: CugIndex::new(7),
        ..Access::default()
    };
    assert_eq!(
        subscriber().with_cugs([cug], access),
        Err(Verdict::PreferentialDoesNotCover)
    );
}

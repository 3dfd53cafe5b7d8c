//! The vectors of TS 23.011.

use super::*;

fn operation(name: &str) -> Operation {
    pick(
        name,
        [
            "register",
            "erase",
            "activate",
            "deactivate",
            "interrogate",
            "register_password",
            "get_password",
        ],
        Operation::ALL,
    )
}

#[test]
fn status() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Case {
        provisioned: bool,
        registration: String,
        activation: String,
        induced: bool,
    }
    run("status", |case: Case| {
        let registration = pick(
            &case.registration,
            ["not_applicable", "erased", "registered"],
            Registration::ALL,
        );
        let activation = pick(
            &case.activation,
            ["not_active", "operative", "quiescent"],
            Activation::ALL,
        );
        let vector = StateVector {
            provisioned: case.provisioned,
            registration,
            activation,
            induced: case.induced,
        };
        let praq: String = [4, 2, 1, 8]
            .map(|bit| {
                if encode_status(vector).get() & bit == 0 {
                    '0'
                } else {
                    '1'
                }
            })
            .iter()
            .collect();
        json!({ "praq": praq, "invocable_at_hlr": invocable_at_hlr(vector) })
    });
}

#[test]
fn status_bits() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Case {
        octet: SsStatus,
        registration_applies: bool,
    }
    run(
        "status-bits",
        |Case {
             octet,
             registration_applies,
         }| {
            let handset = ["deactivated", "operative", "quiescent"]
                [read_at_handset(octet, registration_applies) as usize];
            json!({ "invocable_at_vlr": invocable_at_vlr(octet), "invocable_at_sgsn": invocable_at_sgsn(octet), "handset": handset })
        },
    );
}

#[test]
fn password() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Case {
        operation: String,
        control: String,
        wpa: Attempts,
        password: String,
        on_wrong: String,
        answers: Vec<String>,
    }
    run("password", |case: Case| {
        let request = Request::new(operation(&case.operation), Service::Baoc);
        let mut record = subscriber([Group::Speech]);
        if request.operation == Operation::Deactivate {
            record = record
                .with(Order::Request(Request {
                    operation: Operation::Activate,
                    ..request
                }))
                .unwrap();
        }
        let record = Subscriber {
            control: pick(&case.control, ["provider", "subscriber"], Control::ALL),
            wpa: case.wpa,
            password: typed(&case.password),
            ..record
        };
        let settings = Settings {
            ask_again: pick(&case.on_wrong, ["ask_again", "end"], [true, false]),
            ..Default::default()
        };
        let mut log = Log::default();
        let mut hlr = Hlr::start(record, settings, &mut log).unwrap();
        let mut answers = case.answers.iter();
        hlr.handle(hlr::Input::SsRequest(request), &mut log)
            .unwrap();
        while let Some(deadline) = hlr.next_deadline() {
            match answers.next() {
                Some(answer) => hlr
                    .handle(hlr::Input::PasswordReply(typed(answer)), &mut log)
                    .map(drop)
                    .unwrap(),
                None => hlr.advance(deadline, &mut log).unwrap(),
            }
        }
        let prompts: Vec<_> = log
            .outputs
            .iter()
            .filter_map(|output| {
                if let hlr::Output::GetPassword(prompt) = output {
                    Some(map_name(prompt))
                } else {
                    None
                }
            })
            .collect();
        let result = match log.outputs.last().unwrap() {
            hlr::Output::SsAnswer(Answer::Acknowledged(_)) => "ok".into(),
            hlr::Output::SsAnswer(Answer::Abandoned(_)) => "abandoned".into(),
            hlr::Output::SsAnswer(Answer::Error(error)) => map_name(error),
            hlr::Output::SsAnswer(Answer::PasswordFailure(cause)) => map_name(cause),
            other => format!("{other:?}"),
        };
        let stored = log
            .outputs
            .iter()
            .rev()
            .find_map(|output| {
                if let hlr::Output::Store(stored) = output {
                    Some(*stored)
                } else {
                    None
                }
            })
            .unwrap_or(record);
        assert_eq!(stored, *hlr.record());
        let has_changed = state_of(&stored, request.service) != state_of(&record, request.service);
        assert_eq!(
            has_changed,
            result == "ok" && request.operation != Operation::RegisterPassword
        );
        let control = ["provider", "subscriber"][stored.control as usize];
        json!({ "prompts": prompts, "result": result, "control": control, "wpa": stored.wpa, "password": stored.password.to_string() })
    });
}

#[test]
fn basic_service_groups() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Case {
        operation: String,
        #[serde(deserialize_with = "Option::deserialize")]
        code: Option<String>,
        operator_barred: bool,
        operation_applies: bool,
        provisioned: bool,
        subscribed: Vec<String>,
        applicable: Vec<String>,
        conflicts: Vec<String>,
    }
    run("groups", |case: Case| {
        let code = SsCode::of::<0xf1>();
        let operation = operation(&case.operation);
        let operations = if case.operation_applies {
            FORWARDING
        } else {
            FORWARDING.without(operation)
        };
        let profile = Profile {
            code,
            operations,
            groups: groups(&case.applicable),
            protected: false,
            route: Route::HlrOnly,
            active_by_provision: false,
        };
        // Each group starts in a state that the operation changes.
        let active = if matches!(operation, Operation::Deactivate | Operation::Erase) {
            ALL_GROUPS
        } else {
            Groups::EMPTY
        };
        let record = Subscriber {
            operator_barred: case.operator_barred,
            services: List::of([ServiceState {
                code,
                provisioned: case.provisioned,
                active,
                quiescent: Groups::EMPTY,
            }]),
            registrations: List::of([RegistrationData {
                code,
                numbers: Numbers::filled(Number::of::<111>()),
            }]),
            ..Subscriber::new(groups(&case.subscribed).iter())
        };
        let basic_service = case.code.map(|code| {
            pick(
                &code[..2],
                ["ts", "bs"],
                [BasicService::Teleservice, BasicService::BearerService],
            )(Octet::new(i64::from_str_radix(&code[2..], 16).unwrap()).unwrap())
        });
        let mut log = Log {
            conflicts: groups(&case.conflicts),
            ..Log::default()
        };
        let mut hlr = Hlr::start(
            record,
            Settings {
                own_profiles: List::of([profile]),
                ..Default::default()
            },
            &mut log,
        )
        .unwrap();
        hlr.handle(
            hlr::Input::SsRequest(Request {
                operation,
                service: code,
                basic_service,
                forwarded_to: Number::new(222),
            }),
            &mut log,
        )
        .unwrap();
        let state = |record: &Subscriber, group: Group| {
            (
                state_of(record, code).active.contains(&group),
                numbers_of(record, code).get(group),
            )
        };
        let done = Groups::of(
            Group::ALL
                .into_iter()
                .filter(|group| state(&record, *group) != state(hlr.record(), *group)),
        );
        let Some(hlr::Output::SsAnswer(answer)) = log.outputs.pop() else {
            panic!("no answer")
        };
        assert_eq!(
            done != Groups::EMPTY,
            matches!(answer, Answer::Acknowledged(_) | Answer::Partial(_))
        );
        let code_name = |code: BasicService| match code {
            BasicService::Teleservice(code) => format!("ts{:02x}", code.get()),
            BasicService::BearerService(code) => format!("bs{:02x}", code.get()),
        };
        match answer {
            Answer::Error(error) => json!({ "error": map_name(error) }),
            Answer::Status(status) => json!({ "status": status }),
            Answer::Reported(report) => json!({ "reported": names(report.groups) }),
            Answer::Acknowledged(answer) => {
                json!({ "done": names(done), "acknowledged": answer.basic_service.map(code_name) })
            }
            Answer::Partial(listed) if listed == done => {
                json!({ "done": names(done), "partial": true })
            }
            other => json!(format!("{other:?}")),
        }
    });
}

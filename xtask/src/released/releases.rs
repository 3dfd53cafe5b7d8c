//! The releases, each with what today's code need not keep of it.

#[derive(Clone, Copy, Default)]
pub struct Release<'a> {
    pub commit: &'a str,
    /// Its consumers, besides `generated-tests`, the examples of `gsm-ss` and the command's tests.
    pub more_packages: &'a [&'a str],
    /// Whether it stores machines and records in format 2, which more tests are about.
    pub has_format_2: bool,
    /// Under `generated-tests/sheets`, where each other file is a model by itself.
    pub models_of_several_files: &'a [&'a [&'a str]],
    /// A released test, a text in it, and what stands there instead. Each asks for what no release promises.
    pub amendments: &'a [[&'a str; 3]],
    /// The items of `gsm-ss` that were wrong.
    pub mended_items: &'a [&'a str],
    /// The cases of what it refused and today's code supports.
    pub supported_since: &'a [&'a str],
}

pub const RELEASES: [Release<'static>; 2] = [
    Release {
        commit: "62592d7",
        more_packages: &[],
        has_format_2: false,
        models_of_several_files: &[],
        amendments: &[
    // That format 1 is written. The promise is that it opens, which the lines around these test.
    [
        "generated-tests/tests/machines.rs",
        "assert_eq!(serde_json::to_string(&in_mid_dialogue()).unwrap(), sample.trim());",
        "",
    ],
    [
        "generated-tests/tests/stored_records.rs",
        "assert_eq!(sample_record().to_stored().as_ref(), VERSION_1);",
        "",
    ],
    // That there is no format 2.
    [
        "generated-tests/tests/stored_records.rs",
        "changed(4, 2), Err(StoredError::NewerVersion(2))",
        "changed(4, 99), Err(StoredError::NewerVersion(99))",
    ],
    // Three wrong results: that CUG applies to short messages, that a conflict can refuse an erasure
    // or a deactivation, and that a group can be forwarded and barred at once.
    [
        "generated-tests/examples/workloads/maf14.rs",
        "if !subscription.cugs",
        "if group == Group::Sms || !subscription.cugs",
    ],
    [
        "generated-tests/examples/workloads/dialogue/steps.rs",
        "host.conflicts(",
        "matches!(request.operation, Operation::Register | Operation::Activate) && host.conflicts(",
    ],
    [
        "generated-tests/tests/nodes.rs",
        "bench.ask(Request::new(Operation::Activate, Service::Baic));\n    assert_eq!(\n        bench.send(incoming(1",
        "bench.ask(Request::new(Operation::Deactivate, Service::Cfu));
        bench.ask(Request::new(Operation::Activate, Service::Baic)); assert_eq!(bench.send(incoming(1",
    ],
],
        // A helper that was never exported, and two lists that lacked room for all standard services.
        mended_items: &["fn put_service", "type ServiceStates", "type ServiceViews"],
        supported_since: &[],
    },
    Release {
        commit: "c9c16b5",
        more_packages: &["examples"],
        has_format_2: true,
        models_of_several_files: &[
            &["embedding/common.sdl", "embedding/common.asn"],
            &["embedding/home.sdl", "embedding/common.sdl", "embedding/common.asn"],
            &["embedding/shop.sdl", "embedding/common.sdl", "embedding/common.asn"],
            &["embedding/ledger.sdl", "embedding/ledger.asn"],
        ],
        amendments: &[
            // That there is no format 3.
            [
                "generated-tests/tests/stored_records.rs",
                "changed(4, 3), Err(StoredError::NewerVersion(3))",
                "changed(4, 99), Err(StoredError::NewerVersion(99))",
            ],
            // A wrong result: that a forwarding without a number has no options (TS 29.002 clause 8.8.1.3).
            [
                "generated-tests/tests/wire/dialogues.rs",
                "860104 3006 830160 840104",
                "860104 3009 830160 840104 860104",
            ],
        ],
        mended_items: &[],
        supported_since: &[],
    },
];

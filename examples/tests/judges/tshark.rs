//! Wireshark decodes each kind of thing that we encode, and must find the fields that we meant.

mod operator;

use crate::common::{bytes, password};
use gsm_ss::runtime::Time;
use gsm_ss::wire::*;
use gsm_ss::*;
use std::process::Command;

/// Bytes for one of Wireshark's dissectors, and `name=value` for fields that it must show in this order.
struct Case {
    dissector: &'static str,
    bytes: Vec<u8>,
    fields: &'static str,
}

fn radio(kind: MessageKind, component: &Component, fields: &'static str) -> Case {
    let mut message = Message::new(kind, 1, Some(component)).unwrap();
    message.ss_version = Some(0);
    Case {
        dissector: "gsm_a_dtap",
        bytes: message.encode().unwrap(),
        fields,
    }
}

fn tagged(tag: u8, contents: &[u8]) -> Vec<u8> {
    let length = (contents.len() as u16).to_be_bytes();
    [&[tag, 0x82][..], &length, contents].concat()
}

/// A component in a TCAP Begin, in an application context, which is a number and a version.
fn map(context: &str, component: &[u8], fields: &'static str) -> Case {
    let dialogue = format!("6b1e281c060700118605010101a011600f80020780a10906070400000100{context}");
    let contents = [bytes("480101"), bytes(&dialogue), tagged(0x6c, component)].concat();
    Case {
        dissector: "tcap",
        bytes: tagged(0x62, &contents),
        fields,
    }
}

fn map_invoke(operation: u8, fields: &[u8]) -> Vec<u8> {
    tagged(
        0xa1,
        &[vec![2, 1, 1, 2, 1, operation], tagged(0x30, fields)].concat(),
    )
}

fn dialogue() -> Dialogue {
    let access = Access {
        outgoing: true,
        incoming: false,
        preferential: CugIndex::new(300),
    };
    let cug = Cug {
        restriction: Restriction::Icb,
        ..Cug::new(300, 0x0102_0304).unwrap()
    };
    let subscriber = Subscriber::new([Group::Speech, Group::Sms])
        .with_standard_services()
        .unwrap();
    let subscriber = subscriber
        .with_password("1234")
        .unwrap()
        .with_cugs([cug], access)
        .unwrap();
    let subscriber = Subscriber {
        visit: Some(Visit::default()),
        ..subscriber
    };
    Dialogue::new(subscriber.into(), Settings::default())
}

/// Each request is decoded and encoded again, so that both directions are ours.
fn exchanges(dialogue: &mut Dialogue) -> Vec<Case> {
    let right = password("1234");
    // Wireshark shows the new password, "4321", as one number under the name of an SS code.
    let steps = [
        (
            "a11b 020105 02010a 3013 04012a 830111 8404a1305055 86028050 85010a",
            "msg_ss_type=0x3b invokeID=5 localValue=10 ss_Code=42 teleservice=17 forwardedToNumber=a1:30:50:55 \
             forwardedToSubaddress=80:50 noReplyConditionTime=10 ss_version_indicator=0",
            "msg_ss_type=0x2a invokeID=5 localValue=10 ss_Code=42 teleservice=16 ss_Status=07 nature_of_number=0x02 \
             digits=030555 forwardedToSubaddress=80:50 noReplyConditionTime=10",
        ),
        (
            "a10b 020101 02010e 3003 04012a",
            "localValue=14 ss_Code=42",
            "forwardingFeatureList=1 teleservice=16 ss_Status=07 forwardedToNumber=a1:30:50:55 noReplyConditionTime=10",
        ),
        (
            "a117 020101 02010a 300f 040129 840a81111111111111111111",
            "localValue=10",
            "ss_Code=41 longForwardedToNumber=81:11:11:11:11:11:11:11:11:11",
        ),
        (
            "a10b 020101 02010b 3003 040121",
            "localValue=11 ss_Code=33",
            "localValue=11 ss_Code=33 ss_Status=04",
        ),
        (
            "a10e 020101 02010c 3006 040141 830110",
            "localValue=12 ss_Code=65 teleservice=16",
            "localValue=12 ss_Code=65 ss_Status=05 basicServiceGroupList=1 teleservice=16",
        ),
        (
            "a10b 020101 02010e 3003 040141",
            "ss_Code=65",
            "basicServiceGroupList=1 teleservice=16",
        ),
        (
            "a10b 020101 02010e 3003 040112",
            "ss_Code=18",
            "ss_Status=05 cliRestrictionOption=2",
        ),
        (
            "a10b 020101 02010e 3003 040111",
            "ss_Code=17",
            "localValue=14 ss_Status=05",
        ),
        (
            "a10e 020101 02010e 3006 040121 820110",
            "bearerService=16",
            "returnError_element= localValue=10",
        ),
        (
            "a10b 020101 02010d 3003 040190",
            "localValue=13 ss_Code=144",
            "msg_ss_type=0x3a invokeID=2 localValue=18 getPassword=0",
        ),
        (
            &right,
            "invokeID=2 localValue=18 currentPassword=1234",
            "localValue=13 callBarringInfo_element= ss_Code=144 ss_Status=04",
        ),
        (
            "a109 020101 020111 040100",
            "localValue=17 ss_Code=0",
            "invokeID=2 linkedID=1 localValue=18 getPassword=0",
        ),
        (
            &right,
            "localValue=18",
            "invokeID=3 linkedID=1 getPassword=1",
        ),
        (
            "a20e 020103 3009 020112 120434333231",
            "currentPassword=4321",
            "getPassword=2",
        ),
        (
            "a20e 020104 3009 020112 120434333231",
            "currentPassword=4321",
            "invokeID=1 localValue=17 ss_Code=875770417",
        ),
        (
            "a306 020109 020122",
            "returnError_element= localValue=34",
            "reject_element= derivable=9 returnErrorProblem=0",
        ),
        (
            "a203 020109",
            "returnResultLast_element= invokeID=9",
            "derivable=9 returnResultProblem=0",
        ),
    ];
    let mut cases = Vec::new();
    for (request, asked, answered) in steps {
        let component = Component::decode(&bytes(request)).unwrap();
        let begins = matches!(component, Component::Invoke { .. });
        cases.push(radio(
            if begins {
                MessageKind::Register
            } else {
                MessageKind::Facility
            },
            &component,
            asked,
        ));
        let reply = dialogue.receive(&component.encode().unwrap(), Time::default());
        let kind = if reply.is_last {
            MessageKind::ReleaseComplete
        } else {
            MessageKind::Facility
        };
        cases.push(radio(kind, &reply.component.unwrap(), answered));
    }
    cases
}

fn unasked() -> Vec<Case> {
    let last =
        |component: Component, fields| radio(MessageKind::ReleaseComplete, &component, fields);
    let error = |failure: Failure| Component::ReturnError { id: 1, failure };
    let reject = |id: Option<i8>, problem: Problem| Component::Reject(Reject { id, problem });
    let invocation = Invocation::NotifySs(NotifySsArg::of_cug(CugIndex::of::<300>()));
    let not_a_member = Rejection::CugReject(CugRejectCause::SubscriberNotMemberOfCug);
    let not_a_member = error(Failure::of(not_a_member).unwrap()).encode().unwrap();
    // Wireshark does not show the cause of this error.
    let mismatch = error(Failure::Password(PasswordFailure::NewPasswordsMismatch));
    let call = CugInfo {
        interlock: Interlock::new(0x0102_0304),
        outgoing_access: true,
    };
    let check = CugCheckInfo::of(call).unwrap().encode_field(1).unwrap();
    let routing = [bytes("8003919403"), check, bytes("830100 8603919403")].concat();
    vec![
        last(
            Component::Invoke {
                id: 1,
                linked_id: None,
                invocation,
            },
            "localValue=16 cug_Index=300",
        ),
        map("1202", &mismatch.encode().unwrap(), "localValue=37"),
        last(
            error(Failure::ErrorStatus(P_BIT)),
            "localValue=17 ss_Status=04",
        ),
        last(
            reject(None, Problem::BADLY_STRUCTURED_COMPONENT),
            "not_derivable_element= generalProblem=2",
        ),
        last(
            reject(Some(3), Problem::MISTYPED_ARGUMENT),
            "derivable=3 invokeProblem=2",
        ),
        map("0503", &not_a_member, "localValue=15 cug_RejectCause=1"),
        map(
            "0503",
            &map_invoke(22, &routing),
            "cug_Interlock=01:02:03:04 cug_OutgoingAccess_element=",
        ),
    ]
}

fn for_vlr(record: &FullRecord) -> Case {
    let services = provisioned_ss(record, Settings::default()).unwrap();
    let fields = "ss_Code=17 ss_Status=05 overrideCategory=1 ss_Code=18 ss_Status=05 cliRestrictionOption=2 \
        ss_Code=33 ss_Status=04 \
        ss_Code=41 forwardingOptions=04 longForwardedToNumber=81:11:11:11:11:11:11:11:11:11 \
        ss_Code=42 ss_Status=07 forwardedToNumber=a1:30:50:55 forwardedToSubaddress=80:50 forwardingOptions=08 noReplyConditionTime=10 \
        ss_Code=65 ss_Status=05 ext_Teleservice=16 \
        ss_Code=147 ext_Teleservice=16 ss_Status=04 ext_Teleservice=32 ss_Status=04 \
        cug_Index=300 cug_Interlock=01:02:03:04 intraCUG_Options=1 preferentialCUG_Indicator=300 interCUG_Restrictions=01";
    map(
        "1003",
        &map_invoke(7, &services.encode_field(7).unwrap()),
        fields,
    )
}

/// A capture in Wireshark's own link type, where each packet names its dissector.
fn capture(cases: &[Case]) -> Vec<u8> {
    let mut file = bytes("a1b2c3d4 0002 0004 00000000 00000000 0000ffff 000000fc");
    for case in cases {
        let name = format!("{:\0<12}", case.dissector);
        let packet = [&[0, 12, 0, 12], name.as_bytes(), &[0; 4], &case.bytes].concat();
        let length = (packet.len() as u32).to_be_bytes();
        file.extend([&[0; 8][..], &length, &length, &packet].concat());
    }
    file
}

/// Each field of a packet as `name=value`, with the last part of its name.
fn fields(packet: &str) -> Vec<String> {
    let field = |line: &str| {
        let attribute = |name: &str| line.split_once(&format!(" {name}=\""))?.1.split('"').next();
        Some(format!(
            "{}={}",
            attribute("name")?.rsplit('.').next()?,
            attribute("show")?
        ))
    };
    packet.lines().filter_map(field).collect()
}

#[test]
fn wireshark_reads_what_we_meant() {
    let mut dialogue = dialogue();
    let mut cases = exchanges(&mut dialogue);
    cases.extend(unasked());
    cases.push(for_vlr(dialogue.record()));
    cases.extend(operator::cases());
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, capture(&cases)).unwrap();
    let output = Command::new("tshark")
        .args(["-n", "-T", "pdml", "-r"])
        .arg(file.path())
        .output()
        .unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    let packets: Vec<&str> = report.split("<packet>").skip(1).collect();
    assert_eq!(packets.len(), cases.len());

    let mut faults = Vec::new();
    for (case, packet) in cases.iter().zip(packets) {
        let fields = fields(packet);
        let mut rest = fields.iter();
        let missing = case
            .fields
            .split(' ')
            .find(|wanted| !rest.any(|line| line == wanted));
        if missing.is_some() || packet.contains("_ws.malformed") || packet.contains("_ws.expert") {
            faults.push(format!("{missing:?} in {}", fields.join(" ")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    println!("tshark agrees on {} packets", cases.len());
}

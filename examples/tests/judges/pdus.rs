//! Messages that other implementations wrote. Each is read, and written back as it was.

use crate::common::{Gsup, bytes, hex};
use gsm_ss::wire::*;
use gsm_ss::*;

/// The bytes that we read, and what we write for them.
type Passage = Result<(Vec<u8>, Vec<u8>), String>;

fn through<T: Ber>(bytes: &[u8]) -> Passage {
    let written = T::decode(bytes).and_then(|decoded| decoded.encode());
    Ok((bytes.into(), written.map_err(|error| error.to_string())?))
}

fn component(bytes: &[u8]) -> Passage {
    let component = Component::decode(bytes).map_err(|reject| format!("{reject:?}"))?;
    Ok((bytes.into(), component.encode().unwrap()))
}

fn message(bytes: &[u8]) -> Passage {
    let mut message = Message::decode(bytes).map_err(|error| error.to_string())?;
    for part in &mut message.components {
        (_, *part) = component(part)?;
    }
    Ok((bytes.into(), message.encode().unwrap()))
}

fn parameter(kind: &str, bytes: &[u8]) -> Passage {
    match kind {
        "Ext-SS-Info" => through::<ExtSsInfo>(bytes),
        "SS-Info" => through::<SsInfo>(bytes),
        "SS-ForBS-Code" => through::<SsForBsCode>(bytes),
        "SS-Code" | "SS-Status" | "InterCUG-Restrictions" => through::<Octet>(bytes),
        "Password" => through::<Password>(bytes),
        "GuidanceInfo" => through::<Prompt>(bytes),
        "InterrogateSS-Res" => through::<InterrogateSsRes>(bytes),
        "SS-Data" => through::<SsData>(bytes),
        "ForwardingFeature" => through::<ForwardingFeature>(bytes),
        "ForwardingInfo" => through::<ForwardingInfo>(bytes),
        "CallBarringFeature" => through::<CallBarringFeature>(bytes),
        "CallBarringInfo" => through::<CallBarringInfo>(bytes),
        "GenericServiceInfo" => through::<GenericServiceInfo>(bytes),
        "SS-SubscriptionOption" => through::<SubscriptionOption>(bytes),
        "CUG-Index" => through::<CugIndex>(bytes),
        "CUG-Feature" => through::<CugFeature>(bytes),
        "CUG-Subscription" => through::<CugEntry>(bytes),
        "CUG-Info" => through::<CugList>(bytes),
        "CUG-CheckInfo, tagged [1]" => {
            let info = CugCheckInfo::decode_field(1, bytes).map_err(|error| error.to_string())?;
            Ok((bytes.into(), info.encode_field(1).unwrap()))
        }
        _ => Err("no decoder is known for this type".into()),
    }
}

/// The tag and contents of each primitive element, in order. Lengths are definite and below 256.
fn leaves(mut bytes: &[u8]) -> Vec<(u8, &[u8])> {
    let mut found = Vec::new();
    while let [tag, 0x81, length, rest @ ..] | [tag, length, rest @ ..] = bytes {
        let (contents, rest) = rest.split_at(rest.len().min(usize::from(*length)));
        match tag & 0x20 {
            0 => found.push((*tag, contents)),
            _ => found.extend(leaves(contents)),
        }
        bytes = rest;
    }
    found
}

/// Whether what we wrote is what we read, less some elements.
fn is_part_of(written: &[u8], read: &[u8]) -> bool {
    let mut all = leaves(read).into_iter();
    let kept = leaves(written);
    !kept.is_empty() && kept.iter().all(|byte| all.any(|other| other == *byte))
}

#[test]
fn each_message_is_read_or_out_of_scope() {
    let path = std::env::var("HANDSET_PDUS").expect("HANDSET_PDUS names the file");
    let mut count = 0;
    for line in std::fs::read_to_string(path).unwrap().lines() {
        let pdu: serde_json::Value = serde_json::from_str(line).unwrap();
        let field = |name: &str| pdu[name].as_str().unwrap();
        let name = format!("{} {}", field("layer"), field("type"));
        let bytes = bytes(field("hex"));
        let passage = match field("layer") {
            "24.080" => message(&bytes),
            "component" => component(&bytes),
            "map-param" => parameter(field("type"), &bytes),
            "gsup" if !Gsup::of(&bytes).get(0x35).is_empty() => {
                component(&Gsup::of(&bytes).get(0x35))
            }
            "gsup" => {
                println!("{name}: out of scope, since it holds no component");
                continue;
            }
            "tcap" => {
                println!("{name}: out of scope, since TCAP belongs to the user's MAP stack");
                continue;
            }
            _ => Err("this layer is unknown".into()),
        };
        let (read, written) = passage.unwrap_or_else(|why| panic!("{name}: {why}"));
        if written != read {
            let is_bare = field("layer") == "map-param";
            assert!(
                is_bare && is_part_of(&written, &read),
                "{name}: {} became {}",
                hex(&read),
                hex(&written)
            );
            println!("{name}: read, less its extensions: {}", hex(&written));
        }
        count += 1;
    }
    println!("{count} messages were read");
    assert!(count > 0);
}

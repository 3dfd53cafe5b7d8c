//! A subscriber's record as JSON, for `show` and for the log. Neither ever has the password.

use crate::line::words::{
    CLIR_MODES, GROUPS, RESTRICTIONS, name_of, names_of_groups, names_of_notified,
};
use gsm_ss::runtime::Fault;
use gsm_ss::*;
use serde_json::{Map, Value, json};

type Fields = Map<String, Value>;

pub fn record(subscriber: &HlrSubscriber) -> Result<Value, Fault> {
    let mut services = Fields::new();
    for state in &subscriber.record().subscriber.services {
        services.insert(key(state.code), service(subscriber, state.code)?);
    }
    let mut fields = general_fields(subscriber);
    fields.insert("services".into(), services.into());
    Ok(fields.into())
}

/// The fields that differ, as they are now. A service that is withdrawn is `null`.
pub fn changes(before: &HlrSubscriber, after: &HlrSubscriber) -> Result<Fields, Fault> {
    let old = &before.record().subscriber;
    let new = &after.record().subscriber;
    let old_fields = general_fields(before);
    let mut fields = general_fields(after);
    fields.retain(|name, value| old_fields.get(name) != Some(value));
    if old.password != new.password {
        fields.insert("password".into(), "changed".into());
    }

    // Most changes touch one service, and the others need not be written out.
    let has_same_data = old.registrations == new.registrations
        && before.record().details == after.record().details
        && options(before) == options(after);
    let mut services = Fields::new();
    for code in old
        .services
        .iter()
        .chain(&new.services)
        .map(|state| state.code)
    {
        if has_same_data && state_of(old, code) == state_of(new, code) {
            continue;
        }
        let now = service(after, code)?;
        if service(before, code)? != now {
            services.insert(key(code), now);
        }
    }
    if !services.is_empty() {
        fields.insert("services".into(), services.into());
    }
    Ok(fields)
}

fn options(subscriber: &HlrSubscriber) -> ([Notifications; 4], [bool; 2]) {
    let notifications = ForwardingReason::ALL.map(|reason| subscriber.notifications(reason));
    let overrides = [Service::Clip, Service::Colp].map(|service| subscriber.overrides(service));
    (notifications, overrides)
}

fn key(code: SsCode) -> String {
    format!("{:02x}", code.get())
}

fn general_fields(subscriber: &HlrSubscriber) -> Fields {
    let record = &subscriber.record().subscriber;
    let control = match record.control {
        Control::ByProvider => "provider",
        Control::BySubscriber => "subscriber",
    };
    let visited = subscriber.visited();
    let visit = |visit: Visit| {
        json!({
            "country": visited.map(|network| network.country.code()),
            "abroad": visit.abroad,
            "cug": visit.supports_cug,
            "boic_exhc": visited.is_none_or(|network| network.supports_boic_ex_hc),
        })
    };
    let fields = [
        ("groups", json!(names_of_groups(record.groups))),
        ("control", json!(control)),
        ("wpa", json!(record.wpa.get())),
        ("operator_barring", json!(record.operator_barred)),
        ("visit", json!(record.visit.map(visit))),
        ("cugs", record.cug.cugs.iter().map(cug).collect()),
        ("cug_access", cug_access(&record.cug).into()),
    ];
    fields
        .into_iter()
        .map(|(name, value)| (name.into(), value))
        .collect()
}

fn cug(cug: &Cug) -> Value {
    json!({
        "index": cug.index.get(),
        "interlock": cug.interlock.get(),
        "restriction": name_of(&RESTRICTIONS, cug.restriction),
        "groups": names_of_groups(cug.groups),
    })
}

fn cug_access(subscription: &CugSubscription) -> Fields {
    let mut fields = Fields::new();
    for (name, group) in GROUPS {
        let access = subscription.access.get(group);
        if access != Access::default() {
            let preferential = access.preferential.map(CugIndex::get);
            let value = json!({ "oa": access.outgoing, "ia": access.incoming, "preferential": preferential });
            fields.insert(name.into(), value);
        }
    }
    fields
}

fn service(subscriber: &HlrSubscriber, code: SsCode) -> Result<Value, Fault> {
    let record = subscriber.record();
    if !state_of(&record.subscriber, code).provisioned {
        return Ok(Value::Null);
    }
    let status = subscriber.view(code)?.unwrap_or_default().status;
    let mut groups = Fields::new();
    for (name, group) in GROUPS {
        if record.subscriber.groups.contains(&group) {
            let feature = feature(record, code, group, status.get(group))?;
            groups.extend(feature.map(|feature| (name.into(), feature)));
        }
    }
    let mut value = json!({ "groups": groups });
    let Ok(service) = Service::try_from(code.get()) else {
        return Ok(value);
    };
    let notified =
        |reason: ForwardingReason| json!(names_of_notified(subscriber.notifications(reason)));
    value["name"] = format!("{service:?}").to_lowercase().into();
    match service {
        Service::Cfu => value["notify"] = notified(ForwardingReason::Unconditional),
        Service::Cfb => value["notify"] = notified(ForwardingReason::OnBusy),
        Service::Cfnry => value["notify"] = notified(ForwardingReason::OnNoReply),
        Service::Cfnrc => value["notify"] = notified(ForwardingReason::OnNotReachable),
        Service::Clir => value["mode"] = json!(name_of(&CLIR_MODES, record.details.clir_mode)),
        Service::Clip | Service::Colp => value["override"] = subscriber.overrides(service).into(),
        _ => {}
    }
    Ok(value)
}

/// `None` for a group in which the service is neither active nor registered.
fn feature(
    record: &FullRecord,
    code: SsCode,
    group: Group,
    status: SsStatus,
) -> Result<Option<Value>, Fault> {
    let address = address_of(record, code, group)?;
    let is_registered = !address.digits.is_empty();
    let state = match read_at_handset(status, false) {
        Reading::ActiveAndOperative => "operative",
        Reading::ActiveAndQuiescent => "quiescent",
        Reading::Deactivated if is_registered => "registered",
        Reading::Deactivated => return Ok(None),
    };
    let mut value = json!({ "state": state });
    if is_registered {
        value["number"] = address.to_string().into();
    }
    if is_registered && code == Service::Cfnry.into() {
        value["seconds"] = record.details.no_reply_times.get(group).get().into();
    }
    Ok(Some(value))
}

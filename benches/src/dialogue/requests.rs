//! Another day of the same HLR: a subscriber with ten services, and requests that need no password.

use gsm_ss::Operation::{Activate, Deactivate, Erase, Interrogate, Register};
use gsm_ss::Service::{Baic, Baoc, BicRoam, Boic, Cfb, Cfnrc, Cfnry, Cfu, Clip, Clir, Cw};
use gsm_ss::hlr::Input;
use gsm_ss::{Group, Number, Request, Subscriber};

pub fn record() -> Subscriber {
    let services = [Clip, Cw, Cfu, Cfb, Baic, Cfnry, Cfnrc, Baoc, Boic, BicRoam];
    let bare = Subscriber::new([Group::Speech, Group::Sms]);
    let record = services
        .into_iter()
        .try_fold(bare, Subscriber::with_service);
    record.unwrap_or_default()
}

pub fn events() -> [Input; 16] {
    let asked = [
        (Register, Cfu),
        (Interrogate, Cfu),
        (Deactivate, Cfu),
        (Activate, Cfu),
        (Erase, Cfu),
        (Register, Cfb),
        (Interrogate, Cfb),
        (Erase, Cfb),
        (Activate, Cw),
        (Interrogate, Cw),
        (Deactivate, Cw),
        (Interrogate, Clip),
        (Interrogate, Baoc),
        (Activate, Clip),
        (Interrogate, Clir),
        (Activate, Cfnry),
    ];
    asked.map(|(operation, service)| {
        Input::SsRequest(Request {
            forwarded_to: Number::new(4_912_345).filter(|_| operation == Register),
            ..Request::new(operation, service)
        })
    })
}

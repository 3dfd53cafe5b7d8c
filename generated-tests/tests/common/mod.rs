//! Hosts and records that the GSM tests share.
#![allow(dead_code)]

use gsm_ss::*;

/// Keeps a machine's outputs. Its services conflict in these groups.
pub struct Log<O> {
    pub outputs: Vec<O>,
    pub conflicts: Groups,
    pub route_supports_cug: bool,
    pub hops: Vec<String>,
}

impl<O> Default for Log<O> {
    fn default() -> Self {
        Self {
            outputs: Vec::new(),
            conflicts: Groups::EMPTY,
            route_supports_cug: true,
            hops: Vec::new(),
        }
    }
}

impl hlr::Host for Log<hlr::Output> {
    fn output(&mut self, output: hlr::Output) {
        self.outputs.push(output);
    }

    fn conflicts(&mut self, _: Operation, _: SsCode, group: Group) -> bool {
        self.conflicts.contains(&group)
    }
}

impl Host for Log<Output> {
    fn output(&mut self, output: Output) {
        self.outputs
            .extend(Some(output).filter(|output| !matches!(output, Output::Store(_))));
    }

    fn conflicts(&mut self, _: Operation, _: SsCode, group: Group) -> bool {
        self.conflicts.contains(&group)
    }

    fn route_supports_cug(&mut self, _: Number) -> bool {
        self.route_supports_cug
    }

    fn observe_signal(&mut self, from: &'static str, to: &'static str, _: &impl std::fmt::Debug) {
        self.hops.push(format!("{from}>{to}"));
    }
}

pub const HOME: Visit = Visit {
    supports_cug: true,
    abroad: false,
};
pub const WITHOUT_CUG: Visit = Visit {
    supports_cug: false,
    abroad: true,
};

/// A network whose subscriber is attached at home.
pub struct Bench {
    pub network: Network,
    pub log: Log<Output>,
}

impl Bench {
    pub fn new(record: Subscriber, settings: Settings, is_phase_1: bool) -> Self {
        let mut log = Log::default();
        let mut bench = Self {
            network: Network::start(
                record, settings, settings, settings, is_phase_1, settings, &mut log,
            )
            .unwrap(),
            log,
        };
        bench.send(Input::KeyAttach(HOME));
        bench
    }

    pub fn of(record: Subscriber) -> Self {
        Self::new(record, Settings::default(), false)
    }

    pub fn send(&mut self, input: Input) -> Vec<Output> {
        self.log.hops.clear();
        self.network.handle(input, &mut self.log).unwrap();
        std::mem::take(&mut self.log.outputs)
    }

    /// Makes a request, with the password 1234 if one is asked for.
    pub fn ask(&mut self, request: Request) -> Answer {
        let mut shown = self.send(Input::KeyRequest(request));
        if shown == [Output::ShowPrompt(Prompt::EnterPw)] {
            shown = self.send(Input::KeyPassword(typed("1234")));
        }
        let Some(Output::ShowAnswer(answer)) = shown.last() else {
            panic!("no answer in {shown:?}")
        };
        *answer
    }

    pub fn call(&mut self, request: CallRequest) -> Authorisation {
        let Some(Output::ShowOutgoingCall(decided)) = self.send(Input::KeyCall(request)).pop()
        else {
            panic!("the call got no answer")
        };
        decided
    }

    pub fn is_barred(&mut self, group: Group) -> bool {
        self.call(CallRequest {
            group,
            ..Default::default()
        }) == Authorisation::Rejected(Rejection::Error(MapError::CallBarred))
    }
}

/// With every standard service, and the password 1234.
pub fn subscriber(groups: impl IntoIterator<Item = Group>) -> Subscriber {
    STANDARD_PROFILES
        .iter()
        .fold(Subscriber::new(groups), |record, profile| {
            record.with(Order::Provide(profile.code)).unwrap()
        })
        .with_password("1234")
        .unwrap()
}

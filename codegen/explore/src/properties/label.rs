//! What a step does that bears on whole runs.

/// One bit for each thing that must stay possible in a state: to come home, or for an instance to move.
pub(crate) type Goals = u128;

/// How a step is told from the one before it. The steps of a state are the leaves of a tree of choices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Junction {
    /// How many choices the two have in common.
    pub depth: usize,
    /// The times that the timers have left make the next one, not the environment.
    pub is_timed: bool,
}

/// What a step does for one `--leads-to`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Response {
    /// The second event is in it.
    pub answers: bool,
    /// The first event is in it, and the second does not follow there.
    pub asks: bool,
}

/// A timer or a link that a fair run must serve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Obligation {
    pub key: u64,
    /// No time passes before it is served.
    pub is_urgent: bool,
}

/// A link between two instances. Lists of bare numbers are compared by `memcmp`, which is slow on empty ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LinkKey(pub u64);

/// Each state's first step is one in which nothing happens.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Label {
    pub achieved: Goals,
    /// For each goal of the source, its bit in the target. Empty if each keeps its own.
    pub carried: Vec<Option<u8>>,
    pub junction: Junction,
    /// It ends with just one time left for each timer.
    pub is_punctual: bool,
    pub responses: Vec<Response>,
    /// Those that were there before it and that it does not serve, in order.
    pub waiting: Vec<Obligation>,
    /// The links that lose a signal in it, and those that do not lose one that they are given.
    pub lost: Vec<LinkKey>,
    pub delivered: Vec<LinkKey>,
    /// The system takes it by itself, before any time can pass.
    pub is_instant: bool,
    /// A held signal arrives.
    pub is_arrival: bool,
}

impl Label {
    /// It keeps its room.
    pub fn clear(&mut self) {
        self.achieved = 0;
        self.carried.clear();
        self.is_punctual = false;
        self.waiting.clear();
        self.lost.clear();
        self.delivered.clear();
        self.is_instant = false;
        self.is_arrival = false;
    }
}

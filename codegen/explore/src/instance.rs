//! An instance while it runs.

use sdlgen_front::model::{Identity, Pid, ProcessId, Value};
use sdlgen_sim::Message;

/// Those that can change, or differ between two instances of one number.
pub(crate) const IDENTITIES: [Identity; 3] =
    [Identity::Sender, Identity::Parent, Identity::Offspring];

#[derive(Clone, Debug, Default)]
pub(crate) struct Instance {
    pub process: ProcessId,
    pub pid: Pid,
    pub parent: Pid,
    pub offspring: Pid,
    pub sender: Pid,
    /// Its process's variables but for temporaries, in their order.
    pub variables: Vec<Value>,
    pub queue: Vec<Message>,
}

impl Instance {
    pub fn identity(&self, identity: Identity) -> Pid {
        match identity {
            Identity::Own => self.pid,
            Identity::Sender => self.sender,
            Identity::Parent => self.parent,
            Identity::Offspring => self.offspring,
        }
    }

    pub fn identity_mut(&mut self, identity: Identity) -> &mut Pid {
        match identity {
            Identity::Own => &mut self.pid,
            Identity::Sender => &mut self.sender,
            Identity::Parent => &mut self.parent,
            Identity::Offspring => &mut self.offspring,
        }
    }
}

//! The state of two models together, as bytes. The zone comes first.

use super::clocks::Clocks;

#[derive(Default)]
pub struct JointState<'s> {
    /// Where waits are sampled it has none, and each model has its deadlines.
    pub clocks: Clocks,
    /// How many waits that end at no deadline have led here.
    pub sampled_waits: u8,
    pub states: [&'s [u8]; 2],
}

/// Some bytes after their length.
fn put_run(bytes: &mut Vec<u8>, run: &[u8]) {
    bytes.extend((run.len() as u32).to_le_bytes());
    bytes.extend_from_slice(run);
}

/// Those bytes, and all that follows them.
pub fn split_run(bytes: &[u8]) -> (&[u8], &[u8]) {
    let (length, rest) = bytes.split_first_chunk().unwrap_or((&[0; 4], &[]));
    rest.split_at(u32::from_le_bytes(*length) as usize)
}

impl<'s> JointState<'s> {
    pub fn write(&self, bytes: &mut Vec<u8>) {
        bytes.clear();
        bytes.extend((self.clocks.zone.length() as u32).to_le_bytes());
        self.clocks.zone.write(bytes);
        put_run(bytes, &self.clocks.owners);
        put_run(bytes, self.states[0]);
        put_run(bytes, self.states[1]);
        bytes.push(self.sampled_waits);
    }

    pub fn read(bytes: &'s [u8]) -> Self {
        let (zone, rest) = split_run(bytes);
        let (owners, rest) = split_run(rest);
        let (first, rest) = split_run(rest);
        let (second, rest) = split_run(rest);
        let mut clocks = Clocks::default();
        clocks.zone.read(owners.len(), zone);
        clocks.owners.extend_from_slice(owners);
        Self {
            clocks,
            sampled_waits: rest[0],
            states: [first, second],
        }
    }
}

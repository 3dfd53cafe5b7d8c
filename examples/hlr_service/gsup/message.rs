//! IPA frames, and the GSUP messages in them.

use tokio::io::{AsyncRead, AsyncReadExt};

const IPA: u8 = 0xfe;
const OSMOCOM: u8 = 0xee;
/// On Osmocom's stream, it begins a GSUP message.
const GSUP: u8 = 0x05;

pub const SS_REQUEST: u8 = 0x20;
pub const SS_RESULT: u8 = 0x22;

pub const IMSI: u8 = 0x01;
pub const CAUSE: u8 = 0x02;
pub const MESSAGE_CLASS: u8 = 0x0a;
pub const SESSION_ID: u8 = 0x30;
pub const SESSION_STATE: u8 = 0x31;
pub const SS_INFO: u8 = 0x35;
pub const SOURCE_NAME: u8 = 0x60;
pub const DESTINATION_NAME: u8 = 0x61;

pub const BEGIN: u8 = 1;
pub const CONTINUE: u8 = 2;
pub const END: u8 = 3;

/// A whole frame, with its length and stream. `None` when the connection ends.
pub async fn read_frame(reader: &mut (impl AsyncRead + Unpin)) -> Option<Vec<u8>> {
    let length = reader.read_u16().await.ok()?;
    let mut frame = vec![0; 3 + usize::from(length)];
    let (head, rest) = frame.split_at_mut(2);
    head.copy_from_slice(&length.to_be_bytes());
    reader.read_exact(rest).await.ok()?;
    Some(frame)
}

fn frame(stream: u8, body: &[u8]) -> Vec<u8> {
    let length = (body.len() as u16).to_be_bytes();
    [&length[..], &[stream], body].concat()
}

/// Asks a peer for its serial number and name, as Osmocom's clients expect of a server.
pub fn identity_request() -> Vec<u8> {
    frame(IPA, &[0x04, 0x01, 0x00, 0x01, 0x01])
}

/// The answer to a frame of IPA's own, if it has one.
pub fn ipa_answer(received: &[u8], name: &str) -> Option<Vec<u8>> {
    let body = match received.get(2..)? {
        [IPA, 0x00, ..] => vec![0x01],
        [IPA, 0x04, ..] => [vec![0x05], identity(0x00, name), identity(0x01, name)].concat(),
        [IPA, 0x05, ..] => vec![0x06],
        _ => return None,
    };
    Some(frame(IPA, &body))
}

/// One part of an identity: 0 is the serial number, by which Osmocom routes, and 1 the unit's name.
fn identity(tag: u8, name: &str) -> Vec<u8> {
    let contents = [&[tag], name.as_bytes(), b"\0"].concat();
    [&(contents.len() as u16).to_be_bytes()[..], &contents].concat()
}

pub struct Message<'a> {
    pub kind: u8,
    /// The information elements, up to the first truncated one.
    pub elements: Vec<(u8, &'a [u8])>,
}

impl<'a> Message<'a> {
    pub fn in_frame(frame: &'a [u8]) -> Option<Self> {
        let [_, _, OSMOCOM, GSUP, kind, rest @ ..] = frame else {
            return None;
        };
        let mut rest = rest;
        let mut elements = Vec::new();
        while let [tag, length, after @ ..] = rest
            && let Some((value, after)) = after.split_at_checked(usize::from(*length))
        {
            elements.push((*tag, value));
            rest = after;
        }
        Some(Self {
            kind: *kind,
            elements,
        })
    }

    pub fn get(&self, tag: u8) -> Option<&'a [u8]> {
        let element = self.elements.iter().find(|(found, _)| *found == tag);
        element.map(|(_, value)| *value)
    }

    /// The names that lead an answer back through the proxies that this message has passed.
    pub fn way_back(&self) -> Vec<(u8, &'a [u8])> {
        let source = self.get(DESTINATION_NAME).map(|name| (SOURCE_NAME, name));
        let destination = self.get(SOURCE_NAME).map(|name| (DESTINATION_NAME, name));
        source.into_iter().chain(destination).collect()
    }

    /// Whether it is addressed to this name. A message without a destination is for any receiver. Osmocom ends
    /// a name with a zero byte.
    pub fn is_for(&self, name: &str) -> bool {
        let is_named = |named: &[u8]| named.strip_suffix(b"\0").unwrap_or(named) == name.as_bytes();
        self.get(DESTINATION_NAME).is_none_or(is_named)
    }

    /// An element that is too long for GSUP is left out.
    pub fn to_frame(&self) -> Vec<u8> {
        let mut body = vec![GSUP, self.kind];
        for (tag, value) in &self.elements {
            if let Ok(length) = u8::try_from(value.len()) {
                body.extend([*tag, length]);
                body.extend(*value);
            }
        }
        frame(OSMOCOM, &body)
    }

    /// The error for a request, with a cause of TS 24.008. Errors and results get none.
    pub fn refusal(&self, cause: u8) -> Option<Vec<u8>> {
        if self.kind & 0b11 != 0 {
            return None;
        }
        let cause = [cause];
        let mut elements = vec![(IMSI, self.get(IMSI)?), (CAUSE, &cause)];
        if let Some(id) = self.get(SESSION_ID) {
            elements.extend([(SESSION_ID, id), (SESSION_STATE, &[END])]);
        }
        elements.extend(self.get(MESSAGE_CLASS).map(|class| (MESSAGE_CLASS, class)));
        elements.extend(self.way_back());
        let kind = self.kind | 1;
        Some(Message { kind, elements }.to_frame())
    }
}

/// Converts an IMSI in swapped BCD to a number.
pub fn subscriber_id(imsi: &[u8]) -> Option<i64> {
    let mut digits: Vec<u8> = imsi.iter().flat_map(|two| [two & 0xf, two >> 4]).collect();
    digits.pop_if(|last| *last == 0xf);
    let is_imsi = (1..=15).contains(&digits.len()) && digits.iter().all(|digit| *digit < 10);
    is_imsi.then(|| {
        digits
            .iter()
            .fold(0, |id, digit| id * 10 + i64::from(*digit))
    })
}

//! An MSC's side of GSUP, which shares no code with the service.

use std::io::{BufReader, Read, Write};
use std::net::TcpStream;

pub const IMSI: &str = "001010000000001";
pub const BEGIN: u8 = 1;
pub const CONTINUE: u8 = 2;
pub const END: u8 = 3;

pub const BAR_ALL: &str = "a10b02010102010c3003040192";
pub const ENTER_PASSWORD: &str = "a1090201020201120a0100";
pub const BARRED: &str = "a214020101300f02010ca10a04019230053003840105";
pub const SYSTEM_FAILURE: &str = "a306020101020122";
/// processUnstructuredSS-Request with `*#100#`, in the 7-bit alphabet.
pub const OWN_NUMBER_USSD: &str = "a11302010102013b300b04010f0406aa510c061b01";

pub fn bytes(hex: &str) -> Vec<u8> {
    let digits: Vec<u8> = hex.bytes().filter(|byte| *byte != b' ').collect();
    let octet = |two| u8::from_str_radix(str::from_utf8(two).unwrap(), 16).unwrap();
    digits.chunks(2).map(octet).collect()
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The answer to a first getPassword, of four digits.
pub fn password(typed: &str) -> String {
    format!("a20e02010230090201121204{}", hex(typed.as_bytes()))
}

pub struct Gsup {
    pub kind: u8,
    elements: Vec<u8>,
}

impl Gsup {
    pub fn of(message: &[u8]) -> Self {
        Self {
            kind: message[0],
            elements: message[1..].into(),
        }
    }

    /// Empty if there is no such element.
    pub fn get(&self, tag: u8) -> Vec<u8> {
        let mut rest = &self.elements[..];
        while let [found, length, after @ ..] = rest {
            let (value, after) = after.split_at(usize::from(*length));
            if *found == tag {
                return value.into();
            }
            rest = after;
        }
        Vec::new()
    }
}

pub struct Msc(BufReader<TcpStream>);

impl Msc {
    pub fn connect(address: &str) -> Self {
        Self::on(TcpStream::connect(address).unwrap())
    }

    /// Either end speaks alike, so this can stand in for an HLR too.
    pub fn on(stream: TcpStream) -> Self {
        stream.set_nodelay(true).unwrap();
        stream
            .set_read_timeout(Some(std::time::Duration::from_secs(120)))
            .unwrap();
        Self(BufReader::new(stream))
    }

    pub fn is_closed(&mut self) -> bool {
        self.0.read(&mut [0]).is_ok_and(|count| count == 0)
    }

    pub fn send_frame(&mut self, stream: u8, body: &[u8]) {
        let length = (body.len() as u16).to_be_bytes();
        self.0
            .get_mut()
            .write_all(&[&length[..], &[stream], body].concat())
            .unwrap();
    }

    pub fn next_frame(&mut self) -> (u8, Vec<u8>) {
        let mut head = [0; 3];
        self.0.read_exact(&mut head).unwrap();
        let mut body = vec![0; usize::from(u16::from_be_bytes([head[0], head[1]]))];
        self.0.read_exact(&mut body).unwrap();
        (head[2], body)
    }

    /// The IMSI has an odd count of digits.
    pub fn send(&mut self, kind: u8, imsi: &str, elements: &[(u8, &[u8])]) {
        let swapped = bytes(&format!("{imsi}f"))
            .into_iter()
            .map(|two| two.rotate_left(4));
        let imsi: Vec<u8> = swapped.collect();
        let mut body = vec![0x05, kind];
        for (tag, value) in [(0x01, &imsi[..])].iter().chain(elements) {
            if !value.is_empty() {
                body.extend([*tag, value.len() as u8]);
                body.extend(*value);
            }
        }
        self.send_frame(0xee, &body);
    }

    pub fn send_ss(&mut self, imsi: &str, session: u32, state: u8, component: &str) {
        let session = session.to_be_bytes();
        let component = bytes(component);
        self.send(
            0x20,
            imsi,
            &[
                (0x30, &session),
                (0x31, &[state]),
                (0x35, &component),
                (0x0a, &[3]),
            ],
        );
    }

    /// The next GSUP message. IPA's own frames are skipped.
    pub fn next(&mut self) -> Gsup {
        loop {
            if let (0xee, body) = self.next_frame() {
                return Gsup::of(&body[1..]);
            }
        }
    }

    /// The state and the component of the answer.
    pub fn ask(&mut self, session: u32, state: u8, component: &str) -> (u8, String) {
        self.send_ss(IMSI, session, state, component);
        let answer = self.next();
        assert_eq!(
            (answer.kind, answer.get(0x30)),
            (0x22, session.to_be_bytes().into())
        );
        (answer.get(0x31)[0], hex(&answer.get(0x35)))
    }
}

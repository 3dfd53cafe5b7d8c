//! Numbers in as few bytes as they need.

use sdlgen_front::model::Pid;

#[inline]
pub(super) fn put(bytes: &mut Vec<u8>, number: i128) {
    match u8::try_from(number) {
        Ok(small @ ..64) => bytes.push(small << 1),
        Ok(medium) => bytes.extend_from_slice(&[medium << 1 | 0x80, medium >> 6]),
        _ => put_large(bytes, number),
    }
}

#[inline(never)]
fn put_large(bytes: &mut Vec<u8>, number: i128) {
    let mut rest = (number << 1 ^ number >> 127) as u128;
    while rest > 0x7f {
        bytes.push(rest as u8 | 0x80);
        rest >>= 7;
    }
    bytes.push(rest as u8);
}

#[inline]
pub(super) fn take(bytes: &mut &[u8]) -> i128 {
    match *bytes {
        [small @ ..0x80, rest @ ..] if small & 1 == 0 => {
            let number = small >> 1;
            *bytes = rest;
            number.into()
        }
        [low @ 0x80..=0xff, high @ ..0x80, rest @ ..] if low & 1 == 0 => {
            let number = u16::from(low & 0x7f) >> 1 | u16::from(*high) << 6;
            *bytes = rest;
            number.into()
        }
        _ => {
            let (number, rest) = take_large(bytes);
            *bytes = rest;
            number
        }
    }
}

/// It gives the rest back, so that a caller's slice can stay in registers.
#[inline(never)]
fn take_large(mut bytes: &[u8]) -> (i128, &[u8]) {
    let mut number = 0_u128;
    let mut shift = 0;
    while let Some(byte) = bytes.split_off_first() {
        number |= u128::from(byte & 0x7f) << shift;
        shift += 7;
        if *byte < 0x80 {
            break;
        }
    }
    ((number >> 1) as i128 ^ -((number & 1) as i128), bytes)
}

#[inline]
pub(super) fn put_pid(bytes: &mut Vec<u8>, pid: Pid) {
    put(bytes, (pid.0 as u16).into());
    put(bytes, pid.serial().into());
}

#[inline]
pub(super) fn take_pid(bytes: &mut &[u8]) -> Pid {
    Pid(take(bytes) as u64 | (take(bytes) as u64) << 16)
}

/// Some bytes after their length.
#[inline(always)]
pub(super) fn put_run(bytes: &mut Vec<u8>, run: &[u8]) {
    put(bytes, run.len() as i128);
    bytes.extend_from_slice(run);
}

#[inline]
pub(super) fn take_run<'b>(bytes: &mut &'b [u8]) -> &'b [u8] {
    let length = take(bytes) as usize;
    let (run, rest) = bytes.split_at(length);
    *bytes = rest;
    run
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_back_as_they_were_put() {
        let numbers = [
            0,
            63,
            64,
            255,
            256,
            8191,
            8192,
            -65,
            -1,
            -64,
            1 << 40,
            u64::MAX.into(),
            i64::MIN.into(),
        ];
        let mut bytes = Vec::new();
        numbers.iter().for_each(|number| put(&mut bytes, *number));
        let mut rest = &bytes[..];
        assert_eq!(numbers.map(|_| take(&mut rest)), numbers);
        assert!(rest.is_empty());
    }
}

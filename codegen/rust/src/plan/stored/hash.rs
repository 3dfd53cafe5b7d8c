//! The hashes of a stored machine. They are a stored format.

/// FNV-1a.
pub fn hash(text: &str) -> u64 {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, mix)
}

pub fn short_hash(text: &str) -> u32 {
    let whole = hash(text);
    (whole ^ whole >> 32) as u32
}

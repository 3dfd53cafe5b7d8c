/// The number that a scenario writes for a value of an opaque sort.
///
/// To run scenarios as tests, implement `From<Token>` for that sort's Rust type, or use `Token` itself as the
/// type. It is not `Copy`, since the real type need not be.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Token(pub u32);

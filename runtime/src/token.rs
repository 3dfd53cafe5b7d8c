/// What a scenario writes, as a number, for a value of a sort that the sheets never look into.
///
/// A type for such a sort is `From<Token>` if scenarios are to be its tests. `Token` itself can
/// stand in for it. It is not `Copy`, since the real type need not be.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Token(pub u32);

//! Builds our errors as rasn's error types.

use super::{Decoded, Encoded};
use rasn::error::{
    CodecDecodeError, DecodeError, DecodeErrorKind, EncodeError, OerDecodeErrorKind,
};
use rasn::{Codec, de::Error as _, enc::Error as _};

const PAST_THE_ROOT: &str =
    "an extensible number or size lies outside those that this release knows";

/// Whether decoding failed at an alternative, a literal or an extended range that the model's
/// ASN.1 does not have. A peer of a later release may send one.
pub fn is_unknown_extension(error: &DecodeError) -> bool {
    match &*innermost(error).kind {
        DecodeErrorKind::ChoiceIndexNotFound { .. }
        | DecodeErrorKind::NoValidChoice { .. }
        | DecodeErrorKind::EnumerationIndexNotFound { .. }
        | DecodeErrorKind::DiscriminantValueNotFound { .. } => true,
        DecodeErrorKind::CodecSpecific {
            inner: CodecDecodeError::Oer(inner),
        } => {
            matches!(inner, OerDecodeErrorKind::InvalidTagVariantOnChoice { .. })
        }
        DecodeErrorKind::Custom { msg } => msg == PAST_THE_ROOT,
        _ => false,
    }
}

/// Strips the context of the enclosing fields from an error.
pub(super) fn innermost(mut error: &DecodeError) -> &DecodeError {
    while let DecodeErrorKind::FieldError { nested, .. } = &*error.kind {
        error = nested;
    }
    error
}

#[cold]
pub(super) fn undecodable(reason: &str, codec: Codec) -> DecodeError {
    DecodeError::custom(reason, codec)
}

#[cold]
pub(super) fn unencodable(reason: &str, codec: Codec) -> EncodeError {
    EncodeError::custom(reason, codec)
}

/// For a number or a size that its sort does not hold.
#[cold]
pub(super) fn out_of_bounds(what: &str, is_extensible: bool, codec: Codec) -> DecodeError {
    match is_extensible {
        true => undecodable(PAST_THE_ROOT, codec),
        false => DecodeError::custom(
            format_args!("{what} lies outside the bounds of its sort"),
            codec,
        ),
    }
}

/// Converts the result type of a particular decoder, since each of rasn's has its own.
pub(super) fn decoded<T>(result: Result<T, impl Into<DecodeError>>) -> Decoded<T> {
    result.map_err(Into::into)
}

pub(super) fn encoded<T>(result: Result<T, impl Into<EncodeError>>) -> Encoded {
    result.map(drop).map_err(Into::into)
}

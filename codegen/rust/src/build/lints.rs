//! The fixed lists of `allow`s. The Rust mirrors the sheet, so that it can be reviewed beside it.

/// What a sheet's own logic and names can set off. A variable without a comment has no docs.
pub const LOGIC: &str = "missing_docs unconditional_recursion unreachable_patterns
    clippy::almost_complete_range clippy::assign_op_pattern clippy::collapsible_if clippy::collapsible_match
    clippy::eq_op clippy::if_same_then_else clippy::infallible_destructuring_match clippy::len_without_is_empty
    clippy::manual_clamp clippy::manual_range_contains clippy::manual_swap clippy::manual_unwrap_or
    clippy::manual_unwrap_or_default clippy::match_like_matches_macro clippy::match_single_binding
    clippy::needless_bool clippy::needless_bool_assign clippy::new_ret_no_self clippy::nonminimal_bool
    clippy::only_used_in_recursion clippy::overly_complex_bool_expr clippy::redundant_closure
    clippy::should_implement_trait clippy::single_match clippy::too_many_arguments clippy::unit_arg
    clippy::wrong_self_convention";

/// The part of that which is about the names and parameters of methods.
pub const METHODS: &str = "clippy::len_without_is_empty clippy::new_ret_no_self
    clippy::should_implement_trait clippy::too_many_arguments clippy::wrong_self_convention";

pub const ENUMS: &str = "clippy::enum_variant_names clippy::large_enum_variant";

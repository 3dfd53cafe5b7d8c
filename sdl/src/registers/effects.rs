//! What the host does after each call to the HLR.

use crate::wire::{Component, DataChange};
use crate::{Answer, Groups, Prompt, Stored};
use alloc::vec::Vec;

/// What the host must do next, in the order of these fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct Effects {
    /// The record to write to disk before anything is sent. It is set after every password, right or wrong, so
    /// that a failed write reveals nothing about the password.
    pub store: Option<Stored>,
    /// What to send to the handset, and nothing else, if the write fails. Then drop this subscriber's value.
    pub if_not_stored: Vec<Component>,
    /// The inserts and deletes for the subscriber's VLR, in order.
    pub to_vlr: Vec<DataChange>,
    /// The inserts and deletes for the subscriber's SGSN, in order.
    pub to_sgsn: Vec<DataChange>,
    /// For the handset. [`Component::pack`] puts them into Facility elements.
    pub to_handset: Vec<Component>,
    /// The response to a request that was made through `request` or `password`.
    pub response: Option<Response>,
    /// The subscribed groups that an order was applied to.
    pub groups: Groups,
}

/// The response to a request, or to a password.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Response {
    /// The HLR waits for a password.
    Prompt(Prompt),
    /// The request has ended.
    Answer(Answer),
    /// The request is refused, since an earlier one waits for its password.
    Busy,
}

//! What the host does after each call to the HLR.

use crate::wire::{Component, DataChange};
use crate::{Answer, Groups, Prompt, Stored};
use alloc::vec::Vec;

/// What the host does next, in the order of these fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct Effects {
    /// It must be on disk before anything else leaves. There is one after each password, right or wrong,
    /// so that a failing disk tells nothing about it.
    pub store: Option<Stored>,
    /// If it cannot be stored, the handset gets this and nothing else is sent. Then drop the subscriber.
    pub if_not_stored: Vec<Component>,
    /// For the VLR that has the subscriber, in order.
    pub to_vlr: Vec<DataChange>,
    /// For the SGSN that has the subscriber, in order.
    pub to_sgsn: Vec<DataChange>,
    /// For the handset. [`Component::pack`] puts them into Facility elements.
    pub to_handset: Vec<Component>,
    /// For whoever made a request without components.
    pub response: Option<Response>,
    /// The subscribed groups for which an order held.
    pub groups: Groups,
}

/// What comes of a request, or of its password.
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

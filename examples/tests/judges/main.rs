//! Other people's bytes and programs judge ours. It needs `tshark`, `osmo-hlr` and `sqlite3`, and
//! `HANDSET_PDUS` to name a file of messages.

#[path = "../common/mod.rs"]
mod common;
mod osmo_hlr;
mod pdus;
mod rax25;
mod tshark;

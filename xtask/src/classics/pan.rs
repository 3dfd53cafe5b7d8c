//! The verifier that Spin makes of a twin.

use super::Classic;
use crate::scratch::output;
use anyhow::Result;
use std::path::Path;
use std::process::Command;

/// Leaves it in the folder, as `pan`.
pub fn build(folder: &Path, spin_flags: &[&str], cc_flags: &[&str]) -> Result<()> {
    let mut spin = Command::new("spin");
    spin.args(spin_flags).args(["-a", Classic::TWIN]);
    output(spin.current_dir(folder))?;
    let mut cc = Command::new("cc");
    cc.args(cc_flags).args(["-w", "-o", "pan", "pan.c"]);
    output(cc.current_dir(folder))?;
    Ok(())
}

/// Spin also reports no errors when its stack was too small, which is no proof.
pub fn is_proof(report: &str) -> bool {
    report.contains("errors: 0") && !report.contains("too small")
}

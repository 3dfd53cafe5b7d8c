//! Checks the drawn page as a real browser lays it out and prints it.

use super::attributes;
use crate::scratch::output;
use anyhow::{Context, Result};
use sdlgen_front::files::replace;
use std::path::Path;
use std::process::Command;

/// Puts each text that leaves its symbol's outline into the title. A comment's bracket is open to the right.
const PROBE: &str = "<script>
const texts = [...document.querySelectorAll('svg g:has(path) text')];
const sticksOut = text => {
  const inner = text.getBBox();
  const outer = text.parentNode.querySelector('path').getBBox();
  const isBracket = Math.abs(outer.width - 14) < 0.2;
  return inner.x < outer.x - 1.5 || inner.y < outer.y - 1.5 || inner.y + inner.height > outer.y + outer.height + 1.5
    || !isBracket && inner.x + inner.width > outer.x + outer.width + 1.5;
};
document.title = ['probed', ...texts.filter(sticksOut).map(text => text.textContent)].join('|');
</script>";

fn chromium(page: &Path, action: &str) -> Result<String> {
    let profile = tempfile::tempdir()?;
    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    // Chromium refuses to start as root with its sandbox.
    let is_root = output(Command::new("id").arg("-u")).is_ok_and(|id| id.trim() == "0");
    chromium.args(is_root.then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", profile.path().display()));
    output(chromium.arg(action).arg(page))
}

fn broken_links(folder: &Path, page: &str) -> Vec<String> {
    let ids = attributes(page, "id");
    let leads_somewhere = |link: &&str| match link.strip_prefix('#') {
        Some(id) => ids.contains(&id),
        None => folder.join(link).exists(),
    };
    let links = attributes(page, "href").into_iter();
    let broken = links.filter(|link| !leads_somewhere(link));
    broken
        .map(|link| format!("the link {link} is broken"))
        .collect()
}

fn overflowing_texts(folder: &Path, page: &str) -> Result<Vec<String>> {
    let probed = folder.join("probed.html");
    replace(&probed, &format!("{page}{PROBE}"))?;
    let document = chromium(&probed, "--dump-dom")?;
    let (_, rest) = document
        .split_once("<title>probed")
        .context("the probe did not run")?;
    let texts = rest
        .split('<')
        .next()
        .unwrap_or_default()
        .split('|')
        .skip(1);
    Ok(texts
        .map(|text| format!("`{text}` leaves its symbol"))
        .collect())
}

fn printed_pages(index: &Path) -> Result<usize> {
    let pdf = index.with_extension("pdf");
    chromium(index, &format!("--print-to-pdf={}", pdf.display()))?;
    let bytes = std::fs::read(pdf)?;
    Ok(String::from_utf8_lossy(&bytes)
        .matches("/Type /Page\n")
        .count())
}

pub fn flaws(folder: &Path) -> Result<Vec<String>> {
    let index = folder.join("index.html");
    let page = std::fs::read_to_string(&index)?;
    let mut flaws = broken_links(folder, &page);
    flaws.extend(overflowing_texts(folder, &page)?);
    let wanted = page.matches("<section").count() + page.matches("<article").count();
    let printed = printed_pages(&index)?;
    if printed != wanted {
        flaws.push(format!("{wanted} sheets print on {printed} pages"));
    }
    Ok(flaws)
}

//! Checks the drawn page as a real browser lays it out.

use crate::scratch::{output, target};
use anyhow::{Context, Result};
use sdlgen_front::files::replace;
use std::process::Command;

/// Prints the box of each symbol's outline and texts. Without `textLength` they have the font's own width.
const PROBE: &str = "<script>document.title = [...document.querySelectorAll('svg g:has(path)')].map(symbol => [...symbol.querySelectorAll('path, text')].map(part => {
    part.removeAttribute('textLength'); const box = part.getBBox(); return [box.x, box.y, box.x + box.width, box.y + box.height].join(' ');
}).join(',')).join(';')</script>";

fn attributes<'p>(page: &'p str, name: &str) -> Vec<&'p str> {
    page.split(&format!(" {name}=\""))
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .collect()
}

pub fn run() -> Result<bool> {
    let folder = target().join("browser");
    let profile = tempfile::tempdir()?;
    for (name, content) in sdlgen_draw::site(
        &crate::regen::load(&crate::root().join("sdl/sheets"))?,
        None,
    ) {
        replace(
            &folder.join(&name),
            &if name == "index.html" {
                content + PROBE
            } else {
                content
            },
        )?;
    }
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
    chromium.args(
        output(Command::new("id").arg("-u"))
            .is_ok_and(|id| id.trim() == "0")
            .then_some("--no-sandbox"),
    );
    let page = output(
        chromium
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .arg("--dump-dom")
            .arg(folder.join("index.html")),
    )?;
    let ids = attributes(&page, "id");
    let links = attributes(&page, "href");
    let broken: Vec<_> = links
        .iter()
        .filter(|link| {
            !link
                .strip_prefix('#')
                .map_or_else(|| folder.join(link).exists(), |id| ids.contains(&id))
        })
        .collect();
    let boxes = page
        .split("<title>")
        .nth(1)
        .and_then(|rest| rest.split('<').next())
        .context("the page has no title")?;
    let parts = |symbol: &str| {
        symbol
            .split(',')
            .map(|part| part.split(' ').map(str::parse).collect())
            .collect::<Result<Vec<Vec<f64>>, _>>()
    };
    let symbols = boxes
        .split(';')
        .map(parts)
        .collect::<Result<Vec<_>, _>>()
        .context("the probe did not run")?;
    // A comment's bracket is open to the right.
    let sticks_out = |outline: &[f64], text: &[f64]| {
        text[0] < outline[0] - 1.5
            || text[1] < outline[1] - 1.5
            || text[3] > outline[3] + 1.5
            || text[2] > outline[2] + 1.5
    };
    let overfull = symbols
        .iter()
        .filter(|parts| {
            parts[1..].iter().any(|text| {
                sticks_out(&parts[0], text) && (parts[0][2] - parts[0][0] - 14.0).abs() > 0.2
            })
        })
        .count();
    println!(
        "{} links, {} broken {broken:?}; {} symbols, {overfull} with text that sticks out",
        links.len(),
        broken.len(),
        symbols.len()
    );
    Ok(broken.is_empty() && overfull == 0)
}

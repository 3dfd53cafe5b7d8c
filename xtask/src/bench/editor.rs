//! From a keystroke to its diagnostics, through the pipes of `sdlgen lsp`.

use super::{Bench, row};
use anyhow::{Context, Result, ensure};
use lsp_server::{Message, Notification, Request};
use sdlgen_front::analysis::{Subject, TreeCache, analyse};
use sdlgen_front::files::{self, Unsaved, replace};
use serde_json::{Value, json};
use std::io::BufReader;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const KEYSTROKES: usize = 40;

/// This many copies of the GSM sheets as one model, each with names of its own.
fn write_copies(folder: &Path, count: usize) -> Result<()> {
    let files = files::find(&[crate::root().join("sdl/sheets")], &["sdl"])?;
    let analysis = analyse(
        &Subject {
            files,
            ..Subject::default()
        },
        &Unsaved::new(),
        &mut TreeCache::default(),
    );
    std::fs::remove_dir_all(folder).ok();
    // A model has one system, and its processes need none.
    let sheets = (0..)
        .zip(&analysis.sources.0)
        .filter(|(_, source)| source.file_name() != "network.sdl");
    for (file, source) in sheets {
        for copy in 0..count {
            let mut text = source.text.clone();
            for name in analysis.index.in_file(file).iter().rev() {
                text.insert_str(name.span.end as usize, &format!("_{copy}"));
            }
            replace(
                &folder.join(format!("{copy}-{}", source.file_name())),
                &text,
            )?;
        }
    }
    Ok(())
}

impl Bench {
    /// The milliseconds of each keystroke, in order. Each leaves a sound model, so that all stages run.
    fn keystrokes(&self, path: &Path) -> Result<Vec<f64>> {
        let mut command = Command::new(&self.sdlgen);
        let mut server = command
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut input = server.stdin.take().context("no pipe")?;
        let mut output = BufReader::new(server.stdout.take().context("no pipe")?);
        Message::from(Request::new(0.into(), "initialize".into(), json!({}))).write(&mut input)?;
        let uri = format!("file://{}", path.display());
        let mut text = files::read(path)?.text;
        let mut times = Vec::new();
        for version in 0..=KEYSTROKES {
            text.push(' ');
            let document =
                json!({ "uri": uri, "version": version, "languageId": "sdl", "text": text });
            let method = if version == 0 {
                "textDocument/didOpen"
            } else {
                "textDocument/didChange"
            };
            let parameters =
                json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
            let start = Instant::now();
            Message::from(Notification::new(method.into(), parameters)).write(&mut input)?;
            let diagnostics = loop {
                match Message::read(&mut output)?.context("the server has ended")? {
                    Message::Notification(mut notification)
                        if notification.params["version"] == version =>
                    {
                        break notification.params["diagnostics"].take();
                    }
                    Message::Notification(notification) => {
                        anyhow::bail!("the model is at fault: {}", notification.params)
                    }
                    _ => {}
                }
            };
            times.push(start.elapsed().as_secs_f64() * 1e3);
            ensure!(
                diagnostics == Value::Array(Vec::new()),
                "the model is at fault: {diagnostics}"
            );
        }
        drop(input);
        server.wait()?;
        // The first is the opening of the file, with the server's start.
        times.remove(0);
        times.sort_by(f64::total_cmp);
        Ok(times)
    }

    pub(super) fn editor(&self) -> Result<()> {
        let copies = self.folder.join("tenfold");
        write_copies(&copies, 10)?;
        for (what, path, target) in [
            (
                "the GSM sheets and their scenarios",
                crate::root().join("sdl/sheets/nodes/hlr.sdl"),
                50.0,
            ),
            ("ten copies of the sheets", copies.join("0-hlr.sdl"), 500.0),
        ] {
            let times = self.keystrokes(&path)?;
            let worst = times[times.len() - 1];
            let figure = format!("{:.0} ms, at worst {worst:.0}", times[times.len() / 2]);
            row(
                &format!("A keystroke to its diagnostics, in {what}"),
                figure,
                &format!("Under {target}"),
                worst < target,
            );
        }
        Ok(())
    }
}

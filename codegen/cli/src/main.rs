//! The `sdlgen` command: arguments and printing.

mod arguments;
mod commands;
mod conformance;
mod console;
mod cover;
mod draw;
mod editing;
mod explore;
mod models;
mod outputs;
mod progress;
mod prompt;
mod search;
mod watch;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use console::{Console, Stop};
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let console = Console {
        format: arguments.message_format,
        deny_warnings: arguments.deny_warnings,
    };
    let result = sdlgen_front::limits::with_deep_stack(|| match &arguments.command {
        Command::Check(model) => console.check(model),
        Command::Build(build) => console.build(build),
        Command::Run(run) => console.run(run),
        Command::Draw(draw) => console.draw(draw),
        Command::Explore(explore) => console.explore(explore),
        Command::Compare(compare) => console.compare(compare),
        Command::Test(test) => console.test(test),
        Command::Fmt(fmt) => console.fmt(fmt),
        Command::Lsp { .. } => console.lsp(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "sdlgen", &mut script);
            console::print(&String::from_utf8_lossy(&script))
        }
    });
    ExitCode::from(result.err().map_or(0, |stop: Stop| stop as u8))
}

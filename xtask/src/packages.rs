//! Uses the crates as others will: outside the checkout, from their packages and from a git URL.

use crate::scratch::{cargo, output, target, write_crate};
use anyhow::{Result, ensure};
use std::path::Path;
use std::process::Command;

const CRATES: [&str; 10] = [
    "sdlgen-runtime",
    "sdlgen-front",
    "sdlgen",
    "sdlgen-sim",
    "sdlgen-explore",
    "sdlgen-conform",
    "sdlgen-draw",
    "sdlgen-ide",
    "sdlgen-cli",
    "gsm-ss",
];
const VERSION: &str = env!("CARGO_PKG_VERSION");

const RUNTIME_FEATURES: &str = r#"["libm", "rasn", "serde", "tracing"]"#;
/// A crate that answers a message in PER, built with each option that needs one of those.
const WITH_ALL_FEATURES: [(&str, &str); 4] = [
    (
        "cell.sdl",
        include_str!("../../examples/cell_setup/sheets/cell.sdl"),
    ),
    (
        "cell.asn",
        include_str!("../../examples/cell_setup/sheets/cell.asn"),
    ),
    (
        "build.rs",
        r#"fn main() -> Result<(), sdlgen::Error> {
            let mut config = sdlgen::Config::new();
            config.heap_above(256).object_sets(true).rasn(true).serde(true).record(true);
            config.compile(["cell.sdl", "cell.asn"])
        }"#,
    ),
    (
        "src/main.rs",
        r#"sdlgen_runtime::include_sdl!("cell");
        fn main() {
            let message = sdlgen_runtime::rasn::aper::decode(&[0, 0, 1, 0, 9, 0, 1, 0]).unwrap();
            let mut outputs = Vec::new();
            let mut controller = Controller::start(&mut outputs).unwrap();
            controller.handle(Input::Received(message), &mut outputs).unwrap();
            print!("{outputs:?}");
        }"#,
    ),
];
/// One command for each crate that the `sdlgen` command is made of.
const COMMANDS: [&str; 5] = [
    "run door.sdl --scenario open.scn",
    "explore door.sdl",
    "compare door.sdl --with door.sdl",
    "draw door.sdl -o drawn",
    "fmt --check door.sdl",
];

/// `source` says where a crate comes from, as in a manifest. `patches` sends the crates to one another.
fn try_out(
    checkout: &Path,
    source: impl Fn(&str) -> String,
    install: &[&str],
    patches: &[String],
) -> Result<()> {
    let run = |folder: &Path, arguments: &[&str]| {
        output(
            cargo()
                .args(arguments)
                .args(patches)
                .current_dir(folder)
                .env("CARGO_TARGET_DIR", target().join("users")),
        )
    };
    let user = checkout.join("user");
    let hlr = checkout.join("hlr");
    let files = [
        (
            "door.sdl",
            include_str!("../../generated-tests/sheets/door.sdl"),
        ),
        ("open.scn", "> Push\n< Opened\n"),
        (
            "build.rs",
            "fn main() -> Result<(), sdlgen::Error> { sdlgen::Config::new().scenarios([\"open.scn\"]).compile([\"door.sdl\"]) }",
        ),
        (
            "src/lib.rs",
            "#![no_std]\nsdlgen_runtime::include_sdl!(\"door\");",
        ),
    ];
    write_crate(
        &user,
        &format!(
            "[dependencies]\nsdlgen-runtime = {{ {} }}\n[build-dependencies]\nsdlgen = {{ {} }}",
            source("sdlgen-runtime"),
            source("sdlgen")
        ),
        &files,
    )?;
    ensure!(
        run(&user, &["test"])?.contains("scenarios::open ... ok"),
        "the user's scenario did not run"
    );
    ensure!(
        !run(&user, &["clippy", "--all-targets"])?
            .lines()
            .any(|line| line.starts_with("warning") && !line.to_lowercase().contains("patch")),
        "clippy warns of the user's crate"
    );
    let features = checkout.join("features");
    let manifest = format!(
        "[dependencies]\nsdlgen-runtime = {{ {}, features = {RUNTIME_FEATURES} }}\n[build-dependencies]\nsdlgen = {{ {} }}",
        source("sdlgen-runtime"),
        source("sdlgen")
    );
    write_crate(&features, &manifest, &WITH_ALL_FEATURES)?;
    ensure!(
        run(&features, &["run"])?.starts_with("[Send("),
        "the runtime's features do not work"
    );
    let program =
        "fn main() { print!(\"{:?}\", gsm_ss::Subscriber::default().with_password(\"12\")); }";
    write_crate(
        &hlr,
        &format!(
            "[dependencies]\ngsm-ss = {{ {}, features = [\"serde\", \"wire\"] }}",
            source("gsm-ss")
        ),
        &[("src/main.rs", program)],
    )?;
    ensure!(
        run(&hlr, &["run"])?.starts_with("Err(InvalidPassword)"),
        "gsm-ss does not work alone"
    );
    run(
        checkout,
        &[&["install", "--debug", "--force", "--root", "."], install].concat(),
    )?;
    for command in COMMANDS {
        let mut sdlgen = Command::new(checkout.join("bin/sdlgen"));
        output(sdlgen.args(command.split(' ')).current_dir(&user))?;
    }
    Ok(())
}

pub fn run() -> Result<bool> {
    let checkout = tempfile::tempdir()?;
    let packages = target().join("package");
    // Building from them, below, is the verification.
    output(
        cargo()
            .args(["package", "--allow-dirty", "--no-verify"])
            .args(CRATES.iter().flat_map(|name| ["-p", name]))
            .current_dir(crate::root())
            .env("CARGO_TARGET_DIR", target()),
    )?;
    let unpacked = |name: &str| checkout.path().join(format!("{name}-{VERSION}"));
    for name in CRATES {
        output(
            Command::new("tar")
                .arg("-xmf")
                .arg(packages.join(format!("{name}-{VERSION}.crate")))
                .current_dir(checkout.path()),
        )?;
        for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
            ensure!(
                std::fs::read_to_string(unpacked(name).join(file))
                    .is_ok_and(|text| text.len() > 500),
                "the package {name} lacks {file}"
            );
        }
    }
    let patches: Vec<_> = CRATES
        .iter()
        .map(|name| format!("--config=patch.crates-io.{name}.path={:?}", unpacked(name)))
        .collect();
    try_out(
        checkout.path(),
        |_| format!("version = \"{VERSION}\""),
        &["--path", &unpacked("sdlgen-cli").to_string_lossy()],
        &patches,
    )?;
    println!("the packages work");
    // A fresh repository of the last commit, since a checkout may be shallow or on no branch.
    let checkout = tempfile::tempdir()?;
    let git = |folder: &Path, arguments: &[&str]| {
        output(Command::new("git").args(arguments).current_dir(folder))
    };
    let repository = checkout.path().join("sdlgen");
    std::fs::create_dir(&repository)?;
    git(
        crate::root(),
        &[
            "archive",
            "HEAD",
            "-o",
            &checkout.path().join("head.tar").to_string_lossy(),
        ],
    )?;
    output(
        Command::new("tar")
            .args(["-xf", "../head.tar"])
            .current_dir(&repository),
    )?;
    for arguments in [
        &["init"][..],
        &["add", "."],
        &[
            "-c",
            "user.name=xtask",
            "-c",
            "user.email=",
            "-c",
            "commit.gpgsign=false",
            "commit",
            "-m",
            "copy",
        ],
    ] {
        git(&repository, arguments)?;
    }
    let url = format!("file://{}", repository.display());
    try_out(
        checkout.path(),
        |_| format!("git = {url:?}"),
        &["--git", &url, "sdlgen-cli"],
        &[],
    )?;
    println!("a git URL works");
    Ok(true)
}

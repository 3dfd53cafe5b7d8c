use sdlgen::Config;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn out_dir() -> Result<std::path::PathBuf> {
    Ok(std::env::var("OUT_DIR")?.into())
}

fn strict() -> Config {
    let mut config = Config::new();
    config.strict(true);
    config
}

/// The models of the embedding guide and its tests.
fn embedding() -> Result<()> {
    let sheet = |name: &str| format!("sheets/embedding/{name}");
    strict().compile([sheet("echo.sdl")])?;
    strict()
        .heap(true)
        .name("heap")
        .compile([sheet("echo.sdl")])?;
    // The locker shows a read that may come too early, so its warning is not passed on.
    let locker = strict()
        .extern_sort("Parcel", "super::Parcel")
        .generate([sheet("locker.sdl")])?;
    std::fs::write(out_dir()?.join("locker.rs"), locker.code)?;
    println!("cargo::rerun-if-changed={}", sheet("locker.sdl"));
    strict().queue_capacity(2).compile([sheet("printer.sdl")])?;
    let shared = [sheet("common.sdl"), sheet("common.asn")];
    strict()
        .type_attribute(".", "#[derive(Eq, Hash, PartialOrd, Ord)]")
        .compile(&shared)?;
    for model in ["shop.sdl", "home.sdl"] {
        strict()
            .extern_package("Common", "super::super::common")
            .extern_package("Codes", "super::super::common")
            .compile([sheet(model)].iter().chain(&shared))?;
    }
    strict()
        .deny_warnings(true)
        .queue_capacity(3)
        .secret("Pin")
        .secret("Charstring")
        .rename("N(R) + 1", "next_number")
        .rename("N(R) - 1", "previous_number")
        .rename("Clerk.Limit", "clerk_limit")
        .compile([sheet("office.sdl")])?;
    strict()
        .serde(true)
        .compile([sheet("ledger.sdl"), sheet("ledger.asn")])?;
    Ok(())
}

/// Two releases of a protocol, for the tests of its encodings.
fn releases() -> Result<()> {
    for release in ["earlier", "later"] {
        strict()
            .heap_above(256)
            .object_sets(true)
            .rasn(true)
            .serde(true)
            .name(release)
            .compile([
                format!("sheets/encodings/{release}.asn"),
                "sheets/encodings/relay.sdl".into(),
            ])?;
    }
    Ok(())
}

/// A later version of a sheet: its name, and the texts that are replaced.
type Version = (&'static str, &'static [(&'static str, &'static str)]);

const VAULTS: [Version; 3] = [
    (
        "mended",
        &[
            // Among them they add an input, a use of `sender`, a `stop`, and a variable that is kept.
            ("signal Unlock", "signal Smash, Unlock"),
            (
                "  state Open;",
                "  state Open; input Smash; output Balance(Added) to sender; stop;",
            ),
            ("Held + Added;", "Held + Added + 1;"),
        ],
    ),
    (
        "audited",
        &[
            ("Added Amount;", "Added Amount, Visits Integer := 0;"),
            (
                "nextstate Open;",
                "task Visits := Visits + 1; nextstate Open;",
            ),
        ],
    ),
    (
        "reshaped",
        &[("0:100", "0:200"), ("state Open", "state Ajar")],
    ),
];

const CLERKS: [Version; 4] = [
    ("clerk", &[]),
    (
        "clerk_answers",
        &[
            (
                "(0):\n          call Ask;\n          output Is(1);",
                "(/= 0): call Ask; output Is(2);",
            ),
            (
                "else:\n          call Ask;\n          output Is(2);",
                "(0): call Ask; output Is(1);",
            ),
        ],
    ),
    (
        "clerk_macros",
        &[
            ("Await(3)", "Await(X)"),
            ("Await(4)", "Await(3)"),
            ("Await(X)", "Await(4)"),
        ],
    ),
    (
        "clerk_elsewhere",
        &[
            ("Is(Item)", "Is(Item + 1)"),
            ("decision Mode;", "/* Moved. */\nDECISION  Mode ;"),
        ],
    ),
];

const COUNTERS: [Version; 2] = [
    ("counters", &[]),
    (
        "counters_swapped",
        &[(
            "block Left : Counter;\nblock Right : Counter;",
            "block Right : Counter; block Left : Counter;",
        )],
    ),
];

fn later_versions(first: &str, versions: &[Version], config: &mut Config) -> Result<()> {
    println!("cargo::rerun-if-changed={first}");
    for (name, changes) in versions {
        let mut text = std::fs::read_to_string(first)?;
        for (old, new) in *changes {
            assert!(text.contains(old), "{first} has no `{old}`");
            text = text.replace(old, new);
        }
        let sheet = out_dir()?.join(format!("{name}.sdl"));
        std::fs::write(&sheet, text)?;
        let generated = config.generate([&sheet])?;
        std::fs::write(sheet.with_extension("rs"), generated.code)?;
    }
    Ok(())
}

fn main() -> Result<()> {
    embedding()?;
    releases()?;
    later_versions(
        "sheets/vault.sdl",
        &VAULTS,
        strict().serde(true).secret("Pin"),
    )?;
    later_versions("sheets/clerk.sdl", &CLERKS, strict().serde(true))?;
    later_versions("sheets/counters.sdl", &COUNTERS, strict().serde(true))?;
    sdlgen::compile(["sheets/door.sdl"])?;
    strict().compile(["sheets/toggle.sdl"])?;
    strict()
        .record(true)
        .secret("Pin")
        .compile(["sheets/login.sdl"])?;
    strict()
        .record(true)
        .secret("Pin")
        .name("recorded_vault")
        .compile(["sheets/vault.sdl"])?;
    strict()
        .serde(true)
        .queue_capacity(2)
        .secret("Pin")
        .compile(["sheets/vault.sdl"])?;
    strict()
        .scenarios(["scenarios/sender.scn"])
        .compile(["sheets/sender.sdl"])?;
    strict()
        .scenarios(["scenarios/sender-informal.scn"])
        .name("informal")
        .compile(["sheets/sender-informal.sdl"])?;
    for name in ["parameters", "subtypes"] {
        let case = format!("../cases/asn1/{name}");
        Config::new()
            .scenarios([format!("{case}/faults")])
            .compile([case])?;
    }
    let tour = [
        "sheets/data",
        "sheets/ts23011",
        "sheets/ts23085",
        "sheets/services",
        "sheets/nodes",
        "harnesses/tour.sdl",
    ]
    .map(|part| format!("../sdl/{part}"));
    strict()
        .scenarios(["../sdl/harnesses/cover"])
        .name("tour")
        .compile(tour)?;
    strict()
        .scenarios(["../sdl/scenarios"])
        .name("network")
        .compile(["../sdl/sheets"])?;
    Ok(())
}

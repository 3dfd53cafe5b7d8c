//! A model and the package that it takes from elsewhere must agree on their options.

use quote::quote;
use sdlgen::Config;
use std::path::Path;
use std::process::Command;

const PACKAGE: &str = "package K;
newtype Row String(Integer, Empty) endnewtype; newtype Table Array(Integer, Integer) endnewtype;
newtype Pin String(Integer, None) constants size(0:4) endnewtype;
procedure Down; fpar N Integer; returns Integer; start; return if N = 0 then 0 else call Down(N - 1) fi; endprocedure;
endpackage;";
const USER: &str = "use K; signal Is(Row, Pin); process P; start; output Is({ call Down(2) }, {}); stop; endprocess;";

type Options = fn(&mut Config) -> &mut Config;

/// The constants that tell and check the options. They need no runtime.
fn constants(config: &Config, paths: &[&Path]) -> Vec<syn::Item> {
    let code = config.generate(paths).unwrap().code;
    let mut items = syn::parse_file(&code).unwrap().items;
    items.retain(|item| {
        matches!(item, syn::Item::Const(_)) && quote!(#item).to_string().contains("_OPTIONS_OF_K")
    });
    items
}

/// What rustc says of them.
fn errors(of_package: Options, of_user: Options) -> String {
    let folder = tempfile::tempdir().unwrap();
    let [package, user, source] =
        ["k.sdl", "user.sdl", "lib.rs"].map(|name| folder.path().join(name));
    std::fs::write(&package, PACKAGE).unwrap();
    std::fs::write(&user, USER).unwrap();
    let told = constants(of_package(&mut Config::new()), &[&package]);
    let checks = constants(
        of_user(Config::new().extern_package("K", "crate::k")),
        &[&package, &user],
    );
    std::fs::write(
        &source,
        quote!(pub mod k { #(#told)* } #(#checks)*).to_string(),
    )
    .unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args([
        "--edition=2024",
        "--crate-type=lib",
        "--emit=metadata",
        "--error-format=short",
        "lib.rs",
    ]);
    String::from_utf8(rustc.current_dir(&folder).output().unwrap().stderr).unwrap()
}

#[test]
fn options_that_differ_do_not_compile() {
    let differences: [(Options, &str); 4] = [
        (|config| config.string_capacity(4), "string capacity"),
        (|config| config.heap(true), "`heap`"),
        (|config| config.recursion_depth(3), "recursion depth"),
        (|config| config.secret("Pin"), "secret sorts"),
    ];
    for (option, name) in differences {
        assert_eq!(errors(option, option), "", "{name}");
        for said in [
            errors(option, |config| config),
            errors(|config| config, option),
        ] {
            assert!(
                said.contains("package K was compiled with another") && said.contains(name),
                "{name}: {said}"
            );
        }
    }
}

#[test]
fn options_that_change_nothing_in_the_package_may_differ() {
    assert_eq!(
        errors(
            |config| config.queue_capacity(2).strict(true),
            |config| config
        ),
        ""
    );
}

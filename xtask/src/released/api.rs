//! What a program, or a stored value, can depend on in a file of generated Rust.

use anyhow::Result;
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::{Attribute, Fields, FnArg, ImplItem, Item, Signature, TraitItem, Visibility};

/// Each fact as a line. A later release may add facts, and may lose none.
#[derive(Default)]
pub struct Surface(BTreeSet<String>);

fn text(tokens: impl ToTokens) -> String {
    tokens.to_token_stream().to_string()
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

fn is_hidden(attributes: &[Attribute]) -> bool {
    attributes
        .iter()
        .any(|attribute| text(attribute).contains("(hidden)"))
}

/// Without the names of parameters, which no caller sees.
fn signature(signature: &Signature) -> String {
    let parameter = |input: &FnArg| match input {
        FnArg::Receiver(receiver) => text(receiver).trim_start_matches("mut ").to_owned(),
        // A parameter that also takes what is unsized takes all that it took.
        FnArg::Typed(typed) => match text(&typed.ty).strip_suffix(" + ? Sized)") {
            Some(sized) => sized.replacen('(', "", 1),
            None => text(&typed.ty),
        },
    };
    let parameters: Vec<String> = signature.inputs.iter().map(parameter).collect();
    format!(
        "{} fn {}{}({}) {}",
        text(signature.constness),
        signature.ident,
        text(&signature.generics),
        parameters.join(", "),
        text(&signature.output)
    )
}

/// The attributes but for docs and lints, which change no behaviour.
fn settings(attributes: &[Attribute]) -> Vec<String> {
    let matters = |attribute: &&Attribute| {
        !attribute.path().is_ident("doc") && !attribute.path().is_ident("allow")
    };
    attributes.iter().filter(matters).map(text).collect()
}

fn fields(fields: &Fields, with_private: bool) -> String {
    let shown = |field: &syn::Field| {
        if !with_private && !is_public(&field.vis) {
            return "..".to_owned();
        }
        // This reads all that was written without it.
        let mut settings = settings(&field.attrs);
        settings.retain(|setting| !setting.contains("rt::stored::null"));
        let settings = settings.concat();
        format!("{settings}{}: {}", text(&field.ident), text(&field.ty))
    };
    let mut shown: Vec<String> = fields.iter().map(shown).collect();
    shown.dedup_by(|a, b| a == b && a == "..");
    shown.join(", ")
}

fn is_usual(setting: &str) -> bool {
    setting.matches("serde (").count() == 1 && setting.contains("serde (crate = \"rt::serde\")")
}

/// What a machine's `impl Stored` says of format 1.
struct Format1 {
    fingerprint: String,
    fields: Vec<String>,
}

fn format_1(item: &syn::ItemImpl) -> Option<Format1> {
    let (implemented, _) = item.trait_.as_ref()?;
    let is_stored = text(implemented).ends_with("Stored");
    let shape = is_stored.then(|| text(item.items.first()))?;
    let (_, from_fingerprint) = shape.split_once("fingerprint : ")?;
    let (_, from_fields) = shape.split_once("fields_of_format_1 : ")?;
    let quoted = from_fields.split('"').skip(1).step_by(2);
    Some(Format1 {
        fingerprint: from_fingerprint.split(' ').next()?.to_owned(),
        fields: quoted.map(String::from).collect(),
    })
}

/// The released type that has the stored form of this one.
fn stored_as(ty: &str) -> String {
    if let Some(machine) = ty.strip_prefix("rt :: support :: SoleInstance <") {
        return format!(
            "rt :: support :: Instances <{}, 1 >",
            machine.trim_end_matches('>')
        );
    }
    if let Some(arguments) = ty.strip_prefix("rt :: support :: InstanceTable <") {
        let arguments = Vec::from_iter(arguments.trim_end_matches('>').split(',').take(2));
        return format!("rt :: support :: Instances <{}>", arguments.join(","));
    }
    ty.replace("rt :: support :: Deadlines", "rt :: support :: Timers")
}

impl Surface {
    pub fn of(code: &str) -> Result<Self> {
        let mut surface = Self::default();
        surface.add_items("", &syn::parse_file(code)?.items);
        Ok(surface)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn lost_in(&self, later: &Self) -> Vec<String> {
        let lost = self.0.difference(&later.0);
        lost.map(|fact| format!("no longer has `{fact}`")).collect()
    }

    fn add(&mut self, module: &str, fact: String) {
        self.0.insert(format!("{module}{}", fact.trim()));
    }

    fn add_items(&mut self, module: &str, items: &[Item]) {
        let private = |item: &Item| match item {
            Item::Struct(item_struct) if !is_public(&item_struct.vis) => {
                Some(item_struct.ident.to_string())
            }
            Item::Enum(item_enum) if !is_public(&item_enum.vis) => {
                Some(item_enum.ident.to_string())
            }
            _ => None,
        };
        let private: BTreeSet<String> = items.iter().filter_map(private).collect();
        for item in items {
            match item {
                Item::Impl(item_impl) => {
                    let name = text(&item_impl.self_ty);
                    if !private.contains(name.split(' ').next().unwrap_or("")) {
                        self.add_impl(module, &name, item_impl);
                    }
                    if let Some(format) = format_1(item_impl) {
                        self.add_machine(module, &name, &format, items);
                    }
                }
                _ => self.add_item(module, item),
            }
        }
    }

    /// The facts that a machine with derived serde traits had.
    fn add_machine(&mut self, module: &str, name: &str, format: &Format1, items: &[Item]) {
        let held = items.iter().find_map(|item| match item {
            Item::Struct(machine) if machine.ident == name => Some(&machine.fields),
            _ => None,
        });
        let stored = |wanted: &String| {
            let field = held?
                .iter()
                .find(|field| text(&field.ident).trim_start_matches("r#") == wanted)?;
            Some(format!(
                "{}: {}",
                text(&field.ident),
                stored_as(&text(&field.ty))
            ))
        };
        let fields = Vec::from_iter(format.fields.iter().filter_map(stored)).join(", ");
        let model = format!(
            "model: rt :: support :: Fingerprint < {} >",
            format.fingerprint
        );
        self.add(
            module,
            format!("stored struct {name} {{ {model}, {fields} }}"),
        );
        for derived in ["Serialize", "Deserialize"] {
            self.add(module, format!("struct {name}: rt :: serde :: {derived}"));
        }
    }

    fn add_item(&mut self, module: &str, item: &Item) {
        match item {
            Item::Mod(item_mod) if is_public(&item_mod.vis) => {
                let items = item_mod
                    .content
                    .as_ref()
                    .map_or(&[][..], |(_, items)| items);
                self.add_items(&format!("{module}{}::", item_mod.ident), items);
            }
            // Its parent passes on all that is public in it.
            Item::Mod(procedures) if procedures.ident == "_procedures" => {
                let items = procedures.content.iter().flat_map(|(_, items)| items);
                items.for_each(|item| self.add_item(module, item));
            }
            Item::Struct(item_struct) => {
                let shape = |with_private: bool| fields(&item_struct.fields, with_private);
                let name = format!("struct {}", item_struct.ident);
                self.add_type(module, &name, &item_struct.vis, &item_struct.attrs, shape);
            }
            Item::Enum(item_enum) => {
                let variant = |variant: &syn::Variant| {
                    let number = variant
                        .discriminant
                        .as_ref()
                        .map(|(_, number)| text(number));
                    let settings = settings(&variant.attrs).concat();
                    let values = fields(&variant.fields, true);
                    let number = number.unwrap_or_default();
                    format!("{settings}{}({values}){number}", variant.ident)
                };
                let variants: Vec<String> = item_enum.variants.iter().map(variant).collect();
                let name = format!("enum {}", item_enum.ident);
                self.add_type(module, &name, &item_enum.vis, &item_enum.attrs, |_| {
                    variants.join(", ")
                });
            }
            Item::Trait(item_trait)
                if is_public(&item_trait.vis) && !is_hidden(&item_trait.attrs) =>
            {
                self.add_trait(module, item_trait)
            }
            Item::Fn(item_fn) if is_public(&item_fn.vis) => {
                self.add(module, signature(&item_fn.sig))
            }
            Item::Const(item_const) if is_public(&item_const.vis) => {
                self.add(
                    module,
                    format!("const {}: {}", item_const.ident, text(&item_const.ty)),
                );
            }
            Item::Type(item_type) if is_public(&item_type.vis) => {
                self.add(
                    module,
                    format!("type {} = {}", item_type.ident, text(&item_type.ty)),
                );
            }
            Item::Use(item_use) if is_public(&item_use.vis) => {
                self.add(module, format!("use {}", text(&item_use.tree)));
            }
            _ => {}
        }
    }

    /// `shape` gives the fields or variants, with or without the private ones.
    fn add_type(
        &mut self,
        module: &str,
        name: &str,
        visibility: &Visibility,
        attributes: &[Attribute],
        shape: impl Fn(bool) -> String,
    ) {
        let settings = settings(attributes);
        // Private fields are seen too, in what is stored.
        if settings
            .iter()
            .any(|setting| setting.contains("Deserialize"))
        {
            let serde = settings
                .iter()
                .filter(|setting| setting.contains("serde (") && !is_usual(setting));
            let serde: String = serde.cloned().collect();
            self.add(
                module,
                format!("stored {name} {{ {} }} {serde}", shape(true)),
            );
        }
        if !is_public(visibility) {
            return;
        }
        self.add(module, format!("{name} {{ {} }}", shape(false)));
        for setting in &settings {
            let list = setting.split_once("derive (").map_or("", |(_, list)| list);
            for derived in list.split(')').next().unwrap_or("").split_terminator(',') {
                self.add(module, format!("{name}: {}", derived.trim()));
            }
        }
    }

    fn add_trait(&mut self, module: &str, item_trait: &syn::ItemTrait) {
        let mut required = Vec::new();
        for item in &item_trait.items {
            match item {
                TraitItem::Fn(method) if method.default.is_none() => {
                    required.push(signature(&method.sig));
                }
                TraitItem::Fn(method) if !is_hidden(&method.attrs) => {
                    let method = signature(&method.sig);
                    self.add(
                        module,
                        format!("trait {} provides {method}", item_trait.ident),
                    );
                }
                _ => {}
            }
        }
        // One line for all that is required, since a new requirement is a break too.
        required.sort();
        // All hosts have this one by themselves.
        let asked = item_trait
            .supertraits
            .iter()
            .map(text)
            .filter(|name| name != "_Observer");
        let bounds: String = asked.collect();
        let required = required.join(";");
        self.add(
            module,
            format!("trait {}: {bounds} {{ {required} }}", item_trait.ident),
        );
    }

    fn add_impl(&mut self, module: &str, name: &str, item_impl: &syn::ItemImpl) {
        if let Some((implemented, _)) = &item_impl.trait_ {
            let generics = text(&item_impl.generics);
            self.add(
                module,
                format!("impl{generics} {} for {name}", text(implemented)),
            );
        }
        for item in &item_impl.items {
            match item {
                ImplItem::Fn(method) if is_public(&method.vis) => {
                    self.add(module, format!("{name}: {}", signature(&method.sig)));
                }
                ImplItem::Const(impl_item_const) if is_public(&impl_item_const.vis) => {
                    self.add(
                        module,
                        format!(
                            "{name}: const {}: {}",
                            impl_item_const.ident,
                            text(&impl_item_const.ty)
                        ),
                    );
                }
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Surface;

    const THEN: &str = "
        #[derive(Clone, Copy)] pub enum Input { Go(u8), Halt }
        #[derive(Clone)] pub struct Pair { pub a: u8 }
        #[derive(serde::Deserialize)] pub struct Door { model: Fingerprint<7>, state: u8 }
        pub trait Host { fn output(&mut self); }
        pub mod inner { pub fn check(pin: u8) -> bool { true } }
        impl Door { pub fn state(&self) -> u8 { 0 } fn hidden(&self) {} }
        impl Default for Pair {}";

    fn lost(from: &str, to: &str) -> usize {
        assert!(THEN.contains(from));
        let now = Surface::of(&THEN.replace(from, to)).unwrap();
        Surface::of(THEN).unwrap().lost_in(&now).len()
    }

    #[test]
    fn each_kind_of_break_is_seen() {
        for (from, to) in [
            ("Clone, Copy", "Clone"),
            ("Go(u8)", "Go(u16)"),
            ("Halt }", "Halt, More }"),
            ("Go(u8), Halt", "Halt, Go(u8)"),
            ("pub a: u8", "pub a: u8, b: u8"),
            ("Fingerprint<7>", "Fingerprint<8>"),
            ("state: u8", "now_in: u8"),
            ("output(&mut self);", "output(&mut self); fn ask(&self);"),
            ("-> bool", "-> Result<bool, ()>"),
            ("pub fn state", "fn state"),
            ("impl Default for Pair {}", ""),
        ] {
            assert_eq!(lost(from, to), 1, "{from} to {to}");
        }
    }

    #[test]
    fn additions_and_private_changes_are_none() {
        for (from, to) in [
            ("Clone, Copy", "Clone, Copy, Hash"),
            ("output(&mut self);", "output(&mut self); fn log(&self) {}"),
            ("pin: u8", "code: u8"),
            ("fn hidden", "fn other"),
        ] {
            assert_eq!(lost(from, to), 0, "{from} to {to}");
        }
    }
}

//! Sorts, as SDL and ASN.1 define them.

pub(crate) mod asn1;
pub(super) mod constraint;
mod initial;
mod restrict;
mod sdl;
mod solve;

pub(super) use sdl::define;

use super::context::{Context, Entity};
use crate::data::*;
use crate::ids::{HashMap, HashSet};
use crate::resolve::Space;
use crate::source::{Source, Span};
use crate::symbol::Symbol;
use crate::syntax::ast::{Name, View};

#[derive(Default)]
pub(in crate::types) struct Tables {
    /// The sorts that have a literal or a named number of each name.
    pub literals: HashMap<Symbol, Vec<SortId>>,
    selections: HashMap<SortId, SortId>,
    explained: HashSet<SortId>,
    /// The sets and sparse arrays that do not go on the heap, since they must be copied, by their names.
    pub kept_in_place: HashSet<Span>,
}

/// In bytes. A few values of this size fill a thread's stack.
const VERY_LARGE: u64 = 64 << 10;

/// The sort that a name stands for.
pub(super) fn sort(cx: &mut Context<'_, '_>, name: Name<'_>) -> SortId {
    let of = |entity: Entity| match entity {
        Entity::Sort(sort) => sort,
        _ => SortId::UNKNOWN,
    };
    if let Some(entity) = cx.lookup(name, Space::Sort) {
        let sort = of(entity);
        warn_of_size(cx, sort, name);
        return sort;
    }
    for (outer, rest) in cx.names.compounds(cx.here.unit, name) {
        let declared = &cx.names[*outer].name;
        let outer = of(cx.entity(*outer, name.span()));
        if let Some(part) = part_sort(cx, outer, rest) {
            cx.log
                .note_meaning(name.span().first(declared.text.len()), declared.span);
            return part;
        }
    }
    cx.report_unknown("sort", name, &[Space::Sort], &[]);
    SortId::UNKNOWN
}

/// Says once, where SDL first names it, why an ASN.1 type with open sizes is very large.
fn warn_of_size(cx: &mut Context<'_, '_>, sort: SortId, name: Name<'_>) {
    let is_large = cx[sort].origin == Origin::Asn1 && cx[sort].bytes >= VERY_LARGE;
    let is_named_in_sdl = || name.node().tree().sdl_file().is_some();
    if is_large && is_named_in_sdl() && cx.has_open_size(sort) && cx.sorts.explained.insert(sort) {
        let message = format!("a value of `{name}` takes {} KiB", cx[sort].bytes >> 10);
        let reason = cx.why_large(cx.kind(sort));
        cx.warn(name.span(), message).help = reason;
    }
}

/// The sort that `path` leads to: fields, `elem` or `selection`, with `_` between them.
fn part_sort(cx: &mut Context<'_, '_>, outer: SortId, path: &str) -> Option<SortId> {
    if path == "selection" && matches!(cx.kind(outer), Kind::Choice(_)) {
        return Some(selection(cx, outer));
    }
    let symbols = cx.symbols.clone();
    let fields = cx.fields(outer).iter();
    let fields = fields.map(|field| (symbols.text(field.symbol), field.sort));
    let element = cx.element(outer).map(|element| ("elem", element));
    let parts: Vec<_> = fields.chain(element).collect();
    parts
        .into_iter()
        .find_map(|(name, sort)| match path.strip_prefix(name)? {
            "" => Some(sort),
            rest => part_sort(cx, sort, rest.strip_prefix('_')?),
        })
}

/// The sort whose literals name the alternatives of a choice.
pub(super) fn selection(cx: &mut Context<'_, '_>, choice: SortId) -> SortId {
    let choice = cx.plain(choice);
    if let Some(known) = cx.sorts.selections.get(&choice) {
        return *known;
    }
    let literal = |(field, number): (&Field, i64)| Literal {
        name: field.name.clone(),
        symbol: field.symbol,
        number,
    };
    let literals = cx.fields(choice).iter().zip(0..).map(literal).collect();
    let name = Named::new(
        format!("{}_selection", cx[choice].name),
        cx[choice].name.span,
    );
    let sort = add_enumeration(cx, name, literals, Origin::Asn1);
    cx[sort].is_selection = true;
    cx.sorts.selections.insert(choice, sort);
    sort
}

fn add_enumeration(
    cx: &mut Context<'_, '_>,
    name: Named,
    literals: Vec<Literal>,
    origin: Origin,
) -> SortId {
    let symbols: Vec<Symbol> = literals.iter().map(|literal| literal.symbol).collect();
    let sort = cx.add_sort(name, Kind::Enum(literals), origin);
    for symbol in symbols.into_iter().filter(|_| sort != SortId::UNKNOWN) {
        cx.sorts.literals.entry(symbol).or_default().push(sort);
    }
    sort
}

fn add_unbounded(cx: &mut Context<'_, '_>, list: List, span: Span, origin: Origin) -> SortId {
    let sort = cx.add_sort(Named::new("", span), Kind::List(list), origin);
    cx[sort].is_unbounded = true;
    sort
}

/// Gives a sort its declared name. A sort that was created since `first` is named in place, and any other gets
/// an alias.
fn give_name(
    cx: &mut Context<'_, '_>,
    mut sort: SortId,
    name: Named,
    first: usize,
    origin: Origin,
) -> SortId {
    if sort == SortId::UNKNOWN {
        return sort;
    }
    if cx.options.secret_sorts.iter().any(|secret| name.is(secret)) {
        let secret = Kind::Subset {
            base: cx.plain(sort),
            rule: cx
                .rule(sort)
                .cloned()
                .unwrap_or(Expr::truth(true, name.span)),
            is_secret: true,
        };
        let initial = cx[sort].initial.clone();
        sort = cx.add_sort(Named::new("", name.span), secret, origin);
        cx[sort].initial = initial;
    }
    let declared = &cx[sort];
    let is_nameless = declared.name.text.is_empty() || declared.name.span == name.span;
    if sort.0 < first || declared.origin == Origin::Internal || !is_nameless {
        sort = cx.add_sort(name.clone(), Kind::Alias(sort), origin);
    }
    if sort != SortId::UNKNOWN {
        cx[sort].name = name;
    }
    sort
}

/// Refuses a sort that is opaque or on the heap, for a use that needs to copy and compare it freely.
pub(super) fn require_copy(cx: &mut Context<'_, '_>, sort: SortId, span: Span, role: &str) {
    if cx[sort].is_copy {
        return;
    }
    keep_in_place(cx, sort);
    let name = cx.describe(sort);
    let (reason, help) = match cx[sort].holds_opaque {
        true => (
            "it is, or contains, an opaque Rust type",
            "use a number that stands for it",
        ),
        false => ("it grows on the heap", "give the string a size"),
    };
    let message = format!("{name} cannot be {role}, since {reason}");
    cx.log.error(span, message).help(help);
}

fn keep_in_place(cx: &mut Context<'_, '_>, sort: SortId) {
    let mut pending = vec![sort];
    let mut seen = HashSet::default();
    while let Some(part) = pending.pop() {
        let part = cx.plain(part);
        if matches!(cx.kind(part), Kind::Set { .. }) || cx.sparse(part).is_some() {
            let span = cx[part].name.span;
            cx.sorts.kept_in_place.insert(span);
        }
        let inner = cx
            .fields(part)
            .iter()
            .map(|field| field.sort)
            .chain(cx.element(part));
        pending.extend(
            inner.filter(|inner_sort| !cx[*inner_sort].is_copy && seen.insert(*inner_sort)),
        );
    }
}

/// Refuses a name that stands twice among fields or literals.
pub(super) fn check_distinct<'n>(
    cx: &mut Context<'_, '_>,
    names: impl Iterator<Item = (&'n Named, Symbol)>,
) {
    let mut seen = HashMap::default();
    for (name, symbol) in names {
        // ASN.1 tells letter case apart.
        let is_asn1 = cx
            .sources
            .0
            .get(name.span.file as usize)
            .is_some_and(Source::is_asn1);
        let spelling = is_asn1.then_some(&name.text);
        if let Some(first) = seen.insert((symbol, spelling), name.span) {
            cx.log.declared_twice(&name.text, name.span, first);
        }
    }
}

fn check_fields(cx: &mut Context<'_, '_>, fields: &[Field]) {
    check_distinct(cx, fields.iter().map(|field| (&field.name, field.symbol)));
}

/// A literal, and its number if that is written.
struct Unnumbered {
    name: Named,
    symbol: Symbol,
    number: Option<i64>,
}

/// A literal without a number takes the lowest that is free. Among the additions after an extension
/// marker, that must also be above the addition before it (X.680, 20.4 to 20.6).
fn numbered(
    cx: &mut Context<'_, '_>,
    root: Vec<Unnumbered>,
    additions: Vec<Unnumbered>,
) -> Vec<Literal> {
    let all = || root.iter().chain(&additions);
    check_distinct(cx, all().map(|literal| (&literal.name, literal.symbol)));
    let mut taken = HashSet::default();
    for literal in all() {
        if let Some(number) = literal.number.filter(|number| !taken.insert(*number)) {
            cx.error(
                literal.name.span,
                format!("another literal has the number {number}"),
            );
        }
    }
    let mut literals = Vec::new();
    for (group, is_root) in [(root, true), (additions, false)] {
        let mut next = 0;
        for Unnumbered {
            name,
            symbol,
            number,
        } in group
        {
            let is_written = number.is_some();
            let free = || (next..=i64::MAX).find(|number| !taken.contains(number));
            let number = number.or_else(free).unwrap_or(i64::MIN);
            taken.insert(number);
            if !is_root || !is_written {
                next = number.saturating_add(1);
            }
            literals.push(Literal {
                name,
                symbol,
                number,
            });
        }
    }
    literals
}

//! Turns an assignment that makes a string of its own items into changes that leave those where they are.

use crate::ir::*;
use sdlgen_front::model::{FaultKind, Model, SortId};

/// Emptying a smaller string overwrites it, and so leaves nothing of its items behind.
const MAX_WIPED_SIZE: u64 = 1024;

pub fn run(function: &mut Function, model: &Model) {
    rewrite(&mut function.body, &mut function.locals, model);
}

fn rewrite(block: &mut Block, locals: &mut Locals, model: &Model) {
    let mut position = 0;
    while let Some(stmt) = block.get_mut(position) {
        stmt.blocks_mut(&mut |inner| rewrite(inner, locals, model));
        position += 1;
        if let Stmt::Assign(place, value) = stmt
            && let Some(changes) = changes(place, value, locals, model)
        {
            let count = changes.len();
            block.splice(position - 1..position, changes);
            position += count - 1;
        }
    }
}

fn form_of(expr: &Expr) -> Option<&StringForm> {
    match expr {
        Expr::String(operation) => Some(&operation.form),
        _ => None,
    }
}

/// The same fault with another cause.
fn caused(fault: &Expr, cause: Cause) -> Expr {
    match fault.clone() {
        Expr::Fault(fault) => Expr::Fault(Fault { cause, ..fault }),
        other => other,
    }
}

/// The parts that a new value for a string is joined from.
struct Joining<'e> {
    model: &'e Model,
    sort: SortId,
    parts: Vec<&'e Expr>,
    /// The fault for a result that is too long.
    full: Option<&'e Expr>,
}

impl<'e> Joining<'e> {
    /// Whether going through this sort changes no item, and refuses nothing that the result takes.
    fn is_transparent(&self, sort: SortId) -> bool {
        let model = self.model;
        let least = |sort: SortId| model.list(sort).map_or(0, |list| list.min);
        let (Some(inner), Some(result)) = (model.list(sort), model.list(self.sort)) else {
            return false;
        };
        let has_same_items = model.same(inner.element, result.element)
            && least(inner.element) == least(result.element);
        !model.has_rule(sort)
            && has_same_items
            && inner.capacity >= result.capacity
            && inner.min <= result.min
    }

    fn add(&mut self, value: &'e Expr) {
        let Expr::String(operation) = value else {
            return self.parts.push(value);
        };
        let is_transparent = self.is_transparent(operation.sort);
        match &operation.form {
            StringForm::Join { parts, full, .. } if is_transparent => {
                self.full = self.full.or(full.as_ref());
                parts.iter().for_each(|part| self.add(part));
            }
            StringForm::Convert {
                from,
                items,
                resize,
                ..
            } if is_transparent && self.is_transparent(*from) => {
                if let Resize::Narrow { full, .. } | Resize::Each { full, .. } = resize {
                    self.full = self.full.or(Some(full));
                }
                self.add(items);
            }
            _ => self.parts.push(value),
        }
    }
}

/// The string that a part is, or is a slice of.
fn source(part: &Expr) -> &Expr {
    match (part, form_of(part)) {
        (_, Some(StringForm::Slice { whole, .. })) => whole,
        (Expr::Clone(place), _) => place,
        _ => part,
    }
}

fn changes(place: &Expr, value: &Expr, locals: &mut Locals, model: &Model) -> Option<Block> {
    let (string, is_optional) = match value {
        Expr::Some(inner) => (&**inner, true),
        plain => (plain, false),
    };
    let Expr::String(operation) = string else {
        return None;
    };
    if let StringForm::Short { item: None, .. } = operation.form {
        let is_wiped = is_optional || model[operation.sort].bytes <= MAX_WIPED_SIZE;
        return (!is_wiped).then(|| clearing(place, locals))?;
    }
    let mut joining = Joining {
        model,
        sort: operation.sort,
        parts: Vec::new(),
        full: None,
    };
    joining.add(string);
    let target = match is_optional {
        true => joining
            .parts
            .iter()
            .find_map(|part| payload_of(place, source(part), joining.full))?,
        false => place.clone(),
    };
    let can_grow = |part: &Expr| matches!(part, Expr::Place(Place::Element(element)) if matches!(element.lookup, Lookup::Padded { .. }));
    if target.wholes().any(can_grow) {
        return None;
    }
    let parts = &joining.parts;
    let is_own = |position: &usize| source(parts[*position]).is_same_as(&target);
    let own_parts: Vec<usize> = (0..parts.len()).filter(is_own).collect();
    let mut editor = Editor {
        root: target.root()?,
        is_whole: target.as_root().is_some(),
        capacity: model.capacity(operation.sort),
        locals,
        setup: Vec::new(),
    };
    let edits = match (&own_parts[..], &parts[..]) {
        ([position], _) => editor.around(parts, *position, joining.full)?,
        ([0, 1], [head, tail]) => vec![editor.splice(head, None, tail)?],
        ([0, 2], [head, middle, tail]) => vec![editor.splice(head, Some(middle), tail)?],
        _ => return None,
    };
    edits.first()?;
    let mut block = editor.setup;
    block.extend(edits.into_iter().map(|edit| edit.on(target.clone())));
    block.extend(length_check(target, &operation.form));
    Some(block)
}

/// A variable of the function's own has no value before its first, and is no cheaper to clear.
fn clearing(place: &Expr, locals: &Locals) -> Option<Block> {
    let outlives_function = match place.as_root()? {
        Root::Local(local) => locals[local].binding == Binding::Exclusive,
        _ => true,
    };
    outlives_function.then(|| vec![place.clone().change("clear", []).statement()])
}

/// The value in an `Option` as a place to change, if a part reads just that.
fn payload_of(option: &Expr, read: &Expr, spare_fault: Option<&Expr>) -> Option<Expr> {
    let Expr::Place(Place::Payload(optional, absent)) = read else {
        return None;
    };
    if optional.alternative.is_some() || !optional.holder.is_same_as(option) {
        return None;
    }
    let absent = match absent {
        Absent::Filled(_) => {
            let fault = caused(spare_fault?, Cause::Kind(FaultKind::Field));
            Absent::Unreachable(fault.into())
        }
        other => other.clone(),
    };
    let optional = Optional {
        holder: option.clone(),
        ..(**optional).clone()
    };
    Some(Expr::Place(Place::Payload(optional.into(), absent)))
}

fn length_check(string: Expr, form: &StringForm) -> Option<Stmt> {
    let StringForm::Convert {
        resize: Resize::Each { min, full, .. },
        ..
    } = form
    else {
        return None;
    };
    let is_short = match min {
        0 => return None,
        1 => string.method("is_empty", []),
        _ => string.method("len", []).binary(Binary::Lt, number(*min)),
    };
    let fault = caused(full, Cause::Kind(FaultKind::Range));
    Some(Stmt::when(is_short, vec![Stmt::Fail(fault)]))
}

/// A call of a method that changes a string, and may fail.
struct Edit {
    method: &'static str,
    arguments: Vec<Expr>,
    fault: Expr,
}

impl Edit {
    fn on(self, string: Expr) -> Stmt {
        let call = string.change(self.method, self.arguments);
        let checked = match &self.fault {
            Expr::Fault(fault) if fault.cause == Cause::Given => call
                .method("map_err", [closure(["kind".into()], self.fault)])
                .tried(),
            _ => call.or_fault(self.fault),
        };
        checked.statement()
    }
}

/// A slice of the string, whose offset and count have been computed.
struct Slice {
    bounds: [Expr; 2],
    length: Expr,
    filler: Option<Expr>,
    fault: Expr,
}

impl Slice {
    /// It goes before what stands after the slice, if that can fault too.
    fn check(&self) -> Stmt {
        let [offset, count] = self.bounds.clone();
        let is_inside = call(
            "rt::support::has_part",
            [self.length.clone(), offset, count],
        );
        Stmt::when(is_inside.negated(), vec![Stmt::Fail(self.fault.clone())])
    }
}

/// Computes the operands of one assignment, before any change.
struct Editor<'f> {
    root: Root,
    /// Whether the string is a variable, and no part of one.
    is_whole: bool,
    capacity: usize,
    locals: &'f mut Locals,
    setup: Block,
}

impl Editor<'_> {
    /// One that is evaluated alone may fault where it stands.
    fn operand(&mut self, name: &str, value: &Expr, is_alone: bool) -> Expr {
        let sees_change = value.mentions(&self.root) || value.has_invocation();
        if !sees_change && (is_alone || !value.can_fault()) {
            return value.clone();
        }
        self.locals.pin(name, value.clone(), &mut self.setup)
    }

    fn slice(&mut self, part: &Expr) -> Option<Slice> {
        let StringForm::Slice {
            whole,
            offset,
            count,
            filler,
            fault,
        } = form_of(part)?
        else {
            return None;
        };
        Some(Slice {
            bounds: [
                self.operand("offset", offset, false),
                self.operand("count", count, false),
            ],
            length: match filler {
                Some(_) => number(self.capacity),
                None => Expr::Length(whole.clone().into()),
            },
            filler: filler.clone(),
            fault: fault.clone(),
        })
    }

    /// The calls that add all parts to the one which is the string itself, or a slice of it.
    fn around(&mut self, parts: &[&Expr], kept: usize, full: Option<&Expr>) -> Option<Vec<Edit>> {
        let is_sliced = matches!(form_of(parts[kept]), Some(StringForm::Slice { .. }));
        let is_alone = parts.len() == 2 && self.is_whole && !is_sliced;
        let mut edits = Vec::new();
        let mut unchecked = None;
        for (position, part) in parts.iter().enumerate() {
            if position == kept {
                unchecked = self.slice(part);
                edits.extend(unchecked.as_ref().map(keeping));
                // It goes first, and then what stands before it, from the nearest on.
                edits.reverse();
                continue;
            }
            if let Some(slice) = unchecked.take_if(|_| part.can_fault()) {
                self.setup.push(slice.check());
            }
            let (methods, added) = match only_item(part) {
                Some(item) => (
                    ["push_front", "push_back"],
                    self.operand("item", item, is_alone),
                ),
                None => (["prepend", "append"], self.operand("items", part, is_alone)),
            };
            edits.push(Edit {
                method: methods[usize::from(position > kept)],
                arguments: vec![added.borrowed()],
                fault: full?.clone(),
            });
        }
        Some(edits)
    }

    /// The call for two slices of the string, with or without something between them.
    fn splice(&mut self, head: &Expr, middle: Option<&Expr>, tail: &Expr) -> Option<Edit> {
        let first = self.slice(head).filter(|slice| slice.filler.is_none())?;
        let computed = self.setup.len();
        let middle = middle.map(|items| self.operand("items", items, false));
        let second = self.slice(tail)?;
        if Effects::of(&self.setup[computed..]).faults {
            self.setup.insert(computed, first.check());
        }
        let middle = middle.unwrap_or(Expr::Array(Vec::new()));
        let [before, after] =
            [first.bounds, second.bounds].map(|bounds| Expr::Array(bounds.into()));
        Some(Edit {
            method: "splice",
            arguments: vec![before, middle.borrowed(), after],
            fault: caused(&first.fault, Cause::Given),
        })
    }
}

/// The item of a string that is written as just one.
fn only_item(string: &Expr) -> Option<&Expr> {
    match form_of(string)? {
        StringForm::Of(_, items) if items.len() == 1 => items.first(),
        StringForm::Short { item, .. } => item.as_ref(),
        _ => None,
    }
}

fn keeping(slice: &Slice) -> Edit {
    Edit {
        method: if slice.filler.is_some() {
            "keep_padded"
        } else {
            "keep"
        },
        arguments: slice.bounds.iter().chain(&slice.filler).cloned().collect(),
        fault: slice.fault.clone(),
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass::{Copies, InPlace, LiveRanges};
    use crate::testing::dump;

    const PASSES: &[crate::passes::Pass] = &[InPlace, LiveRanges, Copies];
    const HEADING: &str = "fpar in/out All Numbers, N Integer;";

    #[test]
    fn an_item_at_the_end_is_pushed() {
        let body = "start; task All := All // mkstring(N); return;";
        insta::assert_snapshot!(dump(PASSES, HEADING, body), @r"
        pub fn p(all: &mut Numbers, n: i64) -> Result<(), rt::Fault> {
            all.push_back(&n).ok_or(M_SDL.full(1))?;
            Ok(())
        }
        ");
    }

    #[test]
    fn what_reads_the_string_is_computed_before_it_changes() {
        let body = "start; task All := substring(All, 2, length(All) - 1) // mkstring(first(All)); return;";
        insta::assert_snapshot!(dump(PASSES, HEADING, body), @r"
        pub fn p(all: &mut Numbers, _n: i64) -> Result<(), rt::Fault> {
            let count = all.length() - 1;
            if !rt::support::has_part(all.length(), 1, count) {
                return Err(M_SDL.index(1));
            }
            let item = *all.at(0).ok_or(M_SDL.index(1))?;
            all.keep(1, count).ok_or(M_SDL.index(1))?;
            all.push_back(&item).ok_or(M_SDL.full(1))?;
            Ok(())
        }
        ");
    }
}

//! The nodes that stand for an idiom, spelled out with the runtime's methods.

use crate::ir::*;

pub fn fault(fault: &Fault) -> Expr {
    use sdlgen_front::model::FaultKind;
    let sheet = path(&fault.sheet);
    let line = number(fault.line);
    match fault.cause {
        Cause::Kind(FaultKind::Loop) => sheet.method("endless", [line]),
        Cause::Kind(kind) => sheet.method(kind.name(), [line]),
        Cause::Halted => sheet.method("halted", [line]),
        Cause::Given => sheet.method("fault", [path("kind"), line]),
    }
}

pub fn presence(optional: &Optional, truth: bool) -> Expr {
    let holder = optional.holder.clone();
    let option = match &optional.alternative {
        Some(alternative) => holder.method(alternative.reader.clone(), []),
        None => holder,
    };
    option.method(if truth { "is_some" } else { "is_none" }, [])
}

pub fn payload(optional: &Optional, absent: &Absent, is_written: bool) -> Expr {
    let holder = optional.holder.clone();
    let reference = match (&optional.alternative, is_written) {
        (Some(alternative), true) => holder.clone().change(alternative.writer.clone(), []),
        (Some(alternative), false) => holder.clone().method(alternative.reader.clone(), []),
        (None, true) if optional.is_boxed => holder.clone().change("as_deref_mut", []),
        (None, false) if optional.is_boxed => holder.clone().method("as_deref", []),
        (None, true) => holder.clone().change("as_mut", []),
        (None, false) => holder.clone().method("as_ref", []),
    };
    let is_option = optional.alternative.is_none();
    let is_copied = !optional.is_large && !is_written;
    match absent.clone() {
        Absent::Faults(fault) | Absent::Unreachable(fault) => match is_option && is_copied {
            true => holder.or_fault(*fault),
            false => reference.or_fault(*fault).dereferenced(),
        },
        Absent::Filled(filler) if is_copied && is_option => holder.method("unwrap_or", [*filler]),
        Absent::Filled(filler) if is_copied => {
            let copied = reference.method("copied", []);
            copied.method("unwrap_or", [*filler])
        }
        Absent::Filled(filler) => {
            let found = reference.method("unwrap_or", [filler.borrowed()]);
            found.dereferenced()
        }
    }
}

pub fn element(element: &Element, is_written: bool) -> Expr {
    let Element {
        whole,
        index,
        lookup,
        ..
    } = element.clone();
    let reference = match (lookup, is_written) {
        (Lookup::Inside, _) => return whole.method("item", [index]),
        (Lookup::Array { is_borrowed: false }, false) => return whole.method("get", [index]),
        (Lookup::Padded { filler, fault }, false) => {
            return whole.method("padded", [index, filler]).or_fault(fault);
        }
        (Lookup::Array { .. }, false) => whole.method("at", [index]),
        (Lookup::Array { .. }, true) => whole.change("get_mut", [index]),
        (Lookup::Checked(fault), false) => whole.method("at", [index]).or_fault(fault),
        (Lookup::Checked(fault), true) => whole.change("at_mut", [index]).or_fault(fault),
        (Lookup::Padded { filler, fault }, true) => {
            let grown = whole.change("reaching", [index.clone(), filler]);
            grown.method("at_mut", [index]).or_fault(fault)
        }
        (Lookup::Unreachable { method, fault }, _) => whole.method(method, [index]).or_fault(fault),
    };
    reference.dereferenced()
}

pub fn string(operation: &StringOp) -> Expr {
    match operation.form.clone() {
        StringForm::Short { code, .. } => code,
        StringForm::Of(ty, items) => call(ty.member("of"), [Expr::Array(items)]),
        StringForm::Join { ty, parts, full } => {
            let joined = call(ty.member("joined"), parts.map(Expr::borrowed));
            match full {
                Some(full) => joined.or_fault(full),
                None => joined.method("unwrap_or_default", []),
            }
        }
        StringForm::Slice {
            whole,
            offset,
            count,
            filler,
            fault,
        } => match filler {
            Some(filler) => whole.method("padded_part", [offset, count, filler]),
            None => whole.method("part", [offset, count]),
        }
        .or_fault(fault),
        StringForm::Convert {
            ty, items, resize, ..
        } => resized(ty, items, resize),
    }
}

fn resized(ty: Type, items: Expr, resize: Resize) -> Expr {
    match resize {
        Resize::Widen => call(ty.member("fitting"), [items.borrowed()]),
        Resize::Narrow { is_copy, full } => {
            let copying = if is_copy { "copied" } else { "cloned" };
            let copies = items.method("iter", []).method(copying, []);
            call(ty.member("new"), [copies]).or_fault(full)
        }
        Resize::Each {
            min,
            full,
            function,
        } => {
            let arguments = [items.borrowed(), number(min), full, function];
            call(ty.member("converted"), arguments).tried()
        }
    }
}

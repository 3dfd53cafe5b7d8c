//! Writes once what several processes of one type do.
//!
//! Each process has its own enums and `Host`, which programs rely on. So no function can serve two,
//! and their private methods go into a macro. Its parameters are the names that differ among them.

use crate::ir::*;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::SortId;

/// A macro's parameters. Each has one name in each process.
#[derive(Default)]
struct Parameters {
    /// What each is called in the macro, and in the processes.
    all: Vec<(Name, Vec<Name>)>,
    positions: HashMap<Vec<Name>, usize>,
}

impl Parameters {
    fn for_names(&mut self, names: Vec<Name>) -> Name {
        let next = self.all.len();
        let position = *self.positions.entry(names.clone()).or_insert(next);
        if position == next {
            let mut name = names[0].to_string();
            while self.all.iter().any(|(taken, _)| **taken == name) {
                name.push('_');
            }
            self.all.push((name.into(), names));
        }
        format!("${}", self.all[position].0).into()
    }
}

/// Takes the private methods that these machines have alike into a macro, and returns its definition.
pub fn share_methods(name: &Name, machines: &mut [&mut Vec<Item>]) -> Option<Item> {
    let mut versions = HashMap::<Name, Vec<(Item, Vec<Name>)>>::default();
    for item in machines.iter().flat_map(|items| items.iter()) {
        if let Some(method) = private_method(item) {
            versions
                .entry(method.clone())
                .or_default()
                .push(skeleton(item));
        }
    }
    versions.retain(|_, all| {
        all.len() == machines.len() && all.iter().all(|(skeleton, _)| *skeleton == all[0].0)
    });
    let mut parameters = Parameters::default();
    let mut methods = Vec::new();
    for item in machines[0].iter() {
        if let Some(all) = private_method(item).and_then(|method| versions.get(method)) {
            methods.push(merged(item, all, &mut parameters));
        }
    }
    methods.first()?;
    for (position, items) in machines.iter_mut().enumerate() {
        items.retain(|item| {
            private_method(item).is_none_or(|method| !versions.contains_key(method))
        });
        let arguments = parameters
            .all
            .iter()
            .map(|(_, names)| names[position].clone());
        items.push(ItemKind::MacroCall(name.clone(), arguments.collect()).into());
    }
    let parameters = parameters.all.into_iter().map(|(name, _)| name).collect();
    let definition = Item::from(ItemKind::Macro(name.clone(), parameters, methods));
    Some(
        definition
            .doc("What all processes of one type do. Each module has its own enums and `Host`."),
    )
}

fn private_method(item: &Item) -> Option<&Name> {
    match &item.kind {
        ItemKind::Function(method) if item.visibility != Visibility::Public => Some(&method.name),
        _ => None,
    }
}

/// A method without the names in its paths, and those names.
fn skeleton(method: &Item) -> (Item, Vec<Name>) {
    let mut skeleton = method.clone();
    let mut names = Vec::new();
    each_name(&mut skeleton, &mut |name| names.push(std::mem::take(name)));
    (skeleton, names)
}

/// The first version of a method, with a parameter for each name that differs in another.
fn merged(first: &Item, versions: &[(Item, Vec<Name>)], parameters: &mut Parameters) -> Item {
    let mut method = first.clone();
    let mut position = 0;
    each_name(&mut method, &mut |name| {
        let all = versions.iter().map(|(_, names)| names[position].clone());
        let all: Vec<Name> = all.collect();
        if all.iter().any(|other| other != name) {
            *name = parameters.for_names(all);
        }
        position += 1;
    });
    method
}

type Visitor<'v> = &'v mut dyn FnMut(&mut Name);

/// Visits the names in a method's paths. It also erases the sorts, which only earlier passes need.
fn each_name(method: &mut Item, visitor: Visitor<'_>) {
    let ItemKind::Function(function) = &mut method.kind else {
        return;
    };
    let parameters = function.parameters.iter_mut().map(|(_, ty)| ty);
    let annotations = function
        .locals
        .0
        .iter_mut()
        .flat_map(|local| &mut local.annotation);
    for ty in parameters.chain(&mut function.result).chain(annotations) {
        in_type(ty, visitor);
    }
    in_patterns_of(&mut function.body, visitor);
    each_stmt_mut(&mut function.body, &mut |stmt| {
        stmt.exprs_mut(&mut |expr| expr.visit_mut(&mut |part| in_expr(part, visitor)));
    });
}

fn in_path(path: &mut Path, visitor: Visitor<'_>) {
    for segment in &mut path.0 {
        visitor(&mut segment.name);
        for argument in &mut segment.arguments {
            in_type(argument, visitor);
        }
    }
}

fn in_type(ty: &mut Type, visitor: Visitor<'_>) {
    match ty {
        Type::Path(path) => in_path(path, visitor),
        Type::Reference(inner) | Type::Mutable(inner) => in_type(inner, visitor),
        _ => {}
    }
}

fn in_pattern(pattern: &mut Pattern, visitor: Visitor<'_>) {
    pattern.visit_mut(&mut |part| {
        if let Pattern::Variant(path, _)
        | Pattern::Struct(path, ..)
        | Pattern::Alternative(path, _) = part
        {
            in_path(path, visitor);
        }
    });
}

fn in_patterns_of(block: &mut Block, visitor: Visitor<'_>) {
    each_stmt_mut(block, &mut |stmt| match stmt {
        Stmt::Let(pattern, _) | Stmt::LetElse(pattern, ..) => in_pattern(pattern, visitor),
        Stmt::Match(_, arms) => arms
            .iter_mut()
            .for_each(|arm| in_pattern(&mut arm.pattern, visitor)),
        _ => {}
    });
}

fn in_expr(expr: &mut Expr, visitor: Visitor<'_>) {
    match expr {
        Expr::Path(path) | Expr::Call(path, _) | Expr::Struct(path, _) => in_path(path, visitor),
        Expr::Matches(_, pattern) | Expr::Let(pattern, _) => in_pattern(pattern, visitor),
        Expr::Block(block) => in_patterns_of(block, visitor),
        Expr::IsPresent(optional) | Expr::Place(Place::Payload(optional, _)) => {
            if let Some(alternative) = &mut optional.alternative {
                in_path(&mut alternative.variant, visitor);
            }
        }
        Expr::Place(Place::Element(element)) => element.sort = SortId::default(),
        Expr::String(operation) => {
            operation.sort = SortId::default();
            match &mut operation.form {
                StringForm::Of(ty, _) | StringForm::Join { ty, .. } => in_type(ty, visitor),
                StringForm::Convert { ty, from, .. } => {
                    *from = SortId::default();
                    in_type(ty, visitor);
                }
                StringForm::Short { .. } | StringForm::Slice { .. } => {}
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_differs_is_a_parameter_and_other_differences_stay_apart() {
        let methods = |timer: &str, count: usize| {
            let alike = Function::new("timer").returning(path(timer));
            let unlike = Function::new("count").returning(number(count));
            vec![Item::from(alike), unlike.into()]
        };
        let mut first = methods("Input::T1", 1);
        let mut second = methods("Input::T2", 2);
        let definition = share_methods(&"shared".into(), &mut [&mut first, &mut second]);
        let items = [
            definition.unwrap(),
            Item::inherent(&"Second".into(), second),
        ];
        insta::assert_snapshot!(crate::print::file(&[], &items).unwrap(), @r"
        /// What all processes of one type do. Each module has its own enums and `Host`.
        macro_rules! shared {
            ($T1:ident) => {
                fn timer() {
                    Input::$T1
                }
            }
        }

        impl Second {
            fn count() {
                2
            }
            shared!(T2);
        }
        ");
    }
}

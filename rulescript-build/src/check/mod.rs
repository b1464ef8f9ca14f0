//! Resolves names and infers types, for a whole rule directory at once.

mod expr;
mod item;
mod plan;
mod scope;
mod size;
mod substitute;
mod suggest;
mod unify;
mod width;
mod work;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use crate::ir::Rule;
use crate::source::{self, Source};
use crate::syntax::{self, ast};
use crate::{Diagnostic, Error, Location, limits};
use scope::{Operators, is_capitalized};
use size::Sizes;
pub(crate) use width::infer_widths;
use work::Work;

/// An operator's item, and its definition.
type Definition<'a> = (&'a ast::Item, &'a ast::Operator);

static PRELUDE: LazyLock<(Operators, Sizes)> = LazyLock::new(|| {
    let source = Source::named("prelude.rules", include_str!("../prelude.rules"));
    let items = syntax::parse(&[source]).expect("the prelude parses");
    let mut checker = Checker::default();
    checker.directory(&items, true);
    assert!(
        checker.checked.errors.is_empty(),
        "the prelude is well typed"
    );
    (checker.operators, checker.sizes)
});

/// A rule directory after checking.
#[derive(Default)]
pub(crate) struct Checked {
    /// Every rule instance, in source order.
    pub instances: Vec<Result<Rule, InvalidRule>>,
    pub errors: Vec<Diagnostic>,
}

pub(crate) struct InvalidRule {
    pub name: String,
    pub location: Location,
}

impl Checked {
    fn into_rules(self) -> Result<Vec<Rule>, Error> {
        if !self.errors.is_empty() {
            return Err(Error::Invalid(self.errors));
        }
        Ok(self.instances.into_iter().flatten().collect())
    }
}

/// Parses and checks the text of one rule file.
pub fn check_text(text: &str) -> Result<Vec<Rule>, Error> {
    check(&[Source::named("input.rules", text)])?.into_rules()
}

/// Parses and checks files and directories, which together form one rule directory.
pub fn check_paths(paths: &[PathBuf]) -> Result<Vec<Rule>, Error> {
    check(&source::read(paths)?)?.into_rules()
}

/// Fails only where a file does not parse. Other errors make single rules invalid.
pub(crate) fn check(sources: &[Arc<Source>]) -> Result<Checked, Error> {
    syntax::on_large_stack(|| {
        let items = syntax::parse(sources)?;
        let (operators, sizes) = PRELUDE.clone();
        let mut checker = Checker {
            operators,
            sizes,
            ..Checker::default()
        };
        checker.directory(&items, false);
        Ok(checker.checked)
    })
}

#[derive(Default)]
struct Checker {
    operators: Operators,
    sizes: Sizes,
    checked: Checked,
    reported: HashSet<(PathBuf, usize, String)>,
    work: Work,
}

fn defined_twice(name: &ast::Name, first: &ast::Name) -> Diagnostic {
    let message = format!(
        "`{}` is defined twice; it is also at {}",
        name.text,
        first.span.location()
    );
    Diagnostic::new(&name.span, message)
        .related(&first.span, "first defined here")
        .help("rename or delete one of them".to_owned())
}

fn directory_too_large(at: &ast::Name, unchecked: &str) -> Diagnostic {
    let message = "the rule directory is too large once its operators and types are written out";
    let limit = limits::DIRECTORY_NODES;
    Diagnostic::new(&at.span, message).help(format!(
        "the limit is {limit} nodes; {unchecked} was checked"
    ))
}

impl Checker {
    /// The instances of a rule tend to share their mistakes, which are reported once.
    fn report(&mut self, errors: impl IntoIterator<Item = Diagnostic>) {
        for error in errors {
            let identity = (
                error.location().file,
                error.offset(),
                error.message().to_owned(),
            );
            if self.reported.insert(identity) {
                self.checked.errors.push(error);
            }
        }
    }

    fn directory(&mut self, items: &[ast::Item], in_prelude: bool) {
        let declared = self.declare_operators(items);
        let definitions = self.in_order_of_use(declared);
        self.weigh(&definitions, items);
        for (item, operator) in definitions {
            let name = &item.name;
            let nodes = self.sizes.of_operator(name);
            let checked = self.within_limits(name, nodes, |operators, work| {
                item::operator(operators, work, item, operator, in_prelude)
            });
            match checked {
                Ok(it) => drop(self.operators.insert(name.text.clone(), Some(Arc::new(it)))),
                Err(errors) => self.report(errors),
            }
        }
        self.rules(items);
    }

    /// Refuses a directory whose text shows it to be too large, before any of it is written out.
    fn weigh(&mut self, definitions: &[Definition], items: &[ast::Item]) {
        for (item, operator) in definitions {
            self.sizes.define(&item.name, operator);
        }
        let sizes = &self.sizes;
        let operators = (definitions.iter()).map(|(it, _)| (&it.name, sizes.of_operator(&it.name)));
        let rules = items.iter().filter_map(|item| match &item.kind {
            ast::ItemKind::Rule(rule) => Some((&item.name, rule)),
            ast::ItemKind::Operator(_) => None,
        });
        let instances = rules.flat_map(|(name, rule)| {
            let operators = rule.operators().into_iter();
            operators.map(move |operator| (name, sizes.of_instance(rule, operator)))
        });
        let (mut total, mut first_too_large) = (0, None);
        let last = operators.chain(instances).find(|(name, nodes)| {
            if *nodes > limits::EXPANDED_NODES {
                first_too_large.get_or_insert(*name);
            }
            total += limits::EXPANDED_NODES.min(*nodes);
            total > limits::DIRECTORY_NODES
        });
        if let Some((last, _)) = last {
            self.work.add(total);
            self.report(first_too_large.map(item::too_large));
            self.report([directory_too_large(last, "nothing")]);
        }
    }

    /// Checks an item of at least so many nodes, unless it or the directory is too large. The
    /// latter is reported once.
    fn within_limits<T>(
        &mut self,
        name: &ast::Name,
        nodes: usize,
        check: impl FnOnce(&Operators, &Work) -> Result<T, Vec<Diagnostic>>,
    ) -> Result<T, Vec<Diagnostic>> {
        if self.work.is_past_limit() {
            return Err(Vec::new());
        } else if nodes > limits::EXPANDED_NODES {
            return Err(vec![item::too_large(name)]);
        }
        let checked = check(&self.operators, &self.work);
        if self.work.is_past_limit() {
            return Err(vec![directory_too_large(name, "nothing after this")]);
        }
        checked
    }

    /// Puts each operator after those that it uses, and reports those that have no such place.
    fn in_order_of_use<'a>(&mut self, mut pending: Vec<Definition<'a>>) -> Vec<Definition<'a>> {
        let mut ordered = Vec::new();
        loop {
            let unplaced: HashSet<&str> = pending.iter().map(|(it, _)| &*it.name.text).collect();
            let is_unplaced = |name: &ast::Name| unplaced.contains(&*name.text);
            let (waiting, ready): (Vec<_>, Vec<_>) =
                (pending.into_iter()).partition(|(_, it)| it.body.mentions(&is_unplaced));
            if ready.is_empty() {
                self.report(waiting.iter().map(|(item, _)| {
                    let message =
                        format!("`{}` uses itself, or an operator that does", item.name.text);
                    Diagnostic::new(&item.name.span, message)
                }));
                return ordered;
            }
            ordered.extend(ready);
            pending = waiting;
        }
    }

    fn declare_operators<'a>(&mut self, items: &'a [ast::Item]) -> Vec<Definition<'a>> {
        let mut declared: Vec<Definition> = Vec::new();
        for item in items {
            let (ast::ItemKind::Operator(operator), name) = (&item.kind, &item.name) else {
                continue;
            };
            if let Some((first, _)) = declared
                .iter()
                .find(|(other, _)| other.name.text == name.text)
            {
                self.report([defined_twice(name, &first.name)]);
            } else if plan::BUILT_IN.contains(&name.text.as_str())
                || self.operators.contains_key(&name.text)
            {
                self.report([Diagnostic::new(
                    &name.span,
                    format!("`{}` is already an operator of the language", name.text),
                )]);
            } else if !is_capitalized(name) {
                self.report([Diagnostic::new(
                    &name.span,
                    "an operator's name starts with a capital",
                )]);
            } else {
                self.operators.insert(name.text.clone(), None);
                declared.push((item, operator));
            }
        }
        declared
    }

    fn rules(&mut self, items: &[ast::Item]) {
        let mut rule_names: HashMap<&str, &ast::Name> = HashMap::new();
        for item in items {
            let ast::ItemKind::Rule(rule) = &item.kind else {
                continue;
            };
            let first = *rule_names.entry(&item.name.text).or_insert(&item.name);
            let operators = rule.operators();
            for (index, operator) in operators.iter().enumerate() {
                let name = match operator {
                    Some(operator) => format!("{}[{}]", item.name.text, operator.text),
                    None => item.name.text.clone(),
                };
                let repeated = operator.filter(|this| {
                    operators[..index]
                        .iter()
                        .flatten()
                        .any(|o| o.text == this.text)
                });
                let checked = if !std::ptr::eq(first, &item.name) {
                    Err(vec![defined_twice(&item.name, first)])
                } else if let Some(repeated) = repeated {
                    Err(vec![Diagnostic::new(
                        &repeated.span,
                        format!("`{}` is listed twice", repeated.text),
                    )])
                } else {
                    let nodes = self.sizes.of_instance(rule, *operator);
                    self.within_limits(&item.name, nodes, |operators, work| {
                        item::rule(operators, work, item, rule, *operator, &name)
                    })
                };
                let instance = checked.map_err(|errors| {
                    self.report(errors);
                    InvalidRule {
                        name,
                        location: item.name.span.location(),
                    }
                });
                self.checked.instances.push(instance);
            }
        }
    }
}

//! Resolves names and infers types, for a whole rule directory at once.

mod expr;
mod item;
mod plan;
mod scope;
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
pub(crate) use width::infer_widths;
use work::Work;

static PRELUDE: LazyLock<Operators> = LazyLock::new(|| {
    let source = Source::named("prelude.rules", include_str!("../prelude.rules"));
    let items = syntax::parse(&[source]).expect("the prelude parses");
    let mut checker = Checker::default();
    checker.operators(&items, true);
    assert!(
        checker.checked.errors.is_empty(),
        "the prelude is well typed"
    );
    checker.operators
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
        let mut checker = Checker {
            operators: PRELUDE.clone(),
            ..Checker::default()
        };
        checker.operators(&items, false);
        checker.rules(&items);
        Ok(checker.checked)
    })
}

#[derive(Default)]
struct Checker {
    operators: Operators,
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

    /// Checks an item, unless the directory has proved too large. That is reported once.
    fn within_limit<T>(
        &mut self,
        item: &ast::Item,
        check: impl FnOnce(&Operators, &Work) -> Result<T, Vec<Diagnostic>>,
    ) -> Result<T, Vec<Diagnostic>> {
        if self.work.is_past_limit() {
            return Err(Vec::new());
        }
        let checked = check(&self.operators, &self.work);
        if self.work.is_past_limit() {
            let message =
                "the rule directory is too large once its operators and types are written out";
            let help = format!(
                "the limit is {} nodes; nothing after this was checked",
                limits::DIRECTORY_NODES
            );
            return Err(vec![Diagnostic::new(&item.name.span, message).help(help)]);
        }
        checked
    }

    /// Checks each operator after those that it uses.
    fn operators(&mut self, items: &[ast::Item], in_prelude: bool) {
        let mut pending = self.declare_operators(items);
        while !pending.is_empty() {
            let unchecked: HashSet<&str> = pending
                .iter()
                .map(|(item, _)| item.name.text.as_str())
                .collect();
            let (ready, waiting): (Vec<_>, Vec<_>) =
                pending.into_iter().partition(|(_, operator)| {
                    let mut is_ready = true;
                    operator.body.for_each_name(&mut |name| {
                        is_ready &= !unchecked.contains(name.text.as_str())
                    });
                    is_ready
                });
            if ready.is_empty() {
                return self.report(waiting.iter().map(|(item, _)| {
                    let message =
                        format!("`{}` uses itself, or an operator that does", item.name.text);
                    Diagnostic::new(&item.name.span, message)
                }));
            }
            for (item, operator) in ready {
                let checked = self.within_limit(item, |operators, work| {
                    item::operator(operators, work, item, operator, in_prelude)
                });
                match checked {
                    Ok(checked) => drop(
                        self.operators
                            .insert(item.name.text.clone(), Some(Arc::new(checked))),
                    ),
                    Err(errors) => self.report(errors),
                }
            }
            pending = waiting;
        }
    }

    fn declare_operators<'a>(
        &mut self,
        items: &'a [ast::Item],
    ) -> Vec<(&'a ast::Item, &'a ast::Operator)> {
        let mut declared: Vec<(&ast::Item, &ast::Operator)> = Vec::new();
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
            let operators = match &rule.instances {
                Some(instances) => instances.operators.iter().map(Some).collect(),
                None => vec![None],
            };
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
                    self.within_limit(item, |operators, work| {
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

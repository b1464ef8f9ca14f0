//! Prints each rule as an `OptimizerRule` whose steps are calls to `rulescript-datafusion`.

use heck::ToSnakeCase;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use syn::{Ident, Item, Stmt, parse_quote};

use super::output::MARKER;
use super::{Deployed, Emitter, File, names};
use crate::ir::Rule;
use crate::lower::{Form, Holds, Kind, Op, Operand, Place, Program, Register};
use crate::{Config, Error};

/// Starts a doc attribute that is to be printed as a plain comment, which syn cannot hold.
const COMMENT: &str = "@comment";

pub struct DataFusion;

/// What the driver wants to know before it runs a program, whether generated or interpreted.
impl Program {
    /// The kinds that it tests the root's first two inputs for.
    pub fn input_kinds(&self) -> [Option<Kind>; 2] {
        [0, 1].map(|index| {
            self.steps.iter().find_map(|step| match step.op {
                Op::Node { at, kind } if at == Place::Input(Register(0), index) => Some(kind),
                _ => None,
            })
        })
    }

    /// Whether it checks a `references` constraint.
    pub fn needs_foreign_keys(&self) -> bool {
        (self.steps.iter()).any(|step| matches!(step.op, Op::References { .. }))
    }
}

impl Emitter for DataFusion {
    fn supports(&self, program: &Program) -> Result<(), String> {
        match program
            .kinds()
            .into_iter()
            .find(|kind| matches!(kind, Kind::IntersectAll | Kind::ExceptAll))
        {
            Some(kind) => Err(format!(
                "DataFusion has no `{kind:?}`: it plans that SQL as a semi or anti join, which ignores multiplicities"
            )),
            None => Ok(()),
        }
    }

    fn emit(&self, rules: &[Deployed], _: &Config) -> Result<Vec<File>, Error> {
        let names = names::type_names(rules, |name| {
            ["Self", "Some", "None", "Option", "Vec"].contains(&name)
        })?;
        let types: Vec<Ident> = names.iter().map(|name| format_ident!("{name}")).collect();
        let mut items: Vec<Item> = vec![
            parse_quote! { use ::rulescript_datafusion::support as rs; },
            parse_quote! {
                /// Every rule, as one optimizer pass. The `#[explore]` rules are off until chosen.
                pub fn rule_set() -> rs::RuleSet {
                    rs::RuleSet::new([#(rs::shared(#types)),*])
                }
            },
            parse_quote! {
                /// The normalizing rules, each as an optimizer pass of its own.
                #[allow(dead_code)]
                pub fn rules() -> Vec<rs::SharedOptimizerRule> {
                    rule_set().split()
                }
            },
        ];
        items.extend(
            rules
                .iter()
                .zip(&types)
                .flat_map(|(rule, name)| rule_items(rule, name)),
        );
        let printed: Vec<String> = items.into_iter().map(print).collect();
        let text = format!(
            "// {MARKER}. Edit the rules, not this file.\n\n{}",
            printed.join("\n")
        );
        Ok(vec![File {
            path: "rules.rs".into(),
            text,
        }])
    }
}

fn print(item: Item) -> String {
    let mut text = String::new();
    for line in prettyplease::unparse(&parse_quote!(#item)).lines() {
        match line
            .trim_start()
            .strip_prefix("///")
            .and_then(|doc| doc.strip_prefix(COMMENT))
        {
            Some(comment) => text += &format!("\n        //{comment}\n"),
            None => text += &format!("{line}\n"),
        }
    }
    text
}

/// The rule's doc comment, with nothing in it that rustdoc would compile as a test.
fn documentation(rule: &Rule) -> Vec<String> {
    let is_layout = |c: char| c.is_whitespace() || c == '>';
    let prose = rule.doc.iter().map(|line| {
        let line = names::printable(line)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        line.trim_start_matches(is_layout)
            .replace("```", r"\`\`\`")
            .replace("~~~", r"\~\~\~")
    });
    let source = format!(
        "Proved from `{}:{}`.",
        names::printable(&rule.location.relative),
        rule.location.line
    );
    let separator = (!rule.doc.is_empty()).then(String::new);
    let listing = [
        "```text".to_owned(),
        rule.show(&rule.written).to_string(),
        "```".to_owned(),
        String::new(),
        source,
    ];
    prose
        .chain(separator)
        .chain(listing)
        .map(|line| format!(" {line}").trim_end().to_owned())
        .collect()
}

fn rule_items(deployed: &Deployed, type_name: &Ident) -> [Item; 3] {
    let (rule, program) = (deployed.proved.rule(), &deployed.program);
    let (name, doc, explores) = (&rule.name, documentation(rule), rule.explore);
    let root = operand(&Operand::MaybeKind(program.root()), &[]);
    let operators = Vec::from_iter(program.operators());
    let operators = (!operators.is_empty())
        .then(|| quote! { fn operators(&self) -> Vec<&str> { vec![#(#operators),*] } });
    let inputs = (program.input_kinds() != [None, None]).then(|| {
        let kinds = (program.input_kinds()).map(|kind| operand(&Operand::MaybeKind(kind), &[]));
        quote! { fn inputs(&self) -> [Option<rs::Kind>; 2] { [#(#kinds),*] } }
    });
    let metadata = (program.needs_foreign_keys())
        .then(|| quote! { fn needs_metadata(&self) -> bool { true } });
    let steps = statements(program);
    [
        parse_quote! {
            #(#[doc = #doc])*
            #[derive(Clone, Copy, Debug, Default)]
            pub struct #type_name;
        },
        parse_quote! {
            impl rs::OptimizerRule for #type_name {
                fn name(&self) -> &str { #name }
                fn rewrite(&self, plan: rs::LogicalPlan, config: &dyn rs::OptimizerConfig) -> rs::Rewritten {
                    rs::rewrite(self, plan, config)
                }
            }
        },
        parse_quote! {
            impl rs::Rule for #type_name {
                fn root(&self) -> Option<rs::Kind> { #root }
                #inputs
                fn explores(&self) -> bool { #explores }
                #metadata
                #operators
                fn apply(&self, cx: &mut rs::Match<'_>) -> rs::Step<rs::LogicalPlan> { #(#steps)* }
            }
        },
    ]
}

fn statements(program: &Program) -> Vec<Stmt> {
    let is_reserved =
        |name: &str| ["cx", "rs", "gen"].contains(&name) || syn::parse_str::<Ident>(name).is_err();
    let variables = names::variable_names(program, str::to_owned, is_reserved);
    let variables: Vec<Option<Ident>> = variables
        .iter()
        .map(|name| name.as_ref().map(|name| format_ident!("{name}")))
        .collect();
    let statements = program
        .steps
        .iter()
        .zip(&variables)
        .map(|(step, variable)| {
            let method = format_ident!("{}", step.op.name().to_snake_case());
            let arguments = step
                .op
                .operands()
                .into_iter()
                .map(|argument| operand(&argument, &variables));
            let call = quote! { cx.#method(#(#arguments),*) };
            let comment = step.comment.iter().map(|text| format!("{COMMENT} {text}"));
            match (step.op.holds(), variable) {
                (Holds::Replacement, _) => {
                    Stmt::Expr(parse_quote! { #(#[doc = #comment])* #call }, None)
                }
                (_, Some(variable)) => {
                    parse_quote! { #(#[doc = #comment])* let #variable = #call?; }
                }
                (_, None) => parse_quote! { #(#[doc = #comment])* #call?; },
            }
        });
    statements.collect()
}

fn operand(value: &Operand, variables: &[Option<Ident>]) -> TokenStream {
    let variant = |value: &dyn std::fmt::Debug| format_ident!("{}", format!("{value:?}"));
    let nested = |value: Operand| operand(&value, variables);
    match value {
        Operand::Register(register) => {
            let variable = &variables[register.0];
            quote! { #variable }
        }
        Operand::Place(Place::Root) => quote! { rs::Place::Root },
        Operand::Place(Place::Input(node, index)) => {
            let (node, index) = (
                nested(Operand::Register(*node)),
                nested(Operand::Index(*index)),
            );
            quote! { #node.input(#index) }
        }
        Operand::Kind(kind) => {
            let kind = variant(kind);
            quote! { rs::Kind::#kind }
        }
        Operand::MaybeKind(None) => quote! { None },
        Operand::MaybeKind(Some(kind)) => {
            let kind = nested(Operand::Kind(*kind));
            quote! { Some(#kind) }
        }
        Operand::Form(Form::Number(value)) => {
            let value = Literal::i64_unsuffixed(*value);
            quote! { rs::Form::Number(#value) }
        }
        Operand::Form(form) => {
            let form = variant(form);
            quote! { rs::Form::#form }
        }
        Operand::Property(property) => {
            let property = variant(property);
            quote! { rs::Property::#property }
        }
        Operand::Index(index) => {
            let index = Literal::usize_unsuffixed(*index);
            quote! { #index }
        }
        Operand::Name(name) => quote! { #name },
        Operand::List(items) => {
            let items = items.iter().cloned().map(nested);
            quote! { &[#(#items),*] }
        }
    }
}

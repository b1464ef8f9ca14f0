//! Builds the syntax tree from pest's pairs.

use std::sync::{Arc, LazyLock};

use pest::iterators::Pairs;
use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::ast::{self, Binary, Name, Term, TermKind};
use super::{Rule, is_space, measure};
use crate::ir::{Arithmetic, Comparison, Test};
use crate::source::{Source, Span};

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    PrattParser::new()
        .op(Op::infix(Rule::or, Assoc::Left))
        .op(Op::infix(Rule::and, Assoc::Left))
        .op(Op::prefix(Rule::not))
        .op(Op::postfix(Rule::test))
        .op(Op::infix(Rule::comparison, Assoc::Left))
        .op(Op::infix(Rule::sum, Assoc::Left))
        .op(Op::infix(Rule::product, Assoc::Left))
});

pub fn items(source: &Arc<Source>, pairs: Pairs<'_, Rule>) -> Vec<ast::Item> {
    let builder = Builder { source };
    let mut previous_end = 0;
    pairs
        .flat_map(|file| all(&file, &[Rule::item]))
        .map(|pair| {
            let item = builder.item(&pair, previous_end);
            previous_end = pair.as_span().end();
            item
        })
        .collect()
}

fn all<'a>(pair: &Pair<'a>, rules: &'static [Rule]) -> impl Iterator<Item = Pair<'a>> + use<'a> {
    pair.clone()
        .into_inner()
        .filter(|child| rules.contains(&child.as_rule()))
}

/// The children that the grammar guarantees.
fn exactly<'a, const N: usize>(pair: &Pair<'a>, rules: &'static [Rule]) -> [Pair<'a>; N] {
    let children: Vec<_> = all(pair, rules).collect();
    children
        .try_into()
        .expect("the grammar fixes the number of children")
}

/// `(x)` is `x`, in terms, types and patterns alike.
fn unwrap_single<T>(parts: Vec<T>, tuple: impl FnOnce(Vec<T>) -> T) -> T {
    <[T; 1]>::try_from(parts).map_or_else(tuple, |[only]| only)
}

/// The doc comments in the text before an item.
fn doc_lines(text: &str) -> Vec<String> {
    let comments = measure::tokens(text).filter_map(|(_, token)| token.strip_prefix("///"));
    let lines = comments.filter(|line| !line.starts_with('/')).map(|line| {
        let line = line.replace(is_space, " ");
        line.strip_prefix(' ')
            .unwrap_or(&line)
            .trim_end()
            .to_owned()
    });
    lines.collect()
}

const TYPE: &[Rule] = &[Rule::name, Rule::tuple_type];

struct Builder<'a> {
    source: &'a Arc<Source>,
}

impl Builder<'_> {
    fn span(&self, pair: &Pair) -> Span {
        let start = pair.as_span().start();
        Span::new(self.source, start..start + pair.as_str().trim_end().len())
    }

    fn name(&self, pair: &Pair) -> Name {
        Name {
            text: pair.as_str().to_owned(),
            span: self.span(pair),
        }
    }

    fn own_name(&self, pair: &Pair) -> Name {
        let name = all(pair, &[Rule::name]).next();
        self.name(&name.expect("the grammar gives this a name"))
    }

    fn listed_names(&self, pair: &Pair) -> Vec<Name> {
        let names = all(pair, &[Rule::names]).flat_map(|list| all(&list, &[Rule::name]));
        names.map(|name| self.name(&name)).collect()
    }

    fn item(&self, pair: &Pair, previous_end: usize) -> ast::Item {
        let [body] = exactly(pair, &[Rule::rewrite, Rule::operator]);
        ast::Item {
            doc: doc_lines(&self.source.text[previous_end..body.as_span().start()]),
            attributes: all(pair, &[Rule::attribute])
                .map(|a| ast::Attribute {
                    name: self.own_name(&a),
                    arguments: self.listed_names(&a),
                })
                .collect(),
            name: self.own_name(&body),
            kind: match body.as_rule() {
                Rule::rewrite => ast::ItemKind::Rule(self.rule(&body)),
                _ => ast::ItemKind::Operator(self.operator(&body)),
            },
        }
    }

    fn rule(&self, pair: &Pair) -> ast::Rule {
        let [from, to] = exactly(pair, &[Rule::term]).map(|side| self.term(side));
        ast::Rule {
            instances: all(pair, &[Rule::instances])
                .next()
                .map(|clause| ast::Instances {
                    placeholder: self.own_name(&clause),
                    operators: self.listed_names(&clause),
                }),
            from,
            to,
            constraints: all(pair, &[Rule::constraints])
                .flat_map(|clause| all(&clause, &[Rule::forall, Rule::term]))
                .map(|constraint| self.primary(constraint))
                .collect(),
        }
    }

    fn operator(&self, pair: &Pair) -> ast::Operator {
        let [parameters, row, body] = exactly(pair, &[Rule::parameters, Rule::bag, Rule::term]);
        ast::Operator {
            parameters: all(&parameters, &[Rule::parameter])
                .map(|p| self.parameter(&p))
                .collect(),
            row: self.ty(&row),
            body: self.term(body),
        }
    }

    fn parameter(&self, pair: &Pair) -> ast::Parameter {
        let parts: Vec<_> = all(pair, &[Rule::name, Rule::tuple_type, Rule::bag]).collect();
        ast::Parameter {
            name: self.name(&parts[0]),
            is_bag: parts[1].as_rule() == Rule::bag,
            ty: self.ty(&parts[1]),
            result: parts.get(2).map(|result| self.ty(result)),
        }
    }

    /// A type, or the row type of a `Bag<...>`.
    fn ty(&self, pair: &Pair) -> ast::Type {
        match pair.as_rule() {
            Rule::name => ast::Type::Named(self.name(pair)),
            _ => unwrap_single(
                all(pair, TYPE).map(|part| self.ty(&part)).collect(),
                ast::Type::Tuple,
            ),
        }
    }

    fn pattern(&self, pair: &Pair) -> ast::Pattern {
        if pair.as_rule() == Rule::name {
            return ast::Pattern::Name(self.name(pair));
        }
        let parts = all(pair, &[Rule::name, Rule::patterns]).map(|part| self.pattern(&part));
        unwrap_single(parts.collect(), ast::Pattern::Tuple)
    }

    fn term(&self, pair: Pair) -> Term {
        PRECEDENCE
            .map_primary(|primary| self.primary(primary))
            .map_prefix(|not, operand| Term {
                span: self.span(&not).to(&operand.span),
                kind: TermKind::Not(Box::new(operand)),
            })
            .map_postfix(|operand, suffix| Term {
                span: operand.span.to(&self.span(&suffix)),
                kind: TermKind::Is(test(&suffix), Box::new(operand)),
            })
            .map_infix(|left, operator, right| Term {
                span: left.span.to(&right.span),
                kind: TermKind::Binary(binary(&operator), Box::new(left), Box::new(right)),
            })
            .parse(pair.into_inner())
    }

    fn terms(&self, pair: &Pair) -> Vec<Term> {
        all(pair, &[Rule::term])
            .map(|term| self.term(term))
            .collect()
    }

    fn boxed_terms<const N: usize>(&self, pair: &Pair) -> [Box<Term>; N] {
        exactly(pair, &[Rule::term]).map(|term| Box::new(self.term(term)))
    }

    fn primary(&self, pair: Pair) -> Term {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::lambda => {
                let [patterns] = exactly(&pair, &[Rule::patterns]);
                let [body] = self.boxed_terms(&pair);
                TermKind::Lambda(self.pattern(&patterns), body)
            }
            Rule::forall => {
                let [body] = self.boxed_terms(&pair);
                TermKind::Forall(body)
            }
            Rule::conditional => {
                let [condition, then, otherwise] = self.boxed_terms(&pair);
                TermKind::If(condition, then, otherwise)
            }
            Rule::boolean => TermKind::Bool(pair.as_str().eq_ignore_ascii_case("true")),
            Rule::null => TermKind::Null,
            Rule::number => TermKind::Number(pair.as_str().to_owned()),
            Rule::named => {
                let name = self.own_name(&pair);
                match all(&pair, &[Rule::arguments, Rule::bag]).next() {
                    None => TermKind::Name(name),
                    Some(bag) if bag.as_rule() == Rule::bag => {
                        TermKind::Annotated(name, self.ty(&bag))
                    }
                    Some(arguments) => {
                        let kind = TermKind::Call(name, self.terms(&arguments));
                        match all(&arguments, &[Rule::distinct]).next() {
                            Some(_) => TermKind::Distinct(Box::new(Term {
                                kind,
                                span: span.clone(),
                            })),
                            None => kind,
                        }
                    }
                }
            }
            Rule::tuple => {
                let tuple = |parts| Term {
                    kind: TermKind::Tuple(parts),
                    span: span.clone(),
                };
                unwrap_single(self.terms(&pair), tuple).kind
            }
            _ => return self.term(pair),
        };
        Term { kind, span }
    }
}

fn test(pair: &Pair) -> Test {
    let negated = all(pair, &[Rule::not]).next().is_some();
    let [value] = exactly(pair, &[Rule::null, Rule::boolean]);
    match (value.as_str().to_ascii_lowercase().as_str(), negated) {
        ("null", false) => Test::Null,
        ("null", true) => Test::NotNull,
        ("true", false) => Test::True,
        ("true", true) => Test::NotTrue,
        (_, false) => Test::False,
        (_, true) => Test::NotFalse,
    }
}

fn binary(pair: &Pair) -> Binary {
    match (pair.as_rule(), pair.as_str()) {
        (Rule::and, _) => Binary::And,
        (Rule::or, _) => Binary::Or,
        (_, "+") => Binary::Arithmetic(Arithmetic::Add),
        (_, "-") => Binary::Arithmetic(Arithmetic::Subtract),
        (_, "*") => Binary::Arithmetic(Arithmetic::Multiply),
        (_, "=") => Binary::Compare(Comparison::Equal),
        (_, "<=>") => Binary::Compare(Comparison::NullSafeEqual),
        (_, "<") => Binary::Compare(Comparison::Less),
        (_, "<=") => Binary::Compare(Comparison::LessOrEqual),
        (_, ">") => Binary::Compare(Comparison::Greater),
        (_, ">=") => Binary::Compare(Comparison::GreaterOrEqual),
        _ => Binary::Compare(Comparison::NotEqual),
    }
}

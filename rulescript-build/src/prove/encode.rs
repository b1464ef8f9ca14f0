//! Writes axioms as Z3 terms.

use rustc_hash::FxHashMap;
use z3::ast::{Ast, Bool, Dynamic, Real, quantifier_const};
use z3::{DatatypeAccessor, DatatypeBuilder, DatatypeSort, FuncDecl, Pattern};

use super::axiom::Axiom;
use super::term::{Function, Op, Sort, Term};
use crate::ir::{Rule, SymbolId};

/// What an instance of an axiom costs beyond the terms that led to it. Z3 makes those that cost up
/// to 10 at once, and the others only when it has nothing else to do, so the search is by breadth.
pub const GENERATION_COST: u32 = 5;

/// The datatypes of SQL's `Bool` and `Num`. The first variant of each is NULL.
pub struct Datatypes {
    truth: DatatypeSort,
    num: DatatypeSort,
}

impl Datatypes {
    pub fn new() -> Datatypes {
        let truth = DatatypeBuilder::new("Truth").variant("unknown", vec![]);
        let num = DatatypeBuilder::new("Num").variant("no_number", vec![]);
        let value = ("value", DatatypeAccessor::Sort(z3::Sort::real()));
        Datatypes {
            truth: truth.variant("no", vec![]).variant("yes", vec![]).finish(),
            num: num.variant("number", vec![value]).finish(),
        }
    }

    fn truth(&self, value: Option<bool>) -> Dynamic {
        self.truth.variants[value.map_or(0, |v| 1 + usize::from(v))]
            .constructor
            .apply(&[])
    }

    fn no_number(&self) -> Dynamic {
        self.num.variants[0].constructor.apply(&[])
    }
}

/// Encodes the axioms of one query. Each method gives `None` for a term of the wrong sort.
pub struct Encoder<'a> {
    rule: &'a Rule,
    datatypes: &'a Datatypes,
    sorts: FxHashMap<Sort, z3::Sort>,
    functions: FxHashMap<(Function, Vec<Sort>, Sort), FuncDecl>,
    terms: FxHashMap<Term, Dynamic>,
    variables: usize,
    /// Z3 reuses the numbers of freed terms, and they steer its search. This is dropped after the
    /// map, so that terms are freed in an order that does not depend on hashes.
    held: Vec<Dynamic>,
}

impl<'a> Encoder<'a> {
    pub fn new(rule: &'a Rule, datatypes: &'a Datatypes) -> Encoder<'a> {
        Encoder {
            rule,
            datatypes,
            sorts: FxHashMap::default(),
            functions: FxHashMap::default(),
            terms: FxHashMap::default(),
            variables: 0,
            held: Vec::new(),
        }
    }

    pub fn axiom(&mut self, axiom: &Axiom) -> Option<Bool> {
        let body = self.term(&axiom.body)?.as_bool()?;
        let mut triggers: Vec<&Term> = axiom.triggers.iter().collect();
        triggers.retain(|trigger| trigger.mentions_any(&axiom.vars) && is_pattern(trigger));
        let triggered = |var| triggers.iter().any(|trigger| trigger.mentions(var));
        let mut vars = axiom.vars.clone();
        vars.retain(|var| triggered(*var) || axiom.body.mentions(*var));
        if vars.is_empty() {
            return Some(body);
        }
        let mut patterns = Vec::new();
        if vars.iter().all(|var| triggered(*var)) {
            let triggers = triggers
                .iter()
                .map(|t| self.application(t))
                .collect::<Option<Vec<_>>>()?;
            patterns.push(Pattern::new(&borrowed(&triggers)));
        }
        let vars = vars
            .iter()
            .map(|var| self.term(&var.term()))
            .collect::<Option<Vec<_>>>()?;
        let patterns: Vec<_> = patterns.iter().collect();
        Some(quantifier_const(
            true,
            GENERATION_COST,
            "axiom",
            "value",
            &borrowed(&vars),
            &patterns,
            &[],
            &body,
        ))
    }

    fn term(&mut self, term: &Term) -> Option<Dynamic> {
        if let Some(known) = self.terms.get(term) {
            return Some(known.clone());
        }
        let encoded = match term.op() {
            Op::Apply(function) if is_integer(*function) => {
                Real::from_int(&self.application(term)?.as_int()?).into()
            }
            Op::Apply(_) => self.application(term)?,
            _ => {
                let args = self.args(term)?;
                self.built_in(term, &args)?
            }
        };
        self.terms.insert(term.clone(), encoded.clone());
        self.held.push(encoded.clone());
        Some(encoded)
    }

    fn args(&mut self, term: &Term) -> Option<Vec<Dynamic>> {
        term.args().iter().map(|arg| self.term(arg)).collect()
    }

    fn built_in(&mut self, term: &Term, args: &[Dynamic]) -> Option<Dynamic> {
        let formulas = || {
            args.iter()
                .map(Dynamic::as_bool)
                .collect::<Option<Vec<_>>>()
        };
        let numbers = || {
            args.iter()
                .map(Dynamic::as_real)
                .collect::<Option<Vec<_>>>()
        };
        let types = self.datatypes;
        let number = &types.num.variants[1];
        Some(match (term.op(), term.sort(), args) {
            (Op::Free(_), sort, _) => {
                self.variables += 1;
                Dynamic::new_const(format!("v{}", self.variables), &self.sort(sort))
            }
            (Op::Bool(value), Sort::Bool, _) => Bool::from_bool(*value).into(),
            (Op::Bool(value), ..) => types.truth(Some(*value)),
            (Op::Real(value), ..) => literal(*value)?,
            (Op::Null, Sort::Truth, _) => types.truth(None),
            (Op::Null, Sort::Num, _) => types.no_number(),
            (Op::Null, sort, _) => {
                Dynamic::new_const(format!("null.{}", self.sort_name(sort)), &self.sort(sort))
            }
            (Op::Not, _, [a]) => a.as_bool()?.not().into(),
            (Op::And, ..) => Bool::and(&formulas()?).into(),
            (Op::Or, ..) => Bool::or(&formulas()?).into(),
            (Op::If, _, [test, yes, no]) => test.as_bool()?.ite(yes, no),
            (Op::Equal, _, [a, b]) => a.safe_eq(b).ok()?.into(),
            (Op::Less, _, [a, b]) => a.as_real()?.lt(b.as_real()?).into(),
            (Op::Add, ..) => Real::add(&numbers()?).into(),
            (Op::Multiply, ..) => Real::mul(&numbers()?).into(),
            (Op::Truth, _, [is_true, is_false]) => {
                let not_true = is_false
                    .as_bool()?
                    .ite(&types.truth(Some(false)), &types.truth(None));
                is_true.as_bool()?.ite(&types.truth(Some(true)), &not_true)
            }
            (Op::Num, _, [is_null, value]) => is_null
                .as_bool()?
                .ite(&types.no_number(), &number.constructor.apply(&[value])),
            (Op::Value, _, [num]) => {
                let is_null = num.safe_eq(types.no_number()).ok()?;
                is_null.ite(&literal(0)?, &number.accessors[0].apply(&[num]))
            }
            _ => return None,
        })
    }

    /// A function's application, which is an `Int` if the function counts.
    fn application(&mut self, term: &Term) -> Option<Dynamic> {
        let Op::Apply(function) = *term.op() else {
            return None;
        };
        let args = self.args(term)?;
        let key = (
            function,
            term.args().iter().map(Term::sort).collect::<Vec<_>>(),
            term.sort(),
        );
        if !self.functions.contains_key(&key) {
            let domain: Vec<_> = key.1.iter().map(|sort| self.sort(*sort)).collect();
            let range = if is_integer(function) {
                z3::Sort::int()
            } else {
                self.sort(key.2)
            };
            let name = self.function_name(function, &key.1, key.2);
            let declaration = FuncDecl::new(name, &domain.iter().collect::<Vec<_>>(), &range);
            self.functions.insert(key.clone(), declaration);
        }
        let application = self.functions.get(&key)?.apply(&borrowed(&args));
        self.held.push(application.clone());
        Some(application)
    }

    fn sort(&mut self, sort: Sort) -> z3::Sort {
        if let Some(known) = self.sorts.get(&sort) {
            return known.clone();
        }
        let encoded = match sort {
            Sort::Bool => z3::Sort::bool(),
            Sort::Real => z3::Sort::real(),
            Sort::Truth => self.datatypes.truth.sort.clone(),
            Sort::Num => self.datatypes.num.sort.clone(),
            Sort::Row(_) | Sort::Bag | Sort::Hidden => {
                z3::Sort::uninterpreted(self.sort_name(sort).into())
            }
        };
        self.sorts.insert(sort, encoded.clone());
        encoded
    }

    /// A name holds its index, so that no two are alike and none is a word of SMT-LIB.
    fn sort_name(&self, sort: Sort) -> String {
        match sort {
            Sort::Row(id) => format!("{}!{}", self.rule.type_symbol(id).name, id.0),
            Sort::Bag => "AnyBag".into(),
            other => format!("{other:?}"),
        }
    }

    fn function_name(&self, function: Function, domain: &[Sort], range: Sort) -> String {
        let symbol = |id: SymbolId| {
            let name = self.rule.symbols.get(id.0).map_or("chosen", |s| &s.name);
            format!("{name}!{}", id.0)
        };
        let operand = || self.sort_name(domain.first().copied().unwrap_or(range));
        match function {
            Function::Member(id) => format!("{}.has", symbol(id)),
            Function::Multiplicity(id) => format!("{}.copies", symbol(id)),
            Function::Symbol(id, leaf) => format!("{}.{leaf}", symbol(id)),
            Function::Complete => format!("complete.{}", operand()),
            Function::Clash => format!("clash.{}", operand()),
            Function::Rank => format!("rank.{}", operand()),
            Function::Unrank => format!("unrank.{}", self.sort_name(range)),
            Function::Place => format!("place.{}", operand()),
            Function::Unplace => format!("unplace.{}", self.sort_name(range)),
            Function::Whole(index) => format!("whole{index}"),
            Function::Times => "times".into(),
            Function::Inverse(index, leaf) => {
                format!("inverse{index}.{leaf}.{}", self.sort_name(range))
            }
            Function::Atom(index, leaf) => format!("atom{index}.{leaf}"),
            Function::Count(index) => format!("count{index}"),
            Function::Witness(index) => format!("witness{index}"),
        }
    }
}

fn literal(value: i64) -> Option<Dynamic> {
    Some(Real::from_rational_str(&value.to_string(), "1")?.into())
}

fn is_integer(function: Function) -> bool {
    matches!(
        function,
        Function::Multiplicity(_) | Function::Count(_) | Function::Whole(_)
    )
}

/// Z3 matches only functions, variables and constants.
fn is_pattern(term: &Term) -> bool {
    let matchable = matches!(term.op(), Op::Apply(_) | Op::Free(_)) || term.is_literal();
    matchable && term.args().iter().all(is_pattern)
}

fn borrowed(terms: &[Dynamic]) -> Vec<&dyn Ast> {
    terms.iter().map(|term| term as &dyn Ast).collect()
}

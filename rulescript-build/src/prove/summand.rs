//! The unit of the normal form, and the quantifiers and sums built from it.

use super::limits::{MAX_CASES, MAX_SUMMANDS, MAX_TERM_SIZE, Result, Work, within};
use super::logic::{add, and, choose, multiply, or, real};
use super::term::{Binder, Function, Op, Sort, Term, Var};

/// For these variables, where the guard holds, this row with this weight.
#[derive(Clone, Debug)]
pub struct Summand {
    pub vars: Vec<Var>,
    pub guard: Term,
    pub weight: Term,
    pub row: Vec<Term>,
}

impl Summand {
    /// Each row once.
    pub fn new(vars: Vec<Var>, guard: Term, row: Vec<Term>) -> Summand {
        Summand {
            vars,
            guard,
            weight: real(1),
            row,
        }
    }

    pub fn size(&self) -> usize {
        let parts = [&self.guard, &self.weight].into_iter().chain(&self.row);
        parts.fold(0, |size, part| size.saturating_add(part.size()))
    }

    pub fn is_empty(&self) -> bool {
        self.guard.as_bool() == Some(false) || *self.weight.op() == Op::Real(0)
    }

    /// The same, only where `condition` holds too.
    pub fn restrict(&self, condition: Term) -> Summand {
        Summand {
            guard: and([self.guard.clone(), condition]),
            ..self.clone()
        }
    }

    /// Substitutes each variable that an equation in the guard defines.
    pub fn solve_equations(mut self) -> Summand {
        while let Some((var, value)) = self.definition() {
            self.vars.retain(|v| *v != var);
            let replace = |term: &Term| term.substitute(&[var], std::slice::from_ref(&value));
            self.guard = replace(&self.guard);
            self.weight = replace(&self.weight);
            self.row = self.row.iter().map(replace).collect();
        }
        self
    }

    fn definition(&self) -> Option<(Var, Term)> {
        let equations = self
            .guard
            .conjuncts()
            .iter()
            .filter(|c| *c.op() == Op::Equal);
        equations
            .flat_map(|equation| [0, 1].map(|i| (&equation.args()[i], &equation.args()[1 - i])))
            .find_map(|(name, value)| {
                let var = name.as_var().filter(|var| self.vars.contains(var))?;
                let fits = value.size() == 1
                    || self.size().saturating_mul(value.size()) <= 20 * MAX_TERM_SIZE;
                (fits && !value.mentions(var)).then(|| (var, value.clone()))
            })
    }

    /// Whether the guard says outright that the variable is part of an input's row.
    pub fn is_anchored(&self, var: Var) -> bool {
        self.memberships()
            .any(|member| member.args().iter().any(|a| a.as_var() == Some(var)))
    }

    /// The conjuncts that say that an input has a row.
    pub fn memberships(&self) -> impl Iterator<Item = &Term> {
        let conjuncts = self.guard.conjuncts().iter();
        conjuncts.filter(|conjunct| matches!(conjunct.op(), Op::Apply(Function::Member(_))))
    }

    /// Takes out of the guard an `∃` or a disjunction that hides where a variable comes from.
    pub fn take_indirection(&mut self) -> Option<Term> {
        let mut loose = self.vars.clone();
        loose.retain(|var| !self.is_anchored(*var));
        let mut conjuncts = self.guard.conjuncts().to_vec();
        let index = conjuncts
            .iter()
            .position(|conjunct| reveals(conjunct, &loose))?;
        let taken = conjuncts.remove(index);
        self.guard = and(conjuncts);
        Some(taken)
    }

    /// Summands that yield the same set of rows, though not as often, and whose variables are
    /// rows of the inputs where possible. The solver knows what to try for such a variable.
    pub fn cases(self) -> Vec<Summand> {
        let mut done = Vec::new();
        let mut pending = vec![self];
        let mut splits = 0;
        while let Some(case) = pending.pop() {
            let mut case = case.solve_equations();
            let may_split = splits < MAX_CASES && case.size() <= MAX_TERM_SIZE;
            match may_split.then(|| case.take_indirection()).flatten() {
                None => done.push(case),
                Some(either) if *either.op() == Op::Or => {
                    splits += either.args().len();
                    pending.extend(either.args().iter().rev().map(|c| case.restrict(c.clone())));
                }
                Some(exists) => {
                    let (vars, parts) = exists.open();
                    case.vars.extend(vars);
                    pending.push(case.restrict(and(parts)));
                }
            }
        }
        done.retain(|case| case.guard.as_bool() != Some(false));
        done
    }

    /// The sum of the weights, as a term.
    pub fn close(&self) -> Term {
        let (guard, weight) = (self.guard.clone(), self.weight.clone());
        if self.vars.is_empty() {
            return choose(guard, weight, real(0));
        }
        let factors = weight.operands(&Op::Multiply).iter().cloned();
        let (varying, constant): (Vec<_>, Vec<_>) =
            factors.partition(|f| f.mentions_any(&self.vars));
        let sum = Term::bind(
            Binder::Sum,
            Sort::Real,
            &self.vars,
            &[guard, multiply(varying)],
        );
        multiply(constant.into_iter().chain([sum]))
    }

    /// Summands with the same total whose weights hold no sum: a sum of sums is one sum.
    pub fn flatten(self, work: &Work) -> Result<Vec<Summand>> {
        let mut done = Vec::new();
        let mut pending = vec![self];
        while let Some(summand) = pending.pop() {
            within(done.len() + pending.len(), MAX_SUMMANDS)?;
            let summand = summand.solve_equations();
            work.admit(&summand.guard)?;
            work.admit(&summand.weight)?;
            if summand.is_empty() {
                continue;
            }
            let mut factors = summand.weight.operands(&Op::Multiply).to_vec();
            let Some(index) = factors.iter().position(holds_sum) else {
                done.push(summand);
                continue;
            };
            let factor = factors.remove(index);
            let scaled = |by: &Term| Summand {
                weight: multiply(factors.iter().chain([by]).cloned()),
                ..summand.clone()
            };
            match (factor.op(), factor.args()) {
                (Op::Add, parts) => pending.extend(parts.iter().rev().map(scaled)),
                (Op::If, [test, yes, no]) => {
                    pending.push(scaled(no).restrict(!test.clone()));
                    pending.push(scaled(yes).restrict(test.clone()));
                }
                _ => {
                    let (vars, parts) = factor.open();
                    let mut merged = scaled(&parts[1]).restrict(parts[0].clone());
                    merged.vars.extend(vars);
                    pending.push(merged);
                }
            }
        }
        Ok(done)
    }
}

/// Whether taking a formula apart may show that one of the variables is an input's row or equal
/// to something.
fn reveals(formula: &Term, vars: &[Var]) -> bool {
    fn pins(formula: &Term, vars: &[Var]) -> bool {
        let is_var = |arg: &Term| arg.as_var().is_some_and(|var| vars.contains(&var));
        match formula.op() {
            Op::Equal | Op::Apply(Function::Member(_)) => formula.args().iter().any(is_var),
            Op::Or => formula.args().iter().any(|part| pins(part, vars)),
            Op::And | Op::Bind(Binder::Exists, _) => formula.args().iter().any(|p| pins(p, vars)),
            _ => false,
        }
    }
    matches!(formula.op(), Op::Or | Op::Bind(Binder::Exists, _)) && pins(formula, vars)
}

/// Whether a number is built by arithmetic from at least one `Σ`.
pub fn holds_sum(number: &Term) -> bool {
    match number.op() {
        Op::Bind(Binder::Sum, _) => true,
        Op::Add | Op::Multiply | Op::If => number.args().iter().any(holds_sum),
        _ => false,
    }
}

/// The total weight of the summands.
pub fn sum(summands: impl IntoIterator<Item = Summand>, work: &Work) -> Result<Term> {
    let mut parts = Vec::new();
    for summand in summands {
        let summand = Summand {
            row: vec![],
            ..summand
        };
        parts.extend(summand.flatten(work)?.iter().map(Summand::close));
    }
    Ok(add(parts))
}

/// Whether some values of the variables meet the guard.
pub fn exists(vars: &[Var], guard: Term) -> Term {
    let cases = Summand::new(vars.to_vec(), guard, vec![]).cases();
    or(cases.iter().map(narrowest_exists))
}

/// Gives each `∃` only the conjuncts that share its variables, which bares the equations among
/// the rest. A variable that nothing mentions is dropped: every sort has a value, NULL.
fn narrowest_exists(case: &Summand) -> Term {
    let mut groups: Vec<(Vec<Var>, Vec<Term>)> = case
        .guard
        .conjuncts()
        .iter()
        .map(|conjunct| (vec![], vec![conjunct.clone()]))
        .collect();
    for &var in &case.vars {
        let (linked, rest): (Vec<_>, Vec<_>) = groups
            .into_iter()
            .partition(|(_, parts)| parts.iter().any(|part| part.mentions(var)));
        groups = rest;
        if !linked.is_empty() {
            let (vars, parts): (Vec<_>, Vec<_>) = linked.into_iter().unzip();
            groups.push(([vars.concat(), vec![var]].concat(), parts.concat()));
        }
    }
    and(groups
        .into_iter()
        .map(|(vars, parts)| match vars.as_slice() {
            [] => and(parts),
            vars => Term::bind(Binder::Exists, Sort::Bool, vars, &[and(parts)]),
        }))
}

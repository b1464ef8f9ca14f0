//! Constructors of terms, which simplify as they build.

use std::ops::Not;

use super::term::{Binder, Function, Op, Sort, Term};

pub fn boolean(value: bool) -> Term {
    Term::new(Op::Bool(value), Sort::Bool, vec![])
}

pub fn real(value: i64) -> Term {
    Term::new(Op::Real(value), Sort::Real, vec![])
}

pub fn null(sort: Sort) -> Term {
    Term::new(Op::Null, sort, vec![])
}

pub fn apply(function: Function, sort: Sort, args: Vec<Term>) -> Term {
    Term::new(Op::Apply(function), sort, args)
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        match self.op() {
            Op::Bool(value) => boolean(!value),
            Op::Not => self.args()[0].clone(),
            _ => Term::new(Op::Not, Sort::Bool, vec![self]),
        }
    }
}

pub fn and(parts: impl IntoIterator<Item = Term>) -> Term {
    connect(Op::And, true, &mut parts.into_iter())
}

pub fn or(parts: impl IntoIterator<Item = Term>) -> Term {
    connect(Op::Or, false, &mut parts.into_iter())
}

fn connect(op: Op, neutral: bool, parts: &mut dyn Iterator<Item = Term>) -> Term {
    let mut kept: Vec<Term> = Vec::new();
    for part in parts {
        for operand in part.operands(&op) {
            match operand.op() {
                Op::Bool(value) if *value == neutral => {}
                Op::Bool(_) => return boolean(!neutral),
                _ if kept.contains(operand) => {}
                _ => kept.push(operand.clone()),
            }
        }
    }
    combine(op, kept, || boolean(neutral))
}

fn combine(op: Op, mut operands: Vec<Term>, neutral: impl FnOnce() -> Term) -> Term {
    match operands.as_slice() {
        [] => neutral(),
        [_] => operands.remove(0),
        [first, ..] => Term::new(op, first.sort(), operands),
    }
}

pub fn implies(premise: Term, conclusion: Term) -> Term {
    or([!premise, conclusion])
}

/// `if test then yes else no`, at any sort.
pub fn choose(test: Term, yes: Term, no: Term) -> Term {
    match (test.as_bool(), yes.as_bool(), no.as_bool()) {
        (Some(true), ..) => yes,
        (Some(false), ..) => no,
        _ if yes == no => yes,
        (_, Some(true), _) => or([test, no]),
        (_, Some(false), _) => and([!test, no]),
        (.., Some(true)) => or([!test, yes]),
        (.., Some(false)) => and([test, yes]),
        _ => Term::new(Op::If, yes.sort(), vec![test, yes, no]),
    }
}

/// Whether two values are the same, NULLs included.
pub fn equal(a: Term, b: Term) -> Term {
    if a == b {
        return boolean(true);
    }
    if a.is_literal() && b.is_literal() {
        return boolean(false);
    }
    if a.is_literal() {
        return equal(b, a);
    }
    let part = |index: usize| a.args()[index].clone();
    match (a.op(), b.op()) {
        (Op::If, _) if b.is_literal() => {
            choose(part(0), equal(part(1), b.clone()), equal(part(2), b))
        }
        (Op::Truth, Op::Bool(true)) | (Op::Num, Op::Null) => part(0),
        (Op::Truth, Op::Bool(false)) => part(1),
        (Op::Truth, Op::Null) => and([!part(0), !part(1)]),
        _ => Term::new(Op::Equal, Sort::Bool, vec![a, b]),
    }
}

/// Whether two rows are the same, leaf by leaf.
pub fn all_equal(a: &[Term], b: &[Term]) -> Term {
    and(a.iter().zip(b).map(|(a, b)| equal(a.clone(), b.clone())))
}

pub fn less(a: Term, b: Term) -> Term {
    match (a.op(), b.op()) {
        (Op::Real(a), Op::Real(b)) => boolean(a < b),
        _ => Term::new(Op::Less, Sort::Bool, vec![a, b]),
    }
}

pub fn at_most(a: Term, b: Term) -> Term {
    !less(b, a)
}

pub fn add(parts: impl IntoIterator<Item = Term>) -> Term {
    let parts = operands_other_than(0, &Op::Add, &mut parts.into_iter());
    combine(Op::Add, parts, || real(0))
}

pub fn subtract(a: Term, b: Term) -> Term {
    add([a, multiply([real(-1), b])])
}

pub fn multiply(parts: impl IntoIterator<Item = Term>) -> Term {
    let factors = operands_other_than(1, &Op::Multiply, &mut parts.into_iter());
    if factors.iter().any(|factor| *factor.op() == Op::Real(0)) {
        return real(0);
    }
    combine(Op::Multiply, factors, || real(1))
}

fn operands_other_than(neutral: i64, op: &Op, parts: &mut dyn Iterator<Item = Term>) -> Vec<Term> {
    let mut operands = Vec::new();
    for part in parts {
        operands.extend_from_slice(part.operands(op));
    }
    operands.retain(|operand| *operand.op() != Op::Real(neutral));
    operands
}

/// A `Truth` from two formulas that never hold together.
pub fn truth(is_true: Term, is_false: Term) -> Term {
    match (is_true.as_bool(), is_false.as_bool()) {
        (Some(true), _) => truth_literal(true),
        (_, Some(true)) => truth_literal(false),
        (Some(false), Some(false)) => null(Sort::Truth),
        _ => Term::new(Op::Truth, Sort::Truth, vec![is_true, is_false]),
    }
}

pub fn truth_literal(value: bool) -> Term {
    Term::new(Op::Bool(value), Sort::Truth, vec![])
}

/// A `Num`.
pub fn num(is_null: Term, value: Term) -> Term {
    match is_null.as_bool() {
        Some(true) => null(Sort::Num),
        _ => Term::new(Op::Num, Sort::Num, vec![is_null, value]),
    }
}

/// The number in a `Num`, or 0 for NULL.
pub fn value(num: Term) -> Term {
    match (num.op(), num.args()) {
        (Op::Null, _) => real(0),
        (Op::Num, [is_null, number]) => choose(is_null.clone(), real(0), number.clone()),
        (Op::If, [test, yes, no]) => choose(test.clone(), value(yes.clone()), value(no.clone())),
        _ => Term::new(Op::Value, Sort::Real, vec![num]),
    }
}

impl Term {
    /// The value of a formula that is a literal.
    pub fn as_bool(&self) -> Option<bool> {
        match (self.op(), self.sort()) {
            (Op::Bool(value), Sort::Bool) => Some(*value),
            _ => None,
        }
    }

    /// The arguments if the root is `op`, and otherwise the term itself.
    pub fn operands(&self, op: &Op) -> &[Term] {
        if self.op() == op {
            self.args()
        } else {
            std::slice::from_ref(self)
        }
    }

    pub fn conjuncts(&self) -> &[Term] {
        self.operands(&Op::And)
    }

    /// The same root over other arguments.
    pub fn with_args(&self, args: Vec<Term>) -> Term {
        if args == self.args() {
            return self.clone();
        }
        let arg = |index: usize| args[index].clone();
        match self.op() {
            Op::Not => !arg(0),
            Op::And => and(args),
            Op::Or => or(args),
            Op::If => choose(arg(0), arg(1), arg(2)),
            Op::Equal => equal(arg(0), arg(1)),
            Op::Less => less(arg(0), arg(1)),
            Op::Add => add(args),
            Op::Multiply => multiply(args),
            Op::Truth => truth(arg(0), arg(1)),
            Op::Num => num(arg(0), arg(1)),
            Op::Value => value(arg(0)),
            Op::Bind(Binder::Exists, _) if args[0].as_bool().is_some() => arg(0),
            Op::Bind(Binder::Sum, _) if args[0].as_bool() == Some(false) => real(0),
            op => Term::new(op.clone(), self.sort(), args),
        }
    }
}

//! The normal form of a plan, and the bag operators on it.

use super::limits::{MAX_SUMMANDS, MAX_TERM_SIZE, Result, Work, within};
use super::logic::{all_equal, and, apply, less, multiply, or};
use super::summand::{Summand, exists, sum};
use super::term::{Function, Op, Sort, Term, Var, fresh, sorts, terms};
use crate::ir::SymbolId;

/// The rows of all the summands together.
///
/// Finitely many values meet each guard, and where one does, the weight is a positive integer.
#[derive(Clone, Debug, Default)]
pub struct Bag(pub Vec<Summand>);

impl Bag {
    /// The rows of a plan symbol, which may depend on arguments.
    pub fn input(symbol: SymbolId, arguments: &[Term], sorts: Vec<Sort>) -> Bag {
        let (vars, row) = any_row(sorts);
        let arguments = [arguments, &row].concat();
        let guard = apply(Function::Member(symbol), Sort::Bool, arguments.clone());
        let weight = apply(Function::Multiplicity(symbol), Sort::Real, arguments);
        Bag(vec![Summand {
            vars,
            guard,
            weight,
            row,
        }])
    }

    /// A copy with variables of its own, and with values for these free ones.
    pub fn instance(&self, free: &[Var], values: &[Term]) -> Bag {
        let copy = |summand: &Summand| {
            let (vars, renamed) = any_row(sorts(&summand.vars));
            let (old, new) = ([&summand.vars, free].concat(), [&renamed, values].concat());
            let replace = |term: &Term| term.substitute(&old, &new);
            Summand {
                vars,
                guard: replace(&summand.guard),
                weight: replace(&summand.weight),
                row: summand.row.iter().map(replace).collect(),
            }
        };
        Bag(self.0.iter().map(copy).collect())
    }

    /// Each row cut down to the leaves at these positions.
    pub fn select(&self, positions: impl IntoIterator<Item = usize>) -> Bag {
        let positions = Vec::from_iter(positions);
        let narrow = |summand: &Summand| Summand {
            row: positions
                .iter()
                .map(|at| summand.row[*at].clone())
                .collect(),
            ..summand.clone()
        };
        Bag(self.0.iter().map(narrow).collect())
    }

    /// All the terms that it is made of.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.0
            .iter()
            .flat_map(|s| [&s.guard, &s.weight].into_iter().chain(&s.row))
    }

    /// Whether it has this row.
    pub fn has(&self, row: &[Term]) -> Term {
        self.at(row).is_inhabited()
    }

    /// Simplifies the summands and checks that they stay small.
    pub fn tidy(self, work: &Work) -> Result<Bag> {
        within(self.0.len(), MAX_SUMMANDS)?;
        // An empty bag takes work too.
        work.spend(10)?;
        let mut kept = Vec::new();
        for summand in self.0 {
            within(summand.size(), MAX_TERM_SIZE)?;
            let summand = summand.solve_equations();
            within(summand.size(), MAX_TERM_SIZE)?;
            work.spend(summand.size())?;
            kept.extend((!summand.is_empty()).then_some(summand));
        }
        Ok(Bag(kept))
    }

    /// Keeps the rows for which the formula holds.
    pub fn filter(&self, mut keep: impl FnMut(&[Term]) -> Result<Term>) -> Result<Bag> {
        let kept = self
            .0
            .iter()
            .map(|summand| Ok(summand.restrict(keep(&summand.row)?)));
        kept.collect::<Result<_>>().map(Bag)
    }

    /// Replaces each row.
    pub fn map(&self, mut change: impl FnMut(&[Term]) -> Result<Vec<Term>>) -> Result<Bag> {
        let changed = self.0.iter().map(|s| {
            Ok(Summand {
                row: change(&s.row)?,
                ..s.clone()
            })
        });
        changed.collect::<Result<_>>().map(Bag)
    }

    /// Pairs each row with each row of the bag made for it, whose variables must be its own.
    pub fn pair(&self, mut inner: impl FnMut(&[Term]) -> Result<Bag>) -> Result<Bag> {
        let mut pairs = Vec::new();
        for left in &self.0 {
            for right in inner(&left.row)?.0 {
                pairs.push(Summand {
                    vars: [left.vars.clone(), right.vars].concat(),
                    guard: and([left.guard.clone(), right.guard]),
                    weight: multiply([left.weight.clone(), right.weight]),
                    row: [left.row.clone(), right.row].concat(),
                });
            }
            within(pairs.len(), MAX_SUMMANDS)?;
        }
        Ok(Bag(pairs))
    }

    /// Whether there is a row.
    pub fn is_inhabited(&self) -> Term {
        or(self
            .0
            .iter()
            .map(|summand| exists(&summand.vars, summand.guard.clone())))
    }

    /// The number of rows.
    pub fn count(&self, work: &Work) -> Result<Term> {
        sum(self.0.iter().cloned(), work)
    }

    /// The copies of one row.
    pub fn at(&self, row: &[Term]) -> Bag {
        Bag(self
            .0
            .iter()
            .map(|summand| summand.restrict(all_equal(&summand.row, row)))
            .collect())
    }

    /// Each row once.
    pub fn distinct(&self, sorts: Vec<Sort>) -> Bag {
        let (vars, row) = any_row(sorts);
        Bag(vec![Summand::new(vars, self.at(&row).is_inhabited(), row)])
    }

    /// Each row as often as the bag that has it less often.
    pub fn intersect(&self, other: &Bag, sorts: Vec<Sort>, work: &Work) -> Result<Bag> {
        let (vars, row) = any_row(sorts);
        let (left, right) = (self.at(&row), other.at(&row));
        let guard = and([left.is_inhabited(), right.is_inhabited()]);
        let weight = Term::new(
            Op::Least,
            Sort::Real,
            vec![left.count(work)?, right.count(work)?],
        );
        Ok(Bag(vec![Summand {
            vars,
            guard,
            weight,
            row,
        }]))
    }

    /// Each row as much more often as this bag has it than the other.
    pub fn except(&self, other: &Bag, sorts: Vec<Sort>, work: &Work) -> Result<Bag> {
        let (vars, row) = any_row(sorts);
        let copies = self.at(&row);
        let (left, right) = (copies.count(work)?, other.at(&row).count(work)?);
        let guard = and([copies.is_inhabited(), less(right.clone(), left.clone())]);
        let weight = Term::new(Op::Excess, Sort::Real, vec![left, right]);
        Ok(Bag(vec![Summand {
            vars,
            guard,
            weight,
            row,
        }]))
    }
}

/// Fresh variables for a row, and the row.
pub fn any_row(sorts: Vec<Sort>) -> (Vec<Var>, Vec<Term>) {
    let vars = fresh(sorts);
    let row = terms(&vars);
    (vars, row)
}

/// Whether a weight is a natural number whatever its variables are.
pub fn is_multiplicity(weight: &Term) -> bool {
    weight.operands(&Op::Multiply).iter().all(|factor| {
        matches!(
            factor.op(),
            Op::Real(1..) | Op::Apply(Function::Multiplicity(_)) | Op::Least | Op::Excess
        )
    })
}

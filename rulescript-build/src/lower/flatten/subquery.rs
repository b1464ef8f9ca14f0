//! Turns `exists` into the semi, anti and mark joins that engines have for it.

use super::Flattener;
use crate::ir::{self, Type};
use crate::lower::Lowered;
use crate::lower::program::{Form, Kind};
use crate::lower::shape::{Node, Operator, Slot, Term, TermKind};

/// The plan under an `exists`, and the slot that stands for the answer.
pub struct Subquery {
    mark: Slot,
    plan: Node,
}

/// The conjuncts that read the answer of a subquery, and the others.
pub fn divide(predicate: &Term, subqueries: &[Subquery]) -> (Term, Term) {
    let reads_mark = |conjunct: &Term| {
        let slots = conjunct.slots();
        subqueries.iter().any(|query| slots.contains(&query.mark))
    };
    let conjuncts = predicate.split(Form::And).into_iter().cloned();
    let (reading, others) = conjuncts.partition(reads_mark);
    (Term::all(reading), Term::all(others))
}

/// The join that does the work of this conjunct, if it only tests the mark.
fn join_for(conjunct: &Term, mark: Slot) -> Option<Kind> {
    let is_mark = |term: &Term| term.kind == TermKind::Slot(mark);
    match &conjunct.kind {
        TermKind::Form(Form::Not, operands) if is_mark(&operands[0]) => Some(Kind::AntiJoin),
        _ => is_mark(conjunct).then_some(Kind::SemiJoin),
    }
}

/// A subquery as a join's predicate and right input, of which only the predicate reads `outer`.
fn decorrelate(mut plan: Node, outer: &[Slot]) -> Lowered<(Term, Node)> {
    let is_correlated = |plan: &Node| {
        let terms = plan.descendants().into_iter().flat_map(Node::terms);
        terms
            .flat_map(Term::slots)
            .any(|slot| outer.contains(&slot))
    };
    let mut conjuncts = Vec::new();
    while is_correlated(&plan) {
        match plan.operator {
            Operator::Filter(predicate) => conjuncts.insert(0, predicate),
            // Each of these has a row just when its input has.
            Operator::Distinct | Operator::Sort(_) => {}
            Operator::Project(_) | Operator::Aggregate(Some(_), _) if conjuncts.is_empty() => {}
            _ => {
                return Err("engines have `exists` only as a semi, anti or mark join, so only the filters at the top of its plan may read the outer row".into());
            }
        }
        plan = plan.inputs.remove(0);
    }
    Ok((Term::all(conjuncts), plan))
}

impl Flattener<'_> {
    /// Flattens the expressions of an operator that may use `exists`.
    pub(super) fn with_subqueries<T>(
        &mut self,
        flatten: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<(T, Vec<Subquery>)> {
        self.subqueries = Some(Vec::new());
        let flattened = flatten(self)?;
        Ok((flattened, self.subqueries.take().unwrap_or_default()))
    }

    pub(super) fn exists(&mut self, plan: &ir::Plan) -> Lowered<Vec<Term>> {
        let mut subqueries = self.subqueries.take().ok_or(
            "engines have `exists` only as a semi, anti or mark join, so it may stand only in `Filter`, `Project`, `Values` or `Join`",
        )?;
        let (plan, mark) = (self.plan(plan)?, self.fresh(&Type::Bool)[0]);
        let is_slice = |node: &&Node| matches!(node.operator, Operator::Slice(..));
        if self.is_pattern && plan.descendants().iter().any(is_slice) {
            return Err("under `exists` a limit chooses anew for each outer row, and under an engine's join it chooses once".into());
        }
        subqueries.push(Subquery { mark, plan });
        self.subqueries = Some(subqueries);
        Ok(self.read(&[mark]))
    }

    /// The input with the answer of each subquery added to its row.
    pub(super) fn marked(
        &mut self,
        mut input: Node,
        subqueries: Vec<Subquery>,
        plan: &ir::Plan,
    ) -> Lowered<Node> {
        for subquery in subqueries {
            let (predicate, right) = decorrelate(subquery.plan, &input.row)?;
            let row = [&input.row[..], &[subquery.mark]].concat();
            let join = Operator::Join(Kind::MarkJoin, predicate);
            input = self.node(join, vec![input, right], row, plan);
        }
        Ok(input)
    }

    /// A filter, less the conjuncts that become semi and anti joins below it.
    pub(super) fn filter(
        &mut self,
        predicate: Term,
        subqueries: Vec<Subquery>,
        mut input: Node,
        plan: &ir::Plan,
    ) -> Lowered<Node> {
        if subqueries.is_empty() {
            return Ok(self.passing(Operator::Filter(predicate), vec![input], plan));
        }
        let mut conjuncts: Vec<Term> = predicate.split(Form::And).into_iter().cloned().collect();
        let (row, mut others) = (input.row.clone(), Vec::new());
        for subquery in subqueries {
            let readers: Vec<usize> = (0..conjuncts.len())
                .filter(|index| conjuncts[*index].slots().contains(&subquery.mark))
                .collect();
            if let [only] = readers[..]
                && let Some(kind) = join_for(&conjuncts[only], subquery.mark)
            {
                conjuncts.remove(only);
                let (predicate, right) = decorrelate(subquery.plan, &row)?;
                input = self.passing(Operator::Join(kind, predicate), vec![input, right], plan);
            } else {
                others.push(subquery);
            }
        }
        let mut result = self.marked(input, others, plan)?;
        if !conjuncts.is_empty() {
            result = self.passing(Operator::Filter(Term::all(conjuncts)), vec![result], plan);
        }
        Ok(if result.row == row {
            result
        } else {
            self.selecting(&row, result, plan)
        })
    }
}

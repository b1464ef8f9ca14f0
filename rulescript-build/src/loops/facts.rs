//! What the model engine knows of a plan: what its operators enforce, and what was assumed.

use std::rc::Rc;

use super::expr::{Expr, Head};
use super::plan::{Operator, Plan};
use crate::lower::{Form, Kind};

/// A constraint, with its columns by position.
#[derive(PartialEq)]
pub enum Claim {
    Key(Rc<Plan>, Vec<Expr>),
    Every(Rc<Plan>, Expr),
    References([(Rc<Plan>, Vec<Expr>); 2]),
    Injective(Vec<Expr>),
    Always(Expr),
}

/// The constraints of the rule whose left side a search starts from.
#[derive(Default)]
pub struct Facts {
    assumed: Vec<Claim>,
    /// Whether claims are being collected instead of tested.
    pub is_assuming: bool,
}

/// The expression over one input of the plan, if it reads only columns that the input supplies.
fn below(plan: &Plan, input: usize, expr: &Expr) -> Option<Expr> {
    let sources: Vec<Expr> = match plan.start_of(input) {
        Some(start) => {
            let row = (start..start + plan.inputs[input].width).map(Expr::column);
            return expr.by_position(&row.collect::<Vec<_>>());
        }
        None if plan.is(Kind::Project) || plan.is(Kind::Aggregate) => plan.lists[0].clone(),
        None => return None,
    };
    let known: Vec<Expr> = (0..sources.len()).map(Expr::column).collect();
    expr.reads_through(&known).then(|| expr.over(&sources))
}

fn implies(conjunct: &Expr, wanted: &Expr) -> bool {
    use Form::*;
    let rejects_nulls = matches!(
        conjunct.head,
        Head::Form(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    );
    conjunct.is_same(wanted)
        || (rejects_nulls
            && wanted.is(IsNotNull)
            && conjunct.operands.contains(&wanted.operands[0]))
}

impl Facts {
    pub fn establish(&mut self, claim: Claim) -> bool {
        if self.is_assuming {
            self.assumed.push(claim);
            return true;
        }
        match &claim {
            Claim::Key(plan, key) => self.is_key(plan, key),
            Claim::Every(plan, predicate) => self.holds(plan, predicate),
            Claim::Always(predicate) if predicate.constant().is_some() => {
                predicate.constant() == Some(1)
            }
            _ => self.assumed.contains(&claim),
        }
    }

    /// Whether a conjunct is true on each row.
    pub fn holds(&self, plan: &Rc<Plan>, wanted: &Expr) -> bool {
        use Kind::*;
        let is_assumed = |claim: &Claim| matches!(claim, Claim::Every(of, known) if of == plan && implies(known, wanted));
        let holds_in = |input: usize| {
            below(plan, input, wanted)
                .is_some_and(|wanted| self.holds(&plan.inputs[input], &wanted))
        };
        let is_tested = || {
            plan.lists[0]
                .iter()
                .any(|conjunct| implies(conjunct, wanted))
        };
        let mut inputs = 0..plan.inputs.len();
        self.assumed.iter().any(is_assumed)
            || match plan.kind() {
                Some(Empty) => true,
                Some(Filter | Join | SemiJoin) => is_tested() || inputs.any(holds_in),
                Some(Union | UnionDistinct) => inputs.all(holds_in),
                Some(LeftJoin | ExceptAll | ExceptDistinct) => holds_in(0),
                Some(RightJoin) => holds_in(1),
                Some(FullJoin) | None => false,
                Some(_) => inputs.any(holds_in),
            }
    }

    fn is_key(&self, plan: &Rc<Plan>, key: &[Expr]) -> bool {
        use Kind::*;
        let covers = |part: &[Expr]| part.iter().all(|column| key.contains(column));
        let has_first = |count: usize| (0..count).all(|index| key.contains(&Expr::column(index)));
        let is_assumed =
            |claim: &Claim| matches!(claim, Claim::Key(of, known) if of == plan && covers(known));
        self.assumed.iter().any(is_assumed)
            || match plan.kind() {
                Some(Empty | Values | ScalarAggregate) => true,
                Some(Aggregate) => has_first(plan.lists[0].len()),
                Some(UnionDistinct | IntersectDistinct | ExceptDistinct) => has_first(plan.width),
                Some(
                    Filter | Project | SemiJoin | AntiJoin | MarkJoin | Sort | Limit | Offset
                    | Window,
                ) => {
                    let key: Vec<Expr> =
                        key.iter().filter_map(|expr| below(plan, 0, expr)).collect();
                    self.is_key(&plan.inputs[0], &key)
                }
                _ => false,
            }
    }

    pub fn is_grouped(&self, plan: &Rc<Plan>, keys: &[Expr]) -> bool {
        let mut core = plan;
        while core.is_selection() {
            core = &core.inputs[0];
        }
        core.is(Kind::Aggregate) && self.is_key(plan, keys)
    }
}

pub fn is_sorted(plan: &Plan) -> bool {
    match plan.kind() {
        Some(Kind::Filter | Kind::Project | Kind::Limit | Kind::Offset) => {
            is_sorted(&plan.inputs[0])
        }
        kind => kind == Some(Kind::Sort),
    }
}

pub fn is_limited(plan: &Plan, count: i64) -> bool {
    let is_within =
        |node: &Plan| node.is(Kind::Limit) && node.lists[0][0].constant() <= Some(count);
    matches!(
        plan.kind(),
        Some(Kind::Empty | Kind::Values | Kind::ScalarAggregate)
    ) || plan.any(&is_within)
}

/// Whether the plan has a join of this kind whose right input reads the tables that `right` does.
pub fn is_joined(plan: &Plan, kind: Kind, right: &Plan) -> bool {
    let reads_no_more = |first: &Plan, second: &Plan| {
        !first.any(&|node| {
            matches!(node.operator, Operator::Table(_)) && !second.any(&|other| other == node)
        })
    };
    plan.any(&|node| {
        node.is(kind)
            && reads_no_more(&node.inputs[1], right)
            && reads_no_more(right, &node.inputs[1])
    })
}

//! Loads, proves and runs rules without recompiling.
//!
//! An interpreted rule takes the same steps as a generated one, through the same code.

use std::path::PathBuf;
use std::sync::Arc;

use datafusion_expr::LogicalPlan;
use datafusion_optimizer::{OptimizerConfig, OptimizerRule};
use rulescript_build::emit::{self, Deployed};
use rulescript_build::lower::{self, Op, Register};
use rulescript_build::{Config, Engine, Error};

use crate::driver::{self, Rewritten};
use crate::matching::{Function, Kind, Match, Node, Place, Plan, Property};
use crate::rule::{Decline, Step};
use crate::terms::{Exprs, Form};
use crate::{LOG_TARGET, Rule, RuleSet};

/// Proves the rules in a directory or a file, and returns those that DataFusion can run.
///
/// # Errors
///
/// If any rule is not proved. A proved rule that is not deployed is logged as a warning.
pub fn load(rules: impl Into<PathBuf>) -> Result<RuleSet, Error> {
    load_with(&Config::new().rules(rules))
}

/// Like [`load`], with the compiler's options, such as a proof cache.
pub fn load_with(config: &Config) -> Result<RuleSet, Error> {
    let proved = config.verify()?.proved()?;
    let rules = proved
        .iter()
        .filter_map(|rule| match emit::deploy(rule, Engine::DataFusion) {
            Ok(deployed) => Some(Arc::new(Interpreted(deployed)) as _),
            Err(reason) => {
                log::warn!(target: LOG_TARGET, "{} is not deployed: {reason}", rule.rule().name);
                None
            }
        });
    Ok(RuleSet::new(rules))
}

#[derive(Debug)]
struct Interpreted(Deployed);

impl OptimizerRule for Interpreted {
    fn name(&self) -> &str {
        &self.0.proved.rule().name
    }

    fn rewrite(&self, plan: LogicalPlan, config: &dyn OptimizerConfig) -> Rewritten {
        driver::rewrite(self, plan, config)
    }
}

impl Rule for Interpreted {
    fn explores(&self) -> bool {
        self.0.proved.rule().explore
    }

    fn operators(&self) -> Vec<&str> {
        self.0.program.operators().into_iter().collect()
    }

    fn root(&self) -> Option<Kind> {
        self.0.program.root()?.read(&[]).ok()
    }

    fn inputs(&self) -> [Option<Kind>; 2] {
        let kinds = self.0.program.input_kinds();
        kinds.map(|kind| kind?.read(&[]).ok())
    }

    fn needs_metadata(&self) -> bool {
        self.0.program.needs_foreign_keys()
    }

    fn apply(&self, cx: &mut Match<'_>) -> Step<LogicalPlan> {
        let mut values = smallvec::SmallVec::<[Value; 8]>::new();
        for step in &self.0.program.steps {
            if let Op::Finish { plan, row, matched } = &step.op {
                return cx.finish(
                    plan.read(&values)?,
                    row.read(&values)?,
                    matched.read(&values)?,
                );
            }
            values.push(execute(&step.op, &values, cx)?);
        }
        Err(MALFORMED)
    }
}

const MALFORMED: Decline =
    Decline::Because("the match program does not fit this version of the interpreter");

/// What a register holds.
#[derive(Clone, Copy)]
enum Value {
    Nothing(()),
    Node(Node),
    Plan(Plan),
    Exprs(Exprs),
    Function(Function),
}

/// An operand of a step, which becomes an argument of type `T`.
trait Read<T> {
    fn read(&self, values: &[Value]) -> Step<T>;
}

macro_rules! registers {
    ($($variant:ident),*) => {$(
        impl Read<$variant> for Register {
            fn read(&self, values: &[Value]) -> Step<$variant> {
                match values.get(self.0) {
                    Some(Value::$variant(value)) => Ok(*value),
                    _ => Err(MALFORMED),
                }
            }
        }
    )*};
}

registers!(Node, Plan, Exprs, Function);

/// Maps the compiler's enum to ours, which exists so that generated rules need no compiler.
macro_rules! mirrored {
    ($name:ident: $($variant:ident $(($field:ident))?),*) => {
        impl Read<$name> for lower::$name {
            fn read(&self, _: &[Value]) -> Step<$name> {
                match *self {
                    $(lower::$name::$variant $(($field))? => Ok($name::$variant $(($field))?),)*
                    _ => Err(MALFORMED),
                }
            }
        }
    };
}

mirrored!(Kind: Empty, Values, Filter, Project, Distinct, Aggregate, ScalarAggregate, Apply, Join, LeftJoin,
    RightJoin, FullJoin, SemiJoin, AntiJoin, RightSemiJoin, RightAntiJoin, MarkJoin, Union, UnionDistinct,
    IntersectDistinct, ExceptDistinct, Sort, Limit, Offset, Window);
mirrored!(Form: True, False, Number(value), Null, And, Or, Not, IsNull, IsNotNull, IsTrue, IsNotTrue, IsFalse,
    IsNotFalse, Equal, NotEqual, NullSafeEqual, Less, LessOrEqual, Greater, GreaterOrEqual, Add, Subtract,
    Multiply, If, Coalesce, CountRows, Count, Sum, Min, Max, Distinct);
mirrored!(Property: Empty, NotEmpty, Single, Bool, Num, Substitutable, Infallible);

impl Read<Place> for lower::Place {
    fn read(&self, values: &[Value]) -> Step<Place> {
        match self {
            lower::Place::Root => Ok(Place::Root),
            lower::Place::Input(node, index) => Ok(Place::Input(node.read(values)?, *index)),
        }
    }
}

impl Read<Option<Kind>> for Option<lower::Kind> {
    fn read(&self, values: &[Value]) -> Step<Option<Kind>> {
        self.map(|kind| kind.read(values)).transpose()
    }
}

impl Read<usize> for usize {
    fn read(&self, _: &[Value]) -> Step<usize> {
        Ok(*self)
    }
}

fn list<T>(operands: &[impl Read<T>], values: &[Value]) -> Step<smallvec::SmallVec<[T; 4]>> {
    operands
        .iter()
        .map(|operand| operand.read(values))
        .collect()
}

/// Calls the method that a step stands for.
#[rustfmt::skip]
fn execute(op: &Op, v: &[Value], cx: &mut Match) -> Step<Value> {
    Ok(match op {
        Op::Node { at, kind } => Value::Node(cx.node(at.read(v)?, kind.read(v)?)?),
        Op::Operator { at, name } => Value::Node(cx.operator(at.read(v)?, name)?),
        Op::Arrange { union, inputs } => Value::Nothing(cx.arrange(union.read(v)?, &list(inputs, v)?)?),
        Op::Plan { at } => Value::Plan(cx.plan(at.read(v)?)?),
        Op::Columns { plan } => Value::Exprs(cx.columns(plan.read(v)?)?),
        Op::Outputs { node } => Value::Exprs(cx.outputs(node.read(v)?)?),
        Op::Keys { node } => Value::Exprs(cx.keys(node.read(v)?)?),
        Op::Definitions { node, columns } => Value::Exprs(cx.definitions(node.read(v)?, columns.read(v)?)?),
        Op::Condition { node } => Value::Exprs(cx.condition(node.read(v)?)?),
        Op::Partition { node } => Value::Exprs(cx.partition(node.read(v)?)?),
        Op::SortKeys { node } => Value::Exprs(cx.sort_keys(node.read(v)?)?),
        Op::Directions { node } => Value::Exprs(cx.directions(node.read(v)?)?),
        Op::Bound { node } => Value::Exprs(cx.bound(node.read(v)?)?),
        Op::Argument { node, index, inputs } => Value::Exprs(cx.argument(node.read(v)?, index.read(v)?, &list(inputs, v)?)?),
        Op::Concat { lists } => Value::Exprs(cx.concat(&list(lists, v)?)?),
        Op::Split { list, form } => Value::Exprs(cx.split(list.read(v)?, form.read(v)?)?),
        Op::Reading { list, arguments } => Value::Exprs(cx.reading(list.read(v)?, arguments.read(v)?)?),
        Op::ReadBy { list, readers } => Value::Exprs(cx.read_by(list.read(v)?, readers.read(v)?)?),
        Op::Infallible { list } => Value::Exprs(cx.infallible(list.read(v)?)?),
        Op::Having { list, form } => Value::Exprs(cx.having(list.read(v)?, form.read(v)?)?),
        Op::Comparing { list, form, left, right } => Value::Exprs(cx.comparing(list.read(v)?, form.read(v)?, left.read(v)?, right.read(v)?)?),
        Op::Agreeing { list, first, second } => Value::Exprs(cx.agreeing(list.read(v)?, first.read(v)?, second.read(v)?)?),
        Op::Prefix { list, like } => Value::Exprs(cx.prefix(list.read(v)?, like.read(v)?)?),
        Op::First { list } => Value::Exprs(cx.first(list.read(v)?)?),
        Op::Without { list, taken } => Value::Exprs(cx.without(list.read(v)?, taken.read(v)?)?),
        Op::Translate { items, from, to } => Value::Exprs(cx.translate(items.read(v)?, from.read(v)?, to.read(v)?)?),
        Op::Operands { list, form, index } => Value::Exprs(cx.operands(list.read(v)?, form.read(v)?, index.read(v)?)?),
        Op::Uncast { list } => Value::Exprs(cx.uncast(list.read(v)?)?),
        Op::Bind { body, arguments } => Value::Function(cx.bind(body.read(v)?, arguments.read(v)?)?),
        Op::Apply { function, arguments } => Value::Exprs(cx.apply(function.read(v)?, arguments.read(v)?)?),
        Op::Require { list, property } => Value::Nothing(cx.require(list.read(v)?, property.read(v)?)?),
        Op::Same { first, second } => Value::Nothing(cx.same(first.read(v)?, second.read(v)?)?),
        Op::SameTypes { first, second } => Value::Nothing(cx.same_types(first.read(v)?, second.read(v)?)?),
        Op::SamePlan { first, second } => Value::Nothing(cx.same_plan(first.read(v)?, second.read(v)?)?),
        Op::Deterministic { plan } => Value::Nothing(cx.deterministic(plan.read(v)?)?),
        Op::Unordered { plan } => Value::Nothing(cx.unordered(plan.read(v)?)?),
        Op::Key { plan, key } => Value::Nothing(cx.key(plan.read(v)?, key.read(v)?)?),
        Op::Unique { plan, key } => Value::Nothing(cx.unique(plan.read(v)?, key.read(v)?)?),
        Op::Every { plan, predicate } => Value::Nothing(cx.every(plan.read(v)?, predicate.read(v)?)?),
        Op::References { child, foreign_key, parent, key } => Value::Nothing(cx.references(child.read(v)?, foreign_key.read(v)?, parent.read(v)?, key.read(v)?)?),
        Op::Injective { arguments, results } => Value::Nothing(cx.injective(arguments.read(v)?, results.read(v)?)?),
        Op::Always { predicate } => Value::Nothing(cx.always(predicate.read(v)?)?),
        Op::Unenforced { plan, predicate } => Value::Exprs(cx.unenforced(plan.read(v)?, predicate.read(v)?)?),
        Op::NotYetJoined { plan, kind, right } => Value::Nothing(cx.not_yet_joined(plan.read(v)?, kind.read(v)?, right.read(v)?)?),
        Op::NotYetGrouped { plan, keys } => Value::Nothing(cx.not_yet_grouped(plan.read(v)?, keys.read(v)?)?),
        Op::NotYetLimited { plan, count } => Value::Nothing(cx.not_yet_limited(plan.read(v)?, count.read(v)?)?),
        Op::Make { form, operands } => Value::Exprs(cx.make(form.read(v)?, &list(operands, v)?)?),
        Op::Nulls { like } => Value::Exprs(cx.nulls(like.read(v)?)?),
        Op::Fresh { like } => Value::Exprs(cx.fresh(like.read(v)?)?),
        Op::Convert { number, like } => Value::Exprs(cx.convert(number.read(v)?, like.read(v)?)?),
        Op::Define { list } => Value::Exprs(cx.define(list.read(v)?)?),
        Op::Renumber { plan } => Value::Plan(cx.renumber(plan.read(v)?)?),
        Op::Empty { columns } => Value::Plan(cx.empty(columns.read(v)?)?),
        Op::Unit {  } => Value::Plan(cx.unit()?),
        Op::Filter { input, predicate } => Value::Plan(cx.filter(input.read(v)?, predicate.read(v)?)?),
        Op::Project { input, columns } => Value::Plan(cx.project(input.read(v)?, columns.read(v)?)?),
        Op::Distinct { input } => Value::Plan(cx.distinct(input.read(v)?)?),
        Op::Aggregate { input, keys, values } => Value::Plan(cx.aggregate(input.read(v)?, keys.read(v)?, values.read(v)?)?),
        Op::ScalarAggregate { input, values } => Value::Plan(cx.scalar_aggregate(input.read(v)?, values.read(v)?)?),
        Op::Window { input, keys, values } => Value::Plan(cx.window(input.read(v)?, keys.read(v)?, values.read(v)?)?),
        Op::Sort { input, keys, directions } => Value::Plan(cx.sort(input.read(v)?, keys.read(v)?, directions.read(v)?)?),
        Op::Limit { input, count } => Value::Plan(cx.limit(input.read(v)?, count.read(v)?)?),
        Op::Offset { input, count } => Value::Plan(cx.offset(input.read(v)?, count.read(v)?)?),
        Op::Join { kind, left, right, predicate } => Value::Plan(cx.join(kind.read(v)?, left.read(v)?, right.read(v)?, predicate.read(v)?)?),
        Op::Mark { join } => Value::Exprs(cx.mark(join.read(v)?)?),
        Op::SetOperation { kind, inputs, rows } => Value::Plan(cx.set_operation(kind.read(v)?, &list(inputs, v)?, &list(rows, v)?)?),
        Op::BuildOperator { name, inputs, rows, arguments } => Value::Plan(cx.build_operator(name, &list(inputs, v)?, &list(rows, v)?, &list(arguments, v)?)?),
        Op::Finish { .. } => return Err(MALFORMED),
    })
}

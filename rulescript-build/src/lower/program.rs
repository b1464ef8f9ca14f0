//! The match program: what an engine does to apply a rule, as a straight line of steps.
//!
//! Any step may *decline*, which abandons the match and leaves the plan alone. The steps that
//! test nodes come first. After them the engine numbers the columns, and every expression from
//! then on refers to a column by its number:
//!
//! - An operator that passes a column on keeps its number, as do `Filter`, `Distinct`, `Sort`,
//!   `Limit`, `Offset`, `Window`, every join and `Apply`. The inputs of a set operation share its
//!   numbers, by position.
//! - An engine may look through a projection between two tested nodes if it only drops, reorders
//!   or renames columns. The columns that it drops are numbered too.
//! - In the second input of `Apply`, a reference to the first input's row is that column's number.
//!
//! An engine's node that sorts, skips and fetches at once is seen in layers, as `Limit` over
//! `Offset` over `Sort`, less the layers that it lacks. The plan at an inner layer is that node
//! without the outer ones. Layers that are built one on another go back into one node, where that
//! is the engine's usual form.
//!
//! Two expressions are *the same* when they are equal, or are one comparison written in both
//! directions. An expression *reads through* a list when each column that it reads lies inside an
//! occurrence of one of the list's expressions.

use std::collections::BTreeSet;

/// A lowered rule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Program {
    /// The steps, in order. The first tests the root and the last is [`Op::Finish`].
    pub steps: Vec<Step>,
}

/// One step of a [`Program`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// What it does.
    pub op: Op,
    /// What to call its result, if a later step uses it. Names are in snake case, but neither
    /// unique nor free of keywords.
    pub name: Option<String>,
    /// A heading for the steps from here on.
    pub comment: Option<String>,
}

/// The result of the step with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register(pub usize);

/// A place in the plan being matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// The node that the rule is tried on.
    Root,
    /// An input of a tested node. The inputs of `Apply` are the outer plan, then the inner one.
    Input(Register, usize),
}

/// An operator that every engine knows, in each form that the engine has for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "each is the operator of the same name")]
#[non_exhaustive]
pub enum Kind {
    Empty,
    /// With exactly one row.
    Values,
    Filter,
    Project,
    Distinct,
    Aggregate,
    ScalarAggregate,
    Apply,
    Join,
    LeftJoin,
    RightJoin,
    FullJoin,
    SemiJoin,
    AntiJoin,
    RightSemiJoin,
    RightAntiJoin,
    MarkJoin,
    Union,
    UnionDistinct,
    /// A test sees two inputs, as it does for the kinds below.
    IntersectAll,
    IntersectDistinct,
    ExceptAll,
    ExceptDistinct,
    Sort,
    Limit,
    Offset,
    /// With one partition key for all its calls.
    Window,
}

/// The outermost operator of an expression, with the language's meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "each is the expression of the same name")]
#[non_exhaustive]
pub enum Form {
    True,
    False,
    /// This value, in any exact numeric type.
    Number(i64),
    /// A NULL literal. It is only ever matched; [`Op::Nulls`] builds them.
    Null,
    And,
    Or,
    Not,
    IsNull,
    IsNotNull,
    IsTrue,
    IsNotTrue,
    IsFalse,
    IsNotFalse,
    Equal,
    NotEqual,
    NullSafeEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    If,
    Coalesce,
    /// `count()`. The aggregates match only without `DISTINCT`, `FILTER` or `ORDER BY`.
    CountRows,
    Count,
    Sum,
    Min,
    Max,
    /// An aggregate call with `DISTINCT`, and with neither `FILTER` nor `ORDER BY`. Operand 0 is
    /// the call without `DISTINCT`. Operand 1 is the arguments, once for the whole list: it
    /// declines unless there is a call and all the calls have the same ones. [`Op::Make`] takes
    /// these two, and declines unless each is a plain aggregate call of just those arguments.
    Distinct,
}

/// Something that a proof assumed of a list of expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// It has no expression.
    Empty,
    /// It has at least one.
    NotEmpty,
    /// It has exactly one.
    Single,
    /// It is one truth value.
    Bool,
    /// It is one exact number.
    Num,
    /// In each one's type, values that compare equal cannot be told apart.
    Substitutable,
    /// None can fail, on any row.
    Infallible,
}

/// What a register holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    /// The step only checks.
    Nothing,
    /// A tested node.
    Node,
    /// A plan, with the numbers of its columns.
    Plan,
    /// A list of expressions, which may be plain columns.
    Exprs,
    /// Expressions with holes for arguments.
    Function,
    /// The engine's plan that replaces the root.
    Replacement,
}

/// An operand of a step, for an emitter that prints each step as a call.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each wraps the type of the same name")]
pub enum Operand {
    Register(Register),
    Place(Place),
    Kind(Kind),
    MaybeKind(Option<Kind>),
    Form(Form),
    Property(Property),
    Index(usize),
    Name(String),
    List(Vec<Operand>),
}

macro_rules! operands {
    ($($variant:ident($ty:ty)),*) => {$(
        impl From<$ty> for Operand {
            fn from(value: $ty) -> Operand {
                Operand::$variant(value)
            }
        }
    )*};
}

operands!(
    Register(Register),
    Place(Place),
    Kind(Kind),
    MaybeKind(Option<Kind>),
    Form(Form),
    Property(Property),
    Index(usize),
    Name(String)
);

impl<T: Into<Operand>> From<Vec<T>> for Operand {
    fn from(items: Vec<T>) -> Operand {
        Operand::List(items.into_iter().map(Into::into).collect())
    }
}

macro_rules! ops {
    ($($(#[$doc:meta])* $op:ident { $($field:ident: $ty:ty),* } -> $holds:ident;)*) => {
        /// What a step does. Each engine implements these once, in its support code.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[allow(missing_docs, reason = "each step's comment covers its fields")]
        pub enum Op {
            $($(#[$doc])* $op { $($field: $ty),* },)*
        }

        impl Op {
            /// The variant's name.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Op::$op { .. } => stringify!($op),)*
                }
            }

            /// The fields, in order.
            pub fn operands(&self) -> Vec<Operand> {
                match self {
                    $(Op::$op { $($field),* } => vec![$($field.clone().into()),*],)*
                }
            }

            /// What the step yields.
            pub fn holds(&self) -> Holds {
                match self {
                    $(Op::$op { .. } => Holds::$holds,)*
                }
            }
        }
    };
}

ops! {
    // Testing nodes.

    /// The node at this place, which must be of this kind.
    Node { at: Place, kind: Kind } -> Node;
    /// The node at this place, which the handler of the user's operator must recognize. Its
    /// outputs and its inputs all get numbers of their own.
    Operator { at: Place, name: String } -> Node;
    /// Gives a `Union` or `UnionDistinct` one input for each entry. An entry with a kind takes an
    /// input of that kind, from any position. The others take the remaining inputs in order, and
    /// the last of them takes all that are left, as one `Union`.
    Arrange { union: Register, inputs: Vec<Option<Kind>> } -> Nothing;

    // Reading them. A step declines rather than yield an expression that is no deterministic
    // function of the row, or an aggregate call that is no function of the bag.

    /// The plan at this place, as it stands.
    Plan { at: Place } -> Plan;
    /// The columns of a plan, in order.
    Columns { plan: Register } -> Exprs;
    /// The columns that a node adds: the values of an aggregate or a window, the mark of a
    /// `MarkJoin`, and all the columns of `Project`, `Values`, `Empty` or a user's operator.
    Outputs { node: Register } -> Exprs;
    /// The key columns of an `Aggregate`.
    Keys { node: Register } -> Exprs;
    /// The expression or call behind each of these output or key columns. A `Window` yields a
    /// plain aggregate call for one that covers its whole partition. Any other must be a function
    /// of the row and the partition's bag, as `rank` is and `row_number` is not. It is a *window
    /// call*: it reads its arguments and its ordering, has no [`Form`], and only [`Op::Window`]
    /// builds it.
    Definitions { node: Register, columns: Register } -> Exprs;
    /// The conjuncts of a filter's or a join's whole predicate; none for a cross join.
    Condition { node: Register } -> Exprs;
    /// The partition key of a `Window`, which may be empty.
    Partition { node: Register } -> Exprs;
    /// The expressions that a `Sort` orders by, the most significant first.
    SortKeys { node: Register } -> Exprs;
    /// For each key of a `Sort`, a constant that stands for its direction and NULL placement, in
    /// a code of the engine's choosing. Steps cut and compare this list like any other.
    Directions { node: Register } -> Exprs;
    /// The number of rows of a `Limit` or an `Offset`, which must be a constant, as a 64-bit
    /// integer.
    Bound { node: Register } -> Exprs;
    /// An argument of a user's operator that is no plan, counted among those. It reads the
    /// inputs listed.
    Argument { node: Register, index: usize, inputs: Vec<usize> } -> Exprs;

    // Choosing among expressions. Each step keeps the order of its list.

    /// The lists, one after another.
    Concat { lists: Vec<Register> } -> Exprs;
    /// The expressions, with each `And` (or each `Or`) replaced by its operands, at any depth.
    Split { list: Register, form: Form } -> Exprs;
    /// Those that read through `arguments`.
    Reading { list: Register, arguments: Register } -> Exprs;
    /// Those that occur anywhere inside `readers`.
    ReadBy { list: Register, readers: Register } -> Exprs;
    /// Those that cannot fail.
    Infallible { list: Register } -> Exprs;
    /// Those of this form.
    Having { list: Register, form: Form } -> Exprs;
    /// The comparisons of this form whose sides read through `left` and `right`, turned round
    /// where that is needed. A side reads some column unless its list is empty.
    Comparing { list: Register, form: Form, left: Register, right: Register } -> Exprs;
    /// Those at whose position `first` and `second` have the same expression.
    Agreeing { list: Register, first: Register, second: Register } -> Exprs;
    /// As many of the first expressions as `like` has. There must be that many.
    Prefix { list: Register, like: Register } -> Exprs;
    /// The first expression. There must be one. Where the list was picked by [`Op::Having`] or
    /// [`Op::Comparing`], any of its expressions is as right, and an engine may try each in turn.
    First { list: Register } -> Exprs;
    /// The list less one occurrence of each of `taken`. All must be there. Less a prefix of
    /// itself, it is what follows that prefix.
    Without { list: Register, taken: Register } -> Exprs;
    /// For each of `items`, the entry of `to` at the position where `from` has it. Each must be
    /// there, and no position is used twice.
    Translate { items: Register, from: Register, to: Register } -> Exprs;
    /// This operand of each expression, which is known to have this form. Operand 0 of a `Count`
    /// is all its arguments.
    Operands { list: Register, form: Form, index: usize } -> Exprs;
    /// Each expression without the casts around it that keep every exact number's value.
    Uncast { list: Register } -> Exprs;

    // Binding symbols.

    /// `body` as a function of `arguments`, which it must read through.
    Bind { body: Register, arguments: Register } -> Function;
    /// A function's body, with these arguments in its holes.
    Apply { function: Register, arguments: Register } -> Exprs;

    // Checking what the proof assumed.

    /// The list has this property.
    Require { list: Register, property: Property } -> Nothing;
    /// The lists have the same expressions, in order.
    Same { first: Register, second: Register } -> Nothing;
    /// The lists have the same length and types, nullability aside.
    SameTypes { first: Register, second: Register } -> Nothing;
    /// The plans yield the same rows, column for column.
    SamePlan { first: Register, second: Register } -> Nothing;
    /// The plan yields the same rows each time that it runs.
    Deterministic { plan: Register } -> Nothing;
    /// The plan yields its rows in no order that something above could rely on.
    Unordered { plan: Register } -> Nothing;
    /// The constraint `key`.
    Key { plan: Register, key: Register } -> Nothing;
    /// The constraint `unique`.
    Unique { plan: Register, key: Register } -> Nothing;
    /// The constraint `every`.
    Every { plan: Register, predicate: Register } -> Nothing;
    /// The constraint `references`.
    References { child: Register, foreign_key: Register, parent: Register, key: Register } -> Nothing;
    /// Different values of the `arguments`, which are [`Op::Fresh`], give different `results`.
    Injective { arguments: Register, results: Register } -> Nothing;
    /// The predicate is true whatever its columns hold.
    Always { predicate: Register } -> Nothing;

    // Checking that the rule makes progress. A mistake here gives a loop, not wrong rows.

    /// The conjuncts of the predicate that the plan does not already enforce.
    Unenforced { plan: Register, predicate: Register } -> Exprs;
    /// The plan does not already hold a semi or anti join of this kind with `right`.
    NotYetJoined { plan: Register, kind: Kind, right: Register } -> Nothing;
    /// The plan is not already an aggregate grouped by these keys.
    NotYetGrouped { plan: Register, keys: Register } -> Nothing;
    /// The plan is not already known to yield at most `count` rows, nor to hold a limit of at most
    /// `count` that has been pushed further down it.
    NotYetLimited { plan: Register, count: Register } -> Nothing;

    // Building expressions.

    /// An expression of this form. An operand is a whole row, as in the language, so `Equal`
    /// yields one expression and `If` yields as many as each branch has. `And` and `Or` take
    /// every expression of every operand, and put the operands that can fail last. Numbers of
    /// different types are brought to a type that holds both.
    Make { form: Form, operands: Vec<Register> } -> Exprs;
    /// A NULL of the type of each expression.
    Nulls { like: Register } -> Exprs;
    /// A new column of the type of each expression.
    Fresh { like: Register } -> Exprs;
    /// A number, in the type of another.
    Convert { number: Register, like: Register } -> Exprs;
    /// A new column for each expression or aggregate call, for the next node built to compute.
    Define { list: Register } -> Exprs;

    // Building plans. A predicate is a list of conjuncts, of which `true` and repeats are dropped.

    /// The same plan with new numbers for its columns.
    Renumber { plan: Register } -> Plan;
    /// No rows, with these [`Op::Fresh`] columns.
    Empty { columns: Register } -> Plan;
    /// One row of no columns.
    Unit {} -> Plan;
    /// A `Filter`, or just the input if no conjunct is left.
    Filter { input: Register, predicate: Register } -> Plan;
    /// A `Project` of these defined columns.
    Project { input: Register, columns: Register } -> Plan;
    /// A `Distinct`.
    Distinct { input: Register } -> Plan;
    /// An `Aggregate` of these defined columns. There must be a key.
    Aggregate { input: Register, keys: Register, values: Register } -> Plan;
    /// A `ScalarAggregate` of these defined columns.
    ScalarAggregate { input: Register, values: Register } -> Plan;
    /// A `Window` that adds these defined columns, or just the input if there are none. `keys`
    /// are expressions, and may be none.
    Window { input: Register, keys: Register, values: Register } -> Plan;
    /// A `Sort`, or just the input if there is no key. There must be a direction for each key.
    Sort { input: Register, keys: Register, directions: Register } -> Plan;
    /// A `Limit`. `count` reads no column, and must come to a natural number that the engine can
    /// hold. It keeps the order of its input, whether that was just built or was matched.
    Limit { input: Register, count: Register } -> Plan;
    /// An `Offset`, likewise, or just the input if `count` is 0.
    Offset { input: Register, count: Register } -> Plan;
    /// A join of any kind.
    Join { kind: Kind, left: Register, right: Register, predicate: Register } -> Plan;
    /// The mark column of a `MarkJoin` just built.
    Mark { join: Register } -> Exprs;
    /// A set operation, with the first input's columns. Each row lists all the columns of its
    /// input, and the rows correspond by position.
    SetOperation { kind: Kind, inputs: Vec<Register>, rows: Vec<Register> } -> Plan;
    /// A user's operator, with new columns. Each row lists its input's columns in the order
    /// that the handler is to see.
    BuildOperator { name: String, inputs: Vec<Register>, rows: Vec<Register>, arguments: Vec<Register> } -> Plan;
    /// The plan with the root's columns, in order, with their names and types. `row` says which
    /// column of the plan replaces each column of `matched`, which has all of the root's and any
    /// that the engine looked through. Declines if the result equals the root.
    Finish { plan: Register, row: Register, matched: Register } -> Replacement;
}

impl Operand {
    fn collect_registers(&self, found: &mut Vec<Register>) {
        match self {
            Operand::Register(register) | Operand::Place(Place::Input(register, _)) => {
                found.push(*register)
            }
            Operand::List(items) => items.iter().for_each(|item| item.collect_registers(found)),
            _ => {}
        }
    }
}

impl Op {
    /// The registers that this step reads.
    pub fn registers(&self) -> Vec<Register> {
        let mut found = Vec::new();
        Operand::List(self.operands()).collect_registers(&mut found);
        found
    }
}

impl Program {
    /// The kind of node that the rule starts at, unless that is a user's operator.
    pub fn root(&self) -> Option<Kind> {
        match self.steps.first()?.op {
            Op::Node { kind, .. } => Some(kind),
            _ => None,
        }
    }

    /// The kinds of node that it tests, and the joins, set operations, slices and windows that it
    /// builds.
    pub fn kinds(&self) -> BTreeSet<Kind> {
        let kinds = self.steps.iter().filter_map(|step| match step.op {
            Op::Node { kind, .. } | Op::Join { kind, .. } | Op::SetOperation { kind, .. } => {
                Some(kind)
            }
            Op::Sort { .. } => Some(Kind::Sort),
            Op::Limit { .. } => Some(Kind::Limit),
            Op::Offset { .. } => Some(Kind::Offset),
            Op::Window { .. } => Some(Kind::Window),
            _ => None,
        });
        kinds.collect()
    }

    /// The users' operators that it needs a handler for.
    pub fn operators(&self) -> BTreeSet<&str> {
        let names = self.steps.iter().filter_map(|step| match &step.op {
            Op::Operator { name, .. } | Op::BuildOperator { name, .. } => Some(name.as_str()),
            _ => None,
        });
        names.collect()
    }
}

//! Recognizes and builds the language's own expressions.

use std::borrow::Cow;
use std::sync::Arc;

use datafusion_common::ScalarValue;
use datafusion_common::arrow::datatypes::DataType;
use datafusion_expr::expr::{AggregateFunction, Case, Cast};
use datafusion_expr::type_coercion::binary::BinaryTypeCoercer;
use datafusion_expr::{AggregateUDF, Expr, Operator};
use datafusion_functions_aggregate::count::{Count, count_udaf};
use datafusion_functions_aggregate::min_max::{Max, Min, max_udaf, min_udaf};
use datafusion_functions_aggregate::sum::{Sum, sum_udaf};

use super::distinct::is_distinct;
use super::{Exprs, Head, Term, TermList, Terms};
use crate::rule::{Step, ensure};
use crate::types;

/// The outermost operator of an expression, with the language's meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the expression of the same name")]
pub enum Form {
    True,
    False,
    Number(i64),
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
    CountRows,
    Count,
    Sum,
    Min,
    Max,
    Distinct,
}

const BINARY: [(Form, Operator); 12] = [
    (Form::And, Operator::And),
    (Form::Or, Operator::Or),
    (Form::Equal, Operator::Eq),
    (Form::NotEqual, Operator::NotEq),
    (Form::NullSafeEqual, Operator::IsNotDistinctFrom),
    (Form::Less, Operator::Lt),
    (Form::LessOrEqual, Operator::LtEq),
    (Form::Greater, Operator::Gt),
    (Form::GreaterOrEqual, Operator::GtEq),
    (Form::Add, Operator::Plus),
    (Form::Subtract, Operator::Minus),
    (Form::Multiply, Operator::Multiply),
];

impl Form {
    pub(crate) fn operator(self) -> Option<Operator> {
        BINARY
            .iter()
            .find(|(form, _)| *form == self)
            .map(|(_, operator)| *operator)
    }
}

/// The comparison that says the same with its sides swapped.
pub fn mirror(operator: Operator) -> Option<Operator> {
    use Operator::*;
    match operator {
        Eq | NotEq | IsDistinctFrom | IsNotDistinctFrom => Some(operator),
        Lt | LtEq | Gt | GtEq => operator.swap(),
        _ => None,
    }
}

impl Terms<'_> {
    /// The value of a literal that is a whole exact number.
    pub fn number(&self, term: Term) -> Option<i64> {
        let value = self
            .literal_value(self.uncast_literal(term))
            .filter(|value| types::is_exact(&value.data_type()))?;
        let whole = value.cast_to(&DataType::Int64).ok()?;
        match whole {
            ScalarValue::Int64(number) if whole.cast_to(&value.data_type()).ok()? == *value => {
                number
            }
            _ => None,
        }
    }

    /// The literal under a lossless cast, which the planner leaves for the simplifier to fold.
    fn uncast_literal(&self, term: Term) -> Term {
        let Some(Expr::Cast(cast)) = self.shell(term) else {
            return term;
        };
        let operand = self.child(term, 0);
        let is_kept =
            |value: &ScalarValue| types::is_lossless(&value.data_type(), cast.field.data_type());
        if self.literal_value(operand).is_some_and(is_kept) {
            operand
        } else {
            term
        }
    }

    pub fn uncast(&mut self, mut term: Term) -> Step<Term> {
        while let Some(Expr::Cast(_)) = self.shell(term) {
            let operand = self.child(term, 0);
            let from = self.type_of(operand)?;
            if !types::is_exact(&from) || !types::is_lossless(&from, &self.type_of(term)?) {
                break;
            }
            term = operand;
        }
        Ok(term)
    }

    pub fn is_true(&self, term: Term) -> bool {
        self.literal_value(term) == Some(&ScalarValue::Boolean(Some(true)))
    }

    pub fn has_form(&mut self, term: Term, form: Form) -> bool {
        if let Head::Binary(operator) = self.head(term) {
            // Narrower integers wrap around in everyday use, which the language's do not.
            let is_wide = |ty: DataType| ty == DataType::Int64 || types::decimal(&ty).is_some();
            let is_arithmetic = matches!(form, Form::Add | Form::Subtract | Form::Multiply);
            return form.operator() == Some(operator)
                && (!is_arithmetic || self.type_of(term).is_ok_and(is_wide));
        }
        let Some(shell) = self.shell(term) else {
            return false;
        };
        match (form, shell) {
            (Form::True, _) => self.is_true(term),
            (Form::False, Expr::Literal(ScalarValue::Boolean(Some(false)), _))
            | (Form::Not, Expr::Not(_))
            | (Form::IsNull, Expr::IsNull(_) | Expr::IsUnknown(_))
            | (Form::IsNotNull, Expr::IsNotNull(_) | Expr::IsNotUnknown(_))
            | (Form::IsTrue, Expr::IsTrue(_))
            | (Form::IsNotTrue, Expr::IsNotTrue(_))
            | (Form::IsFalse, Expr::IsFalse(_))
            | (Form::IsNotFalse, Expr::IsNotFalse(_)) => true,
            (Form::Number(value), _) => self.number(term) == Some(value),
            (Form::Null, _) => self
                .literal_value(self.uncast_literal(term))
                .is_some_and(ScalarValue::is_null),
            (
                Form::If,
                Expr::Case(Case {
                    expr: None,
                    when_then_expr,
                    else_expr: _,
                }),
            ) => when_then_expr.len() == 1,
            (Form::Coalesce, Expr::ScalarFunction(call)) => {
                call.name() == "coalesce" && call.args.len() == 2
            }
            // The simplifier writes `coalesce` this way.
            (Form::Coalesce, Expr::Case(_)) => {
                let test = self.child(term, 0);
                self.children(term).len() == 3
                    && self.has_form(term, Form::If)
                    && self.has_form(test, Form::IsNotNull)
                    && self.same(self.child(test, 0), self.child(term, 1))
            }
            (Form::Distinct, Expr::AggregateFunction(call)) => is_distinct(call) == Some(true),
            (_, Expr::AggregateFunction(call)) => self.aggregate_form(term, call) == Some(form),
            _ => false,
        }
    }

    fn aggregate_form(&self, term: Term, call: &AggregateFunction) -> Option<Form> {
        let function = Some(call.func.inner()).filter(|_| is_distinct(call) == Some(false))?;
        if function.is::<Count>() {
            let is_present = |argument: &Term| {
                self.literal_value(*argument)
                    .is_some_and(|value| !value.is_null())
            };
            return Some(if self.get(self.children(term)).iter().all(is_present) {
                Form::CountRows
            } else {
                Form::Count
            });
        }
        let forms = [
            (function.is::<Sum>(), Form::Sum),
            (function.is::<Min>(), Form::Min),
            (function.is::<Max>(), Form::Max),
        ];
        forms
            .into_iter()
            .find_map(|(matches, form)| matches.then_some(form))
    }

    /// One operand of a term that has this form.
    pub fn operand(&mut self, term: Term, form: Form, index: usize) -> Step<Exprs> {
        let children = self.children(term);
        let skipped = match form {
            Form::Count => return Ok(children),
            Form::Distinct => {
                return self
                    .with_distinct(term, false)
                    .map(|call| self.list(&[call]));
            }
            Form::If if index == children.len() => {
                return self.null_like(term).map(|null| self.list(&[null]));
            }
            Form::Coalesce => children.len().saturating_sub(2) + index,
            _ => index,
        };
        ensure(skipped < children.len(), "an expression lacks an operand")?;
        Ok(children.split_at(skipped).1.split_at(1).0)
    }

    /// A comparison of this form with its sides in the given order, if the term is one.
    pub fn orient(&mut self, term: Term, form: Form, sides: [Exprs; 2]) -> Option<Term> {
        let (Head::Binary(operator), Some(wanted)) = (self.head(term), form.operator()) else {
            return None;
        };
        let (a, b) = (self.child(term, 0), self.child(term, 1));
        let fits = |side: Term, list: Exprs| {
            self.reads_through(side, list) && (list.is_empty() || self.reads_columns(side))
        };
        if operator == wanted && fits(a, sides[0]) && fits(b, sides[1]) {
            return Some(term);
        }
        (mirror(operator) == Some(wanted) && fits(b, sides[0]) && fits(a, sides[1]))
            .then(|| self.binary(b, wanted, a))
    }

    pub fn unary(&mut self, shell: fn(Box<Expr>) -> Expr, operand: Term) -> Term {
        self.wrap(Cow::Owned(shell(Box::default())), &[operand])
    }

    pub fn cast(&mut self, term: Term, to: &DataType) -> Step<Term> {
        if self.type_of(term)? == *to {
            return Ok(term);
        }
        Ok(match self.literal_value(term) {
            Some(value) => self.literal(value.cast_to(to)?),
            None => self.wrap(
                Cow::Owned(Expr::Cast(Cast::new(Box::default(), to.clone()))),
                &[term],
            ),
        })
    }

    pub fn null_like(&mut self, term: Term) -> Step<Term> {
        let null = ScalarValue::try_new_null(&self.type_of(term)?)?;
        Ok(self.literal(null))
    }

    /// Casts to a type that holds the term's every value.
    pub fn widen(&mut self, term: Term, to: &DataType) -> Step<Term> {
        let is_whole_literal = self.number(term).is_some() && types::is_exact(to);
        ensure(
            is_whole_literal || types::is_lossless(&self.type_of(term)?, to),
            "no type holds the values of both operands",
        )?;
        self.cast(term, to)
    }

    /// The operands in the types that DataFusion's analyzer would give them.
    pub fn coerce(&mut self, a: Term, operator: Operator, b: Term) -> Step<(Term, Term)> {
        let (mut left, mut right) = (self.type_of(a)?, self.type_of(b)?);
        if mirror(operator).is_none() {
            for ty in [&mut left, &mut right]
                .into_iter()
                .filter(|ty| ty.is_integer())
            {
                *ty = if *ty == DataType::UInt64 {
                    DataType::Decimal128(20, 0)
                } else {
                    DataType::Int64
                };
            }
        }
        if left != right {
            (left, right) = BinaryTypeCoercer::new(&left, &operator, &right).get_input_types()?;
        }
        Ok((self.widen(a, &left)?, self.widen(b, &right)?))
    }

    pub fn choice(&mut self, condition: Term, then: Term, otherwise: Term) -> Step<Term> {
        let (then, otherwise) = self.coerce(then, Operator::Eq, otherwise)?;
        let shell = Expr::Case(Case::new(
            None,
            vec![Default::default()],
            Some(Box::default()),
        ));
        Ok(self.wrap(Cow::Owned(shell), &[condition, then, otherwise]))
    }

    fn aggregate(&mut self, function: Arc<AggregateUDF>, argument: Term) -> Term {
        self.wrap(
            Cow::Owned(function.call(vec![Expr::default()])),
            &[argument],
        )
    }

    /// The conjunction of a test on each column.
    fn each(&mut self, test: fn(Box<Expr>) -> Expr, row: Exprs) -> Term {
        let tests: TermList = self
            .items(row)
            .into_iter()
            .map(|column| self.unary(test, column))
            .collect();
        self.chain(&tests, Operator::And)
    }

    fn pairwise(
        &mut self,
        a: Exprs,
        b: Exprs,
        mut combine: impl FnMut(&mut Self, Term, Term) -> Step<Term>,
    ) -> Step<TermList> {
        ensure(a.len() == b.len(), "two rows differ in width")?;
        self.items(a)
            .into_iter()
            .zip(self.items(b))
            .map(|(a, b)| combine(self, a, b))
            .collect()
    }

    /// `And` or `Or`, with the operands that can fail last, so that nothing that guarded them follows.
    fn connect(&mut self, operator: Operator, operands: &[Exprs]) -> Term {
        let (mut safe, mut fallible) = (TermList::new(), TermList::new());
        for (index, operand) in operands.iter().enumerate() {
            let items = self.items(*operand);
            let is_settled = index + 1 == operands.len() && fallible.is_empty();
            let can_fail = !is_settled && items.iter().any(|item| self.can_fail(*item));
            if can_fail { &mut fallible } else { &mut safe }.extend(items);
        }
        safe.extend(fallible);
        self.chain(&safe, operator)
    }

    pub fn make(&mut self, form: Form, operands: &[Exprs]) -> Step<Exprs> {
        let single = |terms: &Self, list: Exprs| match terms.get(list) {
            [only] => Ok(*only),
            _ => Err("an operand is not a single column"),
        };
        let term = match (form, operands) {
            (Form::True | Form::False, []) => self.literal(ScalarValue::from(form == Form::True)),
            (Form::Number(value), []) => self.literal(ScalarValue::from(value)),
            (Form::And, _) => self.connect(Operator::And, operands),
            (Form::Or, _) => self.connect(Operator::Or, operands),
            (Form::Not, &[a]) => self.unary(Expr::Not, single(self, a)?),
            (Form::IsNull, &[a]) => self.each(Expr::IsNull, a),
            (Form::IsNotNull, &[a]) => self.each(Expr::IsNotNull, a),
            (Form::IsTrue, &[a]) => self.each(Expr::IsTrue, a),
            (Form::IsNotTrue, &[a]) => self.each(Expr::IsNotTrue, a),
            (Form::IsFalse, &[a]) => self.each(Expr::IsFalse, a),
            (Form::IsNotFalse, &[a]) => self.each(Expr::IsNotFalse, a),
            (Form::If, &[condition, a, b]) => {
                let condition = single(self, condition)?;
                let columns = self.pairwise(a, b, |terms, a, b| terms.choice(condition, a, b))?;
                return Ok(self.list(&columns));
            }
            (Form::Coalesce, &[a, b]) => {
                let tests: TermList = self
                    .items(a)
                    .into_iter()
                    .map(|column| self.unary(Expr::IsNotNull, column))
                    .collect();
                let has_value = self.chain(&tests, Operator::Or);
                let columns = self.pairwise(a, b, |terms, a, b| terms.choice(has_value, a, b))?;
                return Ok(self.list(&columns));
            }
            (Form::CountRows, []) => {
                let one = self.literal(ScalarValue::from(1i64));
                self.aggregate(count_udaf(), one)
            }
            (Form::Count, &[a]) => {
                let arguments = self.items(a);
                self.wrap(
                    Cow::Owned(count_udaf().call(vec![Expr::default(); arguments.len()])),
                    &arguments,
                )
            }
            (Form::Sum, &[a]) => {
                let mut addend = single(self, a)?;
                let ty = self.type_of(addend)?;
                if ty.is_integer() {
                    addend = self.cast(
                        addend,
                        if ty.is_signed_integer() {
                            &DataType::Int64
                        } else {
                            &DataType::UInt64
                        },
                    )?;
                }
                self.aggregate(sum_udaf(), addend)
            }
            (Form::Distinct, &[calls, arguments]) => return self.make_distinct(calls, arguments),
            (Form::Min, &[a]) => self.aggregate(min_udaf(), single(self, a)?),
            (Form::Max, &[a]) => self.aggregate(max_udaf(), single(self, a)?),
            (_, &[a, b]) if let Some(operator) = form.operator() => {
                let columns = self.pairwise(a, b, |terms, a, b| {
                    let (a, b) = terms.coerce(a, operator, b)?;
                    Ok(terms.binary(a, operator, b))
                })?;
                self.chain(
                    &columns,
                    if form == Form::NotEqual {
                        Operator::Or
                    } else {
                        Operator::And
                    },
                )
            }
            _ => return Err("an expression has the wrong operands".into()),
        };
        Ok(self.list(&[term]))
    }
}

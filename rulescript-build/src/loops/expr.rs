//! The expressions of the model engine.

use std::rc::Rc;

use crate::lower::Form;
use crate::lower::shape::Function;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// In a plan, a position in the row of its inputs. In a match, a column's number.
    Column(usize),
    /// One column of a function of which nothing is known.
    Opaque(Function, usize),
    Form(Form),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub head: Head,
    pub operands: Rc<[Expr]>,
}

/// The comparison that says the same with its sides exchanged.
fn mirror(form: Form) -> Option<Form> {
    use Form::*;
    match form {
        Equal | NotEqual | NullSafeEqual => Some(form),
        Less => Some(Greater),
        LessOrEqual => Some(GreaterOrEqual),
        Greater => Some(Less),
        GreaterOrEqual => Some(LessOrEqual),
        _ => None,
    }
}

impl Expr {
    pub fn new(head: Head, operands: impl IntoIterator<Item = Expr>) -> Expr {
        Expr {
            head,
            operands: operands.into_iter().collect(),
        }
    }

    pub fn column(index: usize) -> Expr {
        Expr::new(Head::Column(index), [])
    }

    pub fn form(form: Form, operands: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::new(Head::Form(form), operands)
    }

    pub fn is(&self, form: Form) -> bool {
        self.head == Head::Form(form)
    }

    pub fn index(&self) -> Option<usize> {
        match self.head {
            Head::Column(index) => Some(index),
            _ => None,
        }
    }

    pub fn size(&self) -> usize {
        1 + self.operands.iter().map(Expr::size).sum::<usize>()
    }

    /// A comparison, written the other way round.
    pub fn mirrored(&self) -> Option<Expr> {
        let Head::Form(form) = self.head else {
            return None;
        };
        Some(Expr::form(
            mirror(form)?,
            self.operands.iter().rev().cloned(),
        ))
    }

    pub fn is_same(&self, other: &Expr) -> bool {
        self == other || self.mirrored().as_ref() == Some(other)
    }

    pub fn contains(&self, part: &Expr) -> bool {
        self == part || self.operands.iter().any(|operand| operand.contains(part))
    }

    pub fn reads_through(&self, list: &[Expr]) -> bool {
        list.contains(self)
            || (self.index().is_none()
                && self
                    .operands
                    .iter()
                    .all(|operand| operand.reads_through(list)))
    }

    /// The expression with each outermost part replaced for which there is a replacement.
    pub fn replace(&self, replacement: &mut impl FnMut(&Expr) -> Option<Expr>) -> Expr {
        replacement(self).unwrap_or_else(|| {
            Expr::new(
                self.head,
                self.operands
                    .iter()
                    .map(|operand| operand.replace(replacement)),
            )
        })
    }

    pub fn substitute(&self, from: &[Expr], to: &[Expr]) -> Expr {
        self.replace(&mut |part| {
            to.get(from.iter().position(|known| known == part)?)
                .cloned()
        })
    }

    /// The expression with each position replaced by what the row has there.
    pub fn over(&self, row: &[Expr]) -> Expr {
        self.replace(&mut |part| row.get(part.index()?).cloned())
    }

    /// The expression with each column of the row replaced by its position, if it reads no other.
    pub fn by_position(&self, row: &[Expr]) -> Option<Expr> {
        let mut position = |part: &Expr| {
            row.iter()
                .position(|column| column == part)
                .map(Expr::column)
        };
        self.reads_through(row).then(|| self.replace(&mut position))
    }

    /// The value of a constant number, or of a truth value as 0 or 1.
    pub fn constant(&self) -> Option<i64> {
        let Head::Form(form) = self.head else {
            return None;
        };
        let operands: Vec<i64> = self
            .operands
            .iter()
            .map(Expr::constant)
            .collect::<Option<_>>()?;
        match (form, &operands[..]) {
            (Form::Number(value), []) => Some(value),
            (Form::True, []) => Some(1),
            (Form::False, []) => Some(0),
            (Form::Not, &[a]) => Some(1 - a),
            (Form::And, all) => all.iter().copied().min(),
            (Form::Or, all) => all.iter().copied().max(),
            (Form::Add, &[a, b]) => a.checked_add(b),
            (Form::Subtract, &[a, b]) => a.checked_sub(b),
            (Form::Multiply, &[a, b]) => a.checked_mul(b),
            (Form::Equal | Form::NullSafeEqual, [a, b]) => Some((a == b).into()),
            (Form::NotEqual, [a, b]) => Some((a != b).into()),
            (Form::Less, [a, b]) | (Form::Greater, [b, a]) => Some((a < b).into()),
            (Form::LessOrEqual, [a, b]) | (Form::GreaterOrEqual, [b, a]) => Some((a <= b).into()),
            (Form::If, &[test, a, b]) => Some(if test == 1 { a } else { b }),
            _ => None,
        }
    }

    /// One operand as [`Op::Operands`](crate::lower::Op::Operands) counts them.
    pub fn operand(&self, index: usize) -> Option<&[Expr]> {
        match (self.head, index) {
            (Head::Form(Form::Count), 0) => Some(&self.operands),
            (Head::Form(Form::Distinct), 1) => Some(&self.operands.first()?.operands),
            _ => self.operands.get(index..=index),
        }
    }
}

/// The list with each `And`, or each `Or`, replaced by its operands.
pub fn split(list: &[Expr], connective: Form) -> Vec<Expr> {
    let parts = |expr: &Expr| match expr.is(connective) {
        true => split(&expr.operands, connective),
        false => vec![expr.clone()],
    };
    list.iter().flat_map(parts).collect()
}

/// The conjuncts of a predicate, less `true` and repeats.
pub fn conjuncts(predicate: &[Expr]) -> Vec<Expr> {
    let mut kept: Vec<Expr> = Vec::new();
    for conjunct in split(predicate, Form::And) {
        if !conjunct.is(Form::True) && !kept.iter().any(|earlier| earlier.is_same(&conjunct)) {
            kept.push(conjunct);
        }
    }
    kept
}

fn chain(connective: Form, operands: &[Expr]) -> Expr {
    match (&split(operands, connective)[..], connective) {
        ([], Form::And) => Expr::form(Form::True, []),
        ([], _) => Expr::form(Form::False, []),
        ([only], _) => only.clone(),
        (all, _) => Expr::form(connective, all.iter().cloned()),
    }
}

/// What [`Op::Make`](crate::lower::Op::Make) yields.
pub fn make(form: Form, rows: &[Vec<Expr>]) -> Option<Vec<Expr>> {
    // The form over each column of the rows, after some operands that all the columns share.
    let columnwise = |form, shared: &[Expr], rows: &[Vec<Expr>]| {
        let width = rows.first()?.len();
        let column = |index: usize| {
            Expr::form(
                form,
                shared
                    .iter()
                    .chain(rows.iter().map(|row| &row[index]))
                    .cloned(),
            )
        };
        rows.iter()
            .all(|row| row.len() == width)
            .then(|| (0..width).map(column).collect::<Vec<_>>())
    };
    Some(match form {
        Form::And | Form::Or => vec![chain(form, &rows.concat())],
        Form::Equal | Form::NullSafeEqual | Form::IsNull | Form::IsNotNull => {
            vec![chain(Form::And, &columnwise(form, &[], rows)?)]
        }
        Form::NotEqual => vec![chain(Form::Or, &columnwise(form, &[], rows)?)],
        Form::If => columnwise(form, rows.first()?, &rows[1..])?,
        Form::Coalesce => columnwise(form, &[], rows)?,
        Form::Distinct => columnwise(form, &[], rows.get(..1)?)?,
        _ => vec![Expr::form(form, rows.concat())],
    })
}

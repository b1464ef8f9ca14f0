//! The numbers worth trying on a rule. A mistake about numbers shows at, beside or between the
//! points where a comparison changes its mind.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::number::Number;
use crate::ir::{Arithmetic, Expr, ExprKind, Part, Rewrite, Type};

/// A rule's notable numbers.
pub struct Landmarks {
    /// Its literals, in order.
    pub literals: Vec<Number>,
    /// Zero, the literals, and the solution of each comparison, in order.
    turning_points: Vec<Number>,
}

impl Landmarks {
    pub fn of(rewrite: &Rewrite) -> Landmarks {
        let (mut literals, mut turning_points) =
            (BTreeSet::new(), BTreeSet::from([Number::integer(0)]));
        for part in rewrite.descendants() {
            let Part::Expr(expr) = part else { continue };
            match &expr.kind {
                ExprKind::Number(number) => literals.extend([Number::integer(*number)]),
                ExprKind::Compare(_, left, right) if left.ty == Type::Num => {
                    turning_points.extend(solve(left, right));
                }
                _ => {}
            }
        }
        turning_points.extend(&literals);
        Landmarks {
            literals: Vec::from_iter(literals),
            turning_points: Vec::from_iter(turning_points),
        }
    }

    /// A small number, or one that has to do with the turning points.
    pub fn draw(&self, rng: &mut Rng) -> Number {
        let index = rng.usize(..self.turning_points.len());
        let point = self.turning_points[index];
        let other = self.turning_points[rng.usize(..self.turning_points.len())];
        let number = match rng.u8(..16) {
            0..3 => Some(Number::integer(rng.i64(0..=2))),
            3..6 => near(rng, Number::integer(0)),
            6..10 => Some(point),
            10..13 => near(rng, point),
            13 => self
                .turning_points
                .get(index + 1)
                .and_then(|next| point.midpoint(*next)),
            _ => match rng.u8(..4) {
                0 => point.add(other),
                1 => point.subtract(other),
                2 => point.multiply(other),
                _ => point.divide(other),
            },
        };
        number.unwrap_or(point)
    }

    /// Up to `count` evenly spaced numbers, and at least one, in a random order.
    pub fn run(&self, rng: &mut Rng, count: usize) -> Vec<Number> {
        let step = Number::fraction(1, rng.i128(1..=2));
        let next = |number: &Number| number.add(step?);
        let mut run: Vec<_> = std::iter::successors(Some(self.draw(rng)), next)
            .take(count)
            .collect();
        rng.shuffle(&mut run);
        run
    }
}

/// A number a little way from this one, by a whole or a fraction.
fn near(rng: &mut Rng, number: Number) -> Option<Number> {
    let quarters = rng.choice([-8, -4, -4, -2, 1, 2, 2, 4, 4, 6, 8, 12, 16, 20])?;
    number.add(Number::fraction(quarters, 4)?)
}

/// Where the two sides meet, were they linear and all their unknowns the same number.
fn solve(left: &Expr, right: &Expr) -> Option<Number> {
    let gap = |unknown| {
        at(left, Number::integer(unknown))?.subtract(at(right, Number::integer(unknown))?)
    };
    gap(0)?.divide(gap(0)?.subtract(gap(1)?)?)
}

fn at(expr: &Expr, unknown: Number) -> Option<Number> {
    match &expr.kind {
        ExprKind::Number(number) => Some(Number::integer(*number)),
        ExprKind::Arithmetic(operation, left, right) => {
            let (left, right) = (at(left, unknown)?, at(right, unknown)?);
            match operation {
                Arithmetic::Add => left.add(right),
                Arithmetic::Subtract => left.subtract(right),
                Arithmetic::Multiply => left.multiply(right),
            }
        }
        _ => Some(unknown),
    }
}

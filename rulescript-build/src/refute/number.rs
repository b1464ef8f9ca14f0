//! Exact numbers.

use std::cmp::Ordering;
use std::fmt;

/// A fraction in lowest terms. An operation that would overflow gives `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    numerator: i64,
    denominator: i64,
}

impl Number {
    pub const fn integer(numerator: i64) -> Number {
        Number {
            numerator,
            denominator: 1,
        }
    }

    pub fn fraction(numerator: i128, denominator: i128) -> Option<Number> {
        if denominator == 1 {
            return Some(Number::integer(numerator.try_into().ok()?));
        }
        if denominator == 0 {
            return None;
        }
        let divisor = greatest_common_divisor(numerator, denominator) * denominator.signum();
        Some(Number {
            numerator: (numerator / divisor).try_into().ok()?,
            denominator: (denominator / divisor).try_into().ok()?,
        })
    }

    pub fn as_integer(self) -> Option<i64> {
        (self.denominator == 1).then_some(self.numerator)
    }

    pub fn add(self, other: Number) -> Option<Number> {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        Number::fraction(a * d + c * b, b * d)
    }

    pub fn subtract(self, other: Number) -> Option<Number> {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        Number::fraction(a * d - c * b, b * d)
    }

    pub fn multiply(self, other: Number) -> Option<Number> {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        Number::fraction(a * c, b * d)
    }

    pub fn divide(self, other: Number) -> Option<Number> {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        Number::fraction(a * d, b * c)
    }

    pub fn midpoint(self, other: Number) -> Option<Number> {
        self.add(other)?.divide(Number::integer(2))
    }

    /// Ranks numbers for a reader: small naturals, then negatives, then fractions.
    pub fn complexity(self) -> u64 {
        let magnitude = self.numerator.unsigned_abs().min(1000);
        let fraction = self.denominator.unsigned_abs().min(1000) - 1;
        magnitude + 3 * u64::from(self.numerator < 0) + 5 * fraction
    }

    fn parts(self) -> (i128, i128) {
        (self.numerator.into(), self.denominator.into())
    }
}

fn greatest_common_divisor(a: i128, b: i128) -> i128 {
    if b == 0 {
        a.abs()
    } else {
        greatest_common_divisor(b, a % b)
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Number) -> Ordering {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        (a * d).cmp(&(c * b))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_integer() {
            Some(integer) => write!(f, "{integer}"),
            None => write!(f, "{}/{}", self.numerator, self.denominator),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Number;

    #[test]
    fn fractions_are_exact() {
        let third = Number::fraction(-2, -6).unwrap();
        assert_eq!(third.to_string(), "1/3");
        assert_eq!(third.multiply(Number::integer(3)), Some(Number::integer(1)));
        assert_eq!(
            third.subtract(Number::integer(1)).unwrap().to_string(),
            "-2/3"
        );
        assert!(third < Number::fraction(1, 2).unwrap());
    }

    #[test]
    fn overflow_has_no_result() {
        assert_eq!(Number::integer(i64::MAX).add(Number::integer(1)), None);
        assert_eq!(Number::integer(1).divide(Number::integer(0)), None);
    }
}

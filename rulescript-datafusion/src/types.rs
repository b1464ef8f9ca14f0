//! How Arrow's types meet the assumptions of a proof.

use datafusion_common::arrow::datatypes::DataType;

/// Whether it is the language's `Num`.
pub fn is_exact(ty: &DataType) -> bool {
    ty.is_integer() || decimal(ty).is_some()
}

/// Whether equal values are identical. `0.0` and `-0.0` are not, and nested values have NULLs that
/// the language does not know of.
pub fn is_substitutable(ty: &DataType) -> bool {
    use DataType::*;
    match ty {
        Dictionary(_, values) => is_substitutable(values),
        Null | Boolean | Date32 | Date64 | Time32(_) | Time64(_) | Timestamp(..) | Duration(_) => {
            true
        }
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => true,
        _ => is_text(ty) || is_exact(ty),
    }
}

pub fn is_text(ty: &DataType) -> bool {
    matches!(
        ty,
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View
    )
}

/// A decimal's digits before the point, and its scale.
pub fn decimal(ty: &DataType) -> Option<(i16, i16)> {
    use DataType::*;
    match *ty {
        Decimal32(precision, scale)
        | Decimal64(precision, scale)
        | Decimal128(precision, scale)
        | Decimal256(precision, scale) => {
            Some((i16::from(precision) - i16::from(scale), i16::from(scale)))
        }
        _ => None,
    }
}

/// Whether it is a decimal with all the digits that its storage has.
pub fn is_widest_decimal(ty: &DataType) -> bool {
    use DataType::*;
    matches!(
        ty,
        Decimal32(9, _) | Decimal64(18, _) | Decimal128(38, _) | Decimal256(76, _)
    )
}

fn digits(ty: &DataType) -> Option<(i16, i16)> {
    use DataType::*;
    match ty {
        Int8 | UInt8 => Some((3, 0)),
        Int16 | UInt16 => Some((5, 0)),
        Int32 | UInt32 => Some((10, 0)),
        Int64 => Some((19, 0)),
        UInt64 => Some((20, 0)),
        _ => decimal(ty),
    }
}

/// Whether a cast keeps every value as it is, so that it neither fails nor merges two.
pub fn is_lossless(from: &DataType, to: &DataType) -> bool {
    if from == to || from.is_null() || (is_text(from) && is_text(to)) {
        return true;
    }
    if from.is_integer() && to.is_integer() {
        return from.primitive_width() < to.primitive_width()
            && (to.is_signed_integer() || from.is_unsigned_integer());
    }
    matches!((digits(from), decimal(to)), (Some(from), Some(to)) if from.0 <= to.0 && from.1 <= to.1)
}

/// Whether a cast has a result for every value.
pub fn is_total(from: &DataType, to: &DataType) -> bool {
    let is_plain = from.is_numeric() || *from == DataType::Boolean;
    is_lossless(from, to)
        || (is_plain && (is_text(to) || matches!(to, DataType::Float32 | DataType::Float64)))
        || (*from == DataType::Boolean && to.is_integer())
        || matches!(from, DataType::Dictionary(_, values) if is_total(values, to))
}

#[cfg(test)]
mod tests {
    use super::DataType::*;
    use super::*;

    #[test]
    fn a_lossless_cast_keeps_range_sign_and_scale() {
        for (from, to, expected) in [
            (Int32, Int64, true),
            (Int64, Int32, false),
            (UInt32, Int64, true),
            (UInt32, Int32, false),
            (Int8, UInt64, false),
            (Int64, Float64, false),
            (Int32, Decimal128(12, 2), true),
            (Int32, Decimal128(11, 2), false),
            (Decimal128(6, 2), Decimal128(10, 1), false),
            (Decimal128(6, 0), Int64, false),
        ] {
            assert_eq!(is_lossless(&from, &to), expected, "{from} to {to}");
        }
    }
}

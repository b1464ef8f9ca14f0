package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlCollation;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;

import java.math.BigDecimal;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** What the rules need to know of types. */
final class Types {
  private static final Set<SqlTypeName> PRIMITIVE =
      EnumSet.of(SqlTypeName.BOOLEAN, SqlTypeName.TINYINT, SqlTypeName.SMALLINT,
          SqlTypeName.INTEGER, SqlTypeName.BIGINT, SqlTypeName.REAL, SqlTypeName.DOUBLE);

  private static final Set<SqlTypeName> SUBSTITUTABLE =
      EnumSet.of(SqlTypeName.BOOLEAN, SqlTypeName.BINARY, SqlTypeName.VARBINARY, SqlTypeName.DATE,
          SqlTypeName.TIME, SqlTypeName.TIMESTAMP, SqlTypeName.TIMESTAMP_WITH_LOCAL_TIME_ZONE,
          SqlTypeName.NULL);

  private Types() {
  }

  /** Returns whether two types are equal, nullability aside. */
  static boolean same(RelDataType a, RelDataType b) {
    // The first test equates a Java int, a Java Integer and a SQL INTEGER.
    return a == b
        || a.getSqlTypeName() == b.getSqlTypeName()
        && (PRIMITIVE.contains(a.getSqlTypeName()) || SqlTypeUtil.equalSansNullability(a, b));
  }

  static boolean sameFields(RelDataType a, RelDataType b) {
    if (a == b) {
      return true;
    }
    if (a.getFieldCount() != b.getFieldCount()) {
      return false;
    }
    for (int i = 0; i < a.getFieldCount(); i++) {
      if (!same(field(a, i), field(b, i))) {
        return false;
      }
    }
    return true;
  }

  static boolean sameFieldsAndNullability(RelDataType a, RelDataType b) {
    for (int i = 0; i < Math.min(a.getFieldCount(), b.getFieldCount()); i++) {
      if (field(a, i).isNullable() != field(b, i).isNullable()) {
        return false;
      }
    }
    return sameFields(a, b);
  }

  static RelDataType field(RelDataType rowType, int index) {
    return rowType.getFieldList().get(index).getType();
  }

  static boolean isAtomic(RelDataType type) {
    return !type.isStruct() && type.getComponentType() == null && type.getKeyType() == null;
  }

  /** Returns whether values that compare equal cannot be told apart, unlike 0.0 and -0.0, two
   * spellings under a collation, or one instant in two time zones. */
  static boolean isSubstitutable(RelDataType type) {
    if (SqlTypeUtil.isCharacter(type)) {
      final SqlCollation collation = type.getCollation();
      return collation == null || collation.getCollator() == null;
    }
    return SqlTypeUtil.isExactNumeric(type)
        || SqlTypeUtil.isInterval(type)
        || SUBSTITUTABLE.contains(type.getSqlTypeName());
  }

  /** Returns whether a cast leaves every value as it is. A cast to {@code CHAR} pads. */
  static boolean holds(RelDataType target, RelDataType source) {
    if (same(target, source) || source.getSqlTypeName() == SqlTypeName.NULL) {
      return true;
    }
    if (SqlTypeUtil.isExactNumeric(target) && SqlTypeUtil.isExactNumeric(source)) {
      return holdsNumber(target, source);
    }
    final int unlimited = RelDataType.PRECISION_NOT_SPECIFIED;
    return target.getSqlTypeName() == SqlTypeName.VARCHAR
        && SqlTypeUtil.isCharacter(source)
        && isSubstitutable(target) && isSubstitutable(source)
        && Objects.equals(target.getCharset(), source.getCharset())
        && (target.getPrecision() == unlimited
            || source.getPrecision() != unlimited
                && source.getPrecision() <= target.getPrecision());
  }

  private static boolean holdsNumber(RelDataType target, RelDataType source) {
    if (target.getSqlTypeName() == SqlTypeName.DECIMAL) {
      final int scale = Math.max(source.getScale(), 0);
      return target.getScale() >= scale
          && source.getPrecision() > 0
          && target.getPrecision() - target.getScale() >= source.getPrecision() - source.getScale();
    }
    return integerRank(source) >= 0 && integerRank(source) <= integerRank(target);
  }

  /** Returns the place of a signed integer type among them, narrowest first, or -1. */
  static int integerRank(RelDataType type) {
    switch (type.getSqlTypeName()) {
    case TINYINT:
      return 0;
    case SMALLINT:
      return 1;
    case INTEGER:
      return 2;
    case BIGINT:
      return 3;
    default:
      return -1;
    }
  }

  static RelDataType nullable(RexBuilder rexBuilder, RelDataType type, boolean nullable) {
    return type.isNullable() == nullable
        ? type
        : rexBuilder.getTypeFactory().createTypeWithNullability(type, nullable);
  }

  /** Casts to a type that must hold every value, and keeps the nullability. */
  static RexNode widen(RexBuilder rexBuilder, RexNode e, RelDataType type) {
    if (same(e.getType(), type)) {
      return e;
    }
    final BigDecimal number = Expressions.number(e);
    final boolean isSmall =
        number != null && SqlTypeUtil.isExactNumeric(type) && number.signum() >= 0
            && number.scale() <= 0 && number.compareTo(BigDecimal.TEN) < 0
            && type.getPrecision() > type.getScale();
    Declined.unless(isSmall || holds(type, e.getType()), "a cast could change a value");
    return rexBuilder.makeCast(nullable(rexBuilder, type, e.getType().isNullable()), e);
  }

  /** Casts a value that the proof equates with one of this type, and keeps the nullability. */
  static RexNode convert(RexBuilder rexBuilder, RexNode e, RelDataType type) {
    if (!same(e.getType(), type)
        && SqlTypeUtil.isExactNumeric(type) && SqlTypeUtil.isExactNumeric(e.getType())) {
      return rexBuilder.makeCast(nullable(rexBuilder, type, e.getType().isNullable()), e);
    }
    return widen(rexBuilder, e, type);
  }

  /** Converts to this very type, nullability included. */
  static RexNode exactly(RexBuilder rexBuilder, RexNode e, RelDataType type) {
    if (e.getType().equals(type)) {
      return e;
    }
    final RexNode converted = convert(rexBuilder, e, type);
    if (converted.getType().equals(type)) {
      return converted;
    }
    // Unlike makeCast, this never folds a literal to one of another nullability.
    return rexBuilder.makeAbstractCast(type, converted, false);
  }

  /** Returns the one type of these expressions, or a number type that should hold them all. */
  static RelDataType common(RexBuilder rexBuilder, List<RelDataType> types) {
    final RelDataType first = types.get(0);
    return types.stream().allMatch(type -> same(type, first)) ? first
        : leastRestrictive(rexBuilder, types);
  }

  static RelDataType leastRestrictive(RexBuilder rexBuilder, List<RelDataType> types) {
    final RelDataType common = rexBuilder.getTypeFactory().leastRestrictive(types);
    if (common == null) {
      throw new Declined("types differ");
    }
    return common;
  }

  static RexNode stripNullabilityCast(RexNode expression) {
    RexNode e = expression;
    while (e.isA(SqlKind.CAST) && Expressions.operands(e).size() == 1
        && same(e.getType(), Expressions.operand(e, 0).getType())) {
      e = Expressions.operand(e, 0);
    }
    return e;
  }
}

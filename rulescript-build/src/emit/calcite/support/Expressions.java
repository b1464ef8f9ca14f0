package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.Strong;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** Takes expressions apart, compares them, and substitutes into them. */
final class Expressions {
  /** The operators whose result is NULL only if an operand is. */
  static final Set<SqlKind> TOTAL =
      EnumSet.of(SqlKind.AND, SqlKind.OR, SqlKind.NOT, SqlKind.EQUALS, SqlKind.NOT_EQUALS,
          SqlKind.LESS_THAN, SqlKind.LESS_THAN_OR_EQUAL, SqlKind.GREATER_THAN,
          SqlKind.GREATER_THAN_OR_EQUAL, SqlKind.PLUS, SqlKind.MINUS, SqlKind.TIMES,
          SqlKind.MINUS_PREFIX);

  private static final Set<SqlKind> COMPARISONS =
      EnumSet.of(SqlKind.EQUALS, SqlKind.NOT_EQUALS, SqlKind.LESS_THAN,
          SqlKind.LESS_THAN_OR_EQUAL, SqlKind.GREATER_THAN, SqlKind.GREATER_THAN_OR_EQUAL,
          SqlKind.IS_DISTINCT_FROM, SqlKind.IS_NOT_DISTINCT_FROM);

  private Expressions() {
  }

  /** Returns the index of a plain column, or -1. */
  static int column(RexNode e) {
    return e.getClass() == RexInputRef.class ? ((RexInputRef) e).getIndex() : -1;
  }

  static List<RexNode> operands(RexNode e) {
    if (e instanceof RexCall) {
      return ((RexCall) e).getOperands();
    }
    return e instanceof RexFieldAccess
        ? ImmutableList.of(((RexFieldAccess) e).getReferenceExpr())
        : ImmutableList.of();
  }

  static RexNode operand(RexNode e, int index) {
    return operands(e).get(index);
  }

  /** Returns whether this is a comparison of two operands, and not {@code SOME} or {@code ALL}. */
  static boolean isComparison(RexNode e) {
    return COMPARISONS.contains(e.getKind());
  }

  /** Returns whether a comparison's operands are one and the same value if it finds them equal. */
  static boolean identifies(RexNode comparison) {
    final RelDataType type = operand(comparison, 0).getType();
    return Types.isSubstitutable(type) && Types.same(type, operand(comparison, 1).getType());
  }

  static boolean readsColumn(RexNode e) {
    for (RexNode operand : operands(e)) {
      if (readsColumn(operand)) {
        return true;
      }
    }
    return column(e) >= 0;
  }

  /** Returns the value of an exact number, or null if the expression is no such literal. */
  static @Nullable BigDecimal number(RexNode e) {
    return e instanceof RexLiteral && SqlTypeUtil.isExactNumeric(e.getType())
        ? ((RexLiteral) e).getValueAs(BigDecimal.class)
        : null;
  }

  /** Returns whether two expressions are equal, nullability aside, or are one comparison written
   * in both directions. */
  static boolean same(RexNode a, RexNode b) {
    if (a == b) {
      return true;
    }
    if (a.getClass() != b.getClass()) {
      return false;
    }
    if (column(a) >= 0) {
      return column(a) == column(b);
    }
    if (a instanceof AggregateExpression) {
      return ((AggregateExpression) a).hasOptionsOf((AggregateExpression) b)
          && same(operands(a), operands(b));
    }
    if (a.getClass() != RexCall.class) {
      return a.equals(b);
    }
    if (isComparison(a) && b.getKind() == a.getKind().reverse()
        && same(operand(a, 0), operand(b, 1)) && same(operand(a, 1), operand(b, 0))) {
      return true;
    }
    return ((RexCall) a).getOperator().equals(((RexCall) b).getOperator())
        && Types.same(a.getType(), b.getType())
        && same(operands(a), operands(b));
  }

  static boolean same(List<RexNode> a, List<RexNode> b) {
    if (a == b) {
      return true;
    }
    if (a.size() != b.size()) {
      return false;
    }
    for (int i = 0; i < a.size(); i++) {
      if (!same(a.get(i), b.get(i))) {
        return false;
      }
    }
    return true;
  }

  /** Replaces the outermost parts for which {@code replacer} has a replacement. Unlike
   * {@code RexShuttle}, it keeps the nullability of the calls around them right. */
  static RexNode replace(RexBuilder rexBuilder, RexNode e,
      Function<RexNode, @Nullable RexNode> replacer) {
    final RexNode replacement = replacer.apply(e);
    if (replacement != null) {
      final boolean isUnchanged =
          column(e) >= 0 && column(e) == column(replacement)
              && e.getType() == replacement.getType();
      return isUnchanged ? e : replacement;
    }
    final List<RexNode> operands = operands(e);
    List<RexNode> replaced = null;
    boolean gainsNull = false;
    for (int i = 0; i < operands.size(); i++) {
      final RexNode before = operands.get(i);
      final RexNode after = replace(rexBuilder, before, replacer);
      if (after != before) {
        replaced = replaced == null ? new ArrayList<>(operands) : replaced;
        // An aggregate call gets its type when its node is built.
        final boolean keepsType = !(e instanceof AggregateExpression);
        replaced.set(i, keepsType ? Types.widen(rexBuilder, after, before.getType()) : after);
        gainsNull |= after.getType().isNullable() && !before.getType().isNullable();
      }
    }
    return replaced == null ? e : withOperands(rexBuilder, e, replaced, gainsNull);
  }

  private static RexNode withOperands(RexBuilder rexBuilder, RexNode e, List<RexNode> operands,
      boolean gainsNull) {
    final RelDataType type = e.getType();
    // The nullability of an element or a field is a part of the type.
    Declined.unless(!gainsNull || !(e instanceof RexFieldAccess) && Types.isAtomic(type),
        "a nested value would become nullable");
    if (e instanceof RexFieldAccess) {
      final int field = ((RexFieldAccess) e).getField().getIndex();
      return rexBuilder.makeFieldAccess(operands.get(0), field);
    }
    boolean nullable = type.isNullable() || gainsNull && Strong.policy(e) != Strong.Policy.NOT_NULL;
    final boolean followsOperands =
        TOTAL.contains(e.getKind())
            || !e.isA(SqlKind.CAST) && Strong.policy(e) == Strong.Policy.ANY;
    if (followsOperands && Types.isAtomic(operands.get(0).getType())) {
      nullable = false;
      for (RexNode operand : operands) {
        nullable |= operand.getType().isNullable();
      }
    }
    // Calcite asserts that conditions are flat.
    final List<RexNode> flat =
        e.isA(SqlKind.AND) ? Selection.split(operands, Form.AND)
            : e.isA(SqlKind.OR) ? Selection.split(operands, Form.OR)
            : operands;
    return ((RexCall) e).clone(Types.nullable(rexBuilder, type, nullable), flat);
  }

  /** Replaces each field by the expression at its index. */
  static RexNode substitute(RexBuilder rexBuilder, RexNode expression, List<RexNode> fields) {
    return replace(rexBuilder, expression, e -> column(e) < 0 ? null : fields.get(column(e)));
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;

import java.util.List;

/** The two forms of {@code IS NOT DISTINCT FROM}. Calcite's converter writes a disjunction, and
 * older releases can execute the operator only as the key of a join. */
final class NullSafeEquality {
  private NullSafeEquality() {
  }

  /** Returns the operator if this is the disjunction. */
  static RexNode collapse(RexBuilder rexBuilder, RexNode e) {
    final List<RexNode> cases = Expressions.operands(e);
    if (!e.isA(SqlKind.OR) || cases.size() != 2 || !cases.get(1).isA(SqlKind.IS_TRUE)) {
      return e;
    }
    final RexNode equality = Expressions.operand(cases.get(1), 0);
    if (!equality.isA(SqlKind.EQUALS) || !Expressions.identifies(equality)) {
      return e;
    }
    final List<RexNode> sides = Expressions.operands(equality);
    return Expressions.same(e, disjunction(rexBuilder, sides))
        ? rexBuilder.makeCall(SqlStdOperatorTable.IS_NOT_DISTINCT_FROM, sides)
        : e;
  }

  /** Returns the expression with the disjunction in each place of the operator. */
  static RexNode expand(RexBuilder rexBuilder, RexNode expression) {
    return Expressions.replace(rexBuilder, expression, e ->
        e.isA(SqlKind.IS_NOT_DISTINCT_FROM) && Expressions.identifies(e)
            ? disjunction(rexBuilder, Expressions.operands(e))
            : null);
  }

  private static RexNode disjunction(RexBuilder rexBuilder, List<RexNode> sides) {
    return rexBuilder.makeCall(SqlStdOperatorTable.OR,
        rexBuilder.makeCall(SqlStdOperatorTable.AND,
            rexBuilder.makeCall(SqlStdOperatorTable.IS_NULL, sides.get(0)),
            rexBuilder.makeCall(SqlStdOperatorTable.IS_NULL, sides.get(1))),
        rexBuilder.makeCall(SqlStdOperatorTable.IS_TRUE,
            rexBuilder.makeCall(SqlStdOperatorTable.EQUALS, sides)));
  }
}

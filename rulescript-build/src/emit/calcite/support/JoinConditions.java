package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.JoinInfo;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.util.ImmutableBitSet;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.List;

/** Writes a condition in a form for which Calcite gives a join the rule language's meaning. */
final class JoinConditions {
  private JoinConditions() {
  }

  /** A mark must not be NULL, and Calcite refuses one that mixes {@code =} with other tests. */
  static RexNode forMarkJoin(RelNode left, RelNode right, RexNode condition) {
    final boolean isValid =
        !condition.getType().isNullable()
            && (RelOptUtil.conjunctions(condition).stream().noneMatch(Form.EQUAL::describes)
                || JoinInfo.of(left, right, condition).isEqui());
    return isValid ? condition
        : left.getCluster().getRexBuilder().makeCall(SqlStdOperatorTable.IS_TRUE, condition);
  }

  /** {@code EnumerableMergeJoin} drops the left rows of an anti join whose key is NULL. It takes
   * no null-safe equality for a key, as a hash join does. */
  static List<RexNode> forAntiJoin(RelNode left, List<RexNode> conjuncts) {
    final RexBuilder rexBuilder = left.getCluster().getRexBuilder();
    final ImmutableBitSet leftFields = ImmutableBitSet.range(left.getRowType().getFieldCount());
    final List<RexNode> result = new ArrayList<>();
    for (RexNode e : conjuncts) {
      final RexNode rightKey = e.isA(SqlKind.EQUALS) ? partnerOfNullableKey(e, leftFields) : null;
      if (rightKey == null) {
        result.add(e);
        continue;
      }
      Declined.unless(Expressions.identifies(e), Property.SUBSTITUTABLE.complaint);
      result.add(rexBuilder.makeCall(Form.NULL_SAFE_EQUAL.operator(), Expressions.operands(e)));
      if (rightKey.getType().isNullable()) {
        result.add(rexBuilder.makeCall(SqlStdOperatorTable.IS_NOT_NULL, rightKey));
      }
    }
    return result;
  }

  /** Returns the right side of an equality between the inputs whose left side can be NULL. */
  private static @Nullable RexNode partnerOfNullableKey(RexNode equality,
      ImmutableBitSet leftFields) {
    for (int side = 0; side < 2; side++) {
      final RexNode key = Expressions.operand(equality, side);
      final RexNode partner = Expressions.operand(equality, 1 - side);
      if (key.getType().isNullable()
          && leftFields.contains(RelOptUtil.InputFinder.bits(key))
          && !leftFields.contains(RelOptUtil.InputFinder.bits(partner))) {
        return partner;
      }
    }
    return null;
  }
}

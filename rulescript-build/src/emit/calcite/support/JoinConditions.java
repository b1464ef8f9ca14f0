package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.adapter.enumerable.PhysType;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.JoinInfo;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Writes a condition in a form for which Calcite gives a join the rule language's meaning. */
final class JoinConditions {
  /** Older releases take a null-safe key for a plain one, in either of its forms. */
  private static final boolean JOINS_NULL_KEYS =
      Arrays.stream(JoinInfo.class.getFields())
          .anyMatch(field -> field.getName().equals("nullExclusionFlags"));
  /** Before 1.36, NULL equals NULL in a semi or anti join's key, and in a key of several fields. */
  private static final boolean SKIPS_NULL_KEYS =
      Arrays.stream(PhysType.class.getMethods())
          .anyMatch(method -> method.getName().equals("generateAccessorWithoutNulls"));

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

  /** Calcite copies a test for NULL across an equality, even to a {@code NOT NULL} column. It then
   * takes that column for a constant NULL, and its rules change row types. */
  static void requireSatisfiable(List<RexNode> conjuncts) {
    for (RexNode test : conjuncts) {
      if (test.isA(SqlKind.IS_NULL)) {
        for (RexNode other : conjuncts) {
          Declined.unless(
              !other.isA(SqlKind.EQUALS)
                  || !Outcomes.rejectsNull(other, Expressions.operand(test, 0)),
              "a join key would be tested for NULL");
        }
      }
    }
  }

  /** Declines a join in which this release would pair rows whose keys are NULL. */
  static void requireNullsSkipped(JoinRelType type, List<RexNode> conjuncts) {
    if (SKIPS_NULL_KEYS) {
      return;
    }
    final boolean isComposite =
        conjuncts.stream().filter(e -> e.isA(SqlKind.EQUALS) || e.isA(SqlKind.IS_NOT_DISTINCT_FROM))
            .count() > 1;
    for (RexNode e : conjuncts) {
      Declined.unless(
          type.projectsRight() && !isComposite || !e.isA(SqlKind.EQUALS) || !hasNullableSides(e),
          "this release of Calcite would join NULL with NULL");
    }
  }

  /** A right or full join with no key runs as a nested loop, which keeps its unmatched right rows
   * in a set of identities. Equal rows of one field may be one object, and other rules may narrow
   * the input to that, so only a join that was there before may be rebuilt. */
  static void requireCopiesKept(RelNode left, RelNode right, RexNode condition, boolean isNew) {
    Declined.unless(
        !isNew && right.getRowType().getFieldCount() > 1
            || !JoinInfo.of(left, right, condition).leftKeys.isEmpty(),
        "a right join would have no key");
  }

  private static boolean hasNullableSides(RexNode comparison) {
    return Expressions.operand(comparison, 0).getType().isNullable()
        && Expressions.operand(comparison, 1).getType().isNullable();
  }

  /** Keeps a null-safe equality as an operator only where it is a key. */
  static RexNode forAnyJoin(RelNode left, RexNode conjunct) {
    final RexBuilder rexBuilder = left.getCluster().getRexBuilder();
    if (!conjunct.isA(SqlKind.IS_NOT_DISTINCT_FROM) || leftKey(left, conjunct) < 0) {
      return NullSafeEquality.expand(rexBuilder, conjunct);
    }
    Declined.unless(JOINS_NULL_KEYS || !hasNullableSides(conjunct),
        "this release of Calcite cannot join on NULL");
    return conjunct;
  }

  /** {@code EnumerableMergeJoin} drops the left rows of an anti join whose key is NULL. It takes
   * no null-safe equality for a key, as a hash join does. */
  static List<RexNode> forAntiJoin(RelNode left, List<RexNode> conjuncts) {
    final RexBuilder rexBuilder = left.getCluster().getRexBuilder();
    final List<RexNode> result = new ArrayList<>();
    for (RexNode e : conjuncts) {
      final int side = e.isA(SqlKind.EQUALS) ? leftKey(left, e) : -1;
      if (side < 0 || !Expressions.operand(e, side).getType().isNullable()) {
        result.add(e);
        continue;
      }
      Declined.unless(JOINS_NULL_KEYS, "this release of Calcite could lose an anti join's rows");
      Declined.unless(Expressions.identifies(e), Property.SUBSTITUTABLE.complaint);
      result.add(rexBuilder.makeCall(Form.NULL_SAFE_EQUAL.operator(), Expressions.operands(e)));
      final RexNode rightKey = Expressions.operand(e, 1 - side);
      if (rightKey.getType().isNullable()) {
        result.add(rexBuilder.makeCall(SqlStdOperatorTable.IS_NOT_NULL, rightKey));
      }
    }
    return result;
  }

  /** Returns which operand is the left input's, if this compares a field of each input, or -1. */
  private static int leftKey(RelNode left, RexNode comparison) {
    final int count = left.getRowType().getFieldCount();
    final int first = Expressions.column(Expressions.operand(comparison, 0));
    final int second = Expressions.column(Expressions.operand(comparison, 1));
    if (Math.min(first, second) < 0 || first < count == second < count) {
      return -1;
    }
    return first < count ? 0 : 1;
  }
}

package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.rules.rulescript.support.OperatorHandler;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.tools.RelBuilder;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.List;

/**
 * The handler of the rule library's {@code NotIn}, and the example to copy for an operator of your
 * own.
 *
 * <p>Calcite has {@code NOT IN} as a sub-query in a filter, until {@code SubQueryRemoveRule}
 * expands it.
 */
public final class NotInHandler implements OperatorHandler {
  @Override public String name() {
    return "NotIn";
  }

  @Override public @Nullable Call match(RelNode rel) {
    if (!(rel instanceof LogicalFilter) || !rel.getVariablesSet().isEmpty()) {
      return null;
    }
    final RexNode condition = ((LogicalFilter) rel).getCondition();
    final RexNode operand =
        condition.isA(SqlKind.NOT) ? ((RexCall) condition).getOperands().get(0) : null;
    if (!(operand instanceof RexSubQuery) || !operand.isA(SqlKind.IN)) {
      return null;
    }
    final RexSubQuery in = (RexSubQuery) operand;
    if (!RelOptUtil.getVariablesUsed(in.rel).isEmpty()) {
      return null;
    }
    // The sub-query's fields come after those of the first input.
    final List<RexNode> values =
        RexUtil.shift(rel.getCluster().getRexBuilder().identityProjects(in.rel.getRowType()),
            rel.getRowType().getFieldCount());
    return new Call(ImmutableList.of(rel.getInput(0), in.rel),
        ImmutableList.of(in.getOperands(), values));
  }

  @Override public RelNode build(RelBuilder builder, Call call) {
    final RelNode left = call.inputs.get(0);
    final List<RexNode> values =
        RexUtil.shift(call.arguments.get(1), -left.getRowType().getFieldCount());
    // A planner does not look inside a sub-query, so it must hold none of its placeholders.
    final RelNode right = builder.push(unwrap(call.inputs.get(1))).project(values).build();
    return builder.push(left).filter(builder.not(builder.in(right, call.arguments.get(0)))).build();
  }

  private static RelNode unwrap(RelNode plan) {
    final RelNode rel = plan.stripped();
    final List<RelNode> inputs = new ArrayList<>(rel.getInputs());
    inputs.replaceAll(NotInHandler::unwrap);
    return inputs.isEmpty() ? rel : rel.copy(rel.getTraitSet(), inputs);
  }
}

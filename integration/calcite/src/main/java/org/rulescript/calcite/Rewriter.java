package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptCostImpl;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.type.RelDataType;

import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;

/** Applies rules with {@code HepPlanner}, and fails if they change a row type or do not stop. */
final class Rewriter implements UnaryOperator<RelNode> {
  private static final int MAX_FIRINGS = 5_000;

  /** The rules that have fired so far. */
  final Set<String> fired = new TreeSet<>();

  private final HepProgram program;
  private final boolean sharesNodes;
  private int firings;

  /** Applies normalizing rules until none matches, and an exploring rule once. */
  Rewriter(List<RelOptRule> rules, Mode mode) {
    final boolean explores = rules.stream().anyMatch(rule -> Rules.config(rule).isExploring());
    this.program =
        HepProgram.builder()
            .addMatchLimit(explores ? 1 : HepProgram.MATCH_UNTIL_FIXPOINT)
            .addRuleCollection(rules)
            .build();
    this.sharesNodes = mode == Mode.ADDED;
  }

  @Override public RelNode apply(RelNode rel) {
    final HepPlanner planner =
        new HepPlanner(program, null, !sharesNodes, null, RelOptCostImpl.FACTORY);
    final int before = firings;
    planner.addListener(new Firings(this::check));
    planner.setRoot(rel);
    final RelNode result = planner.findBestExp();
    return firings == before ? rel : result;
  }

  private void check(RelOptRuleCall call, RelNode result) {
    final String name = Rules.name(call.getRule());
    fired.add(name);
    if (++firings > MAX_FIRINGS) {
      throw new IllegalStateException("the rules do not stop; the last is " + name);
    }
    final RelDataType expected = call.rel(0).getRowType();
    if (!RelOptUtil.areRowTypesEqual(result.getRowType(), expected, true)) {
      throw new IllegalStateException(name + " turns the row type " + expected.getFullTypeString()
          + " into " + result.getRowType().getFullTypeString());
    }
  }
}

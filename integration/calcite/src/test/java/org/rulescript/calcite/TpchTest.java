package org.rulescript.calcite;

import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelHomogeneousShuttle;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexUtil;

import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

/** The 22 queries give the same rows with the normalizing rules as without. */
class TpchTest {
  @TestFactory Stream<DynamicTest> sameRows() {
    final List<Query> queries = Tpch.queries(0.01);
    return IntStream.rangeClosed(1, 22)
        .mapToObj(n -> dynamicTest("Q" + n, () -> check(n, queries.get(n - 1))));
  }

  private static void check(int number, Query query) {
    final Rewriter rewriter = new Rewriter(Judgement.NORMALIZING, Mode.ADDED);
    final RelNode rewritten = Mode.ADDED.prepare(query, rel -> rewriter.apply(factor(rel)));
    // Unless filters become join conditions, the plan without our rules is a huge cross product.
    final RelNode stock = Mode.ADDED.prepare(query, rel -> pushFilters(factor(rel)));
    final Answer expected = query.execute(Mode.ADDED, stock, Mode.ALONE::addRules);
    assertEquals(Tpch.expectedRows(number), expected.rows.size());
    assertNull(
        query.execute(Mode.ADDED, rewritten, Mode.ALONE::addRules).difference(expected, false));
    System.out.println("TPC-H Q" + number + ": " + String.join(", ", rewriter.fired));
  }

  /** Q19 repeats its join key in each branch of a disjunction, where no join can use it. */
  private static RelNode factor(RelNode plan) {
    return plan.accept(new RelHomogeneousShuttle() {
      @Override public RelNode visit(LogicalFilter original) {
        final Filter filter = (Filter) super.visit(original);
        final RexBuilder rexBuilder = filter.getCluster().getRexBuilder();
        return filter.copy(filter.getTraitSet(), filter.getInput(),
            RexUtil.pullFactors(rexBuilder, filter.getCondition()));
      }
    });
  }

  private static RelNode pushFilters(RelNode rel) {
    final HepPlanner planner =
        new HepPlanner(
            HepProgram.builder()
                .addRuleCollection(
                    Arrays.asList(CoreRules.FILTER_INTO_JOIN, CoreRules.JOIN_CONDITION_PUSH,
                        CoreRules.FILTER_PROJECT_TRANSPOSE))
                .build());
    planner.setRoot(rel);
    return planner.findBestExp();
  }
}

package org.rulescript.calcite;

import org.apache.calcite.adapter.enumerable.EnumerableRules;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.plan.volcano.AbstractConverter;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelRoot;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.metadata.DefaultRelMetadataProvider;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.sql2rel.RelDecorrelator;
import org.apache.calcite.sql2rel.RelFieldTrimmer;
import org.apache.calcite.tools.Program;
import org.apache.calcite.tools.Programs;
import org.apache.calcite.tools.RelBuilder;

import com.google.common.collect.ImmutableList;

import java.util.Locale;
import java.util.function.UnaryOperator;

/** How much of Calcite's own optimizer runs beside the rules. */
enum Mode {
  /** Calcite's standard program, with the rules before its cost-based search. */
  ADDED {
    @Override RelRoot root(Query query) {
      return query.stock();
    }

    @Override RelNode prepare(Query query, UnaryOperator<RelNode> rewrite) {
      final RelNode expanded = run(SUB_QUERIES, root(query).rel);
      final RelBuilder builder = RelFactories.LOGICAL_BUILDER.create(expanded.getCluster(), null);
      final RelNode decorrelated = RelDecorrelator.decorrelateQuery(expanded, builder);
      return rewrite.apply(new RelFieldTrimmer(null, builder).trim(decorrelated));
    }

    @Override void addRules(RelOptPlanner planner) {
      RelOptUtil.registerDefaultRules(planner, false, false);
    }

    @Override Program calcProgram() {
      return Programs.CALC_PROGRAM;
    }
  },

  /** Only what it takes to execute. The rules see sub-queries as expressions, then as semi, anti
   * and mark joins, and then the rest of them as correlates. */
  ALONE {
    @Override RelRoot root(Query query) {
      return query.asWritten();
    }

    @Override RelNode prepare(Query query, UnaryOperator<RelNode> rewrite) {
      final RelNode written = rewrite.apply(root(query).rel);
      final RelNode joined = written.accept(new SubQueryJoins());
      final RelNode rewritten = joined == written ? written : rewrite.apply(joined);
      final RelNode expanded = run(SUB_QUERIES, rewritten);
      return expanded.deepEquals(rewritten) ? rewritten : rewrite.apply(expanded);
    }

    @Override void addRules(RelOptPlanner planner) {
      EnumerableRules.ENUMERABLE_RULES.forEach(planner::addRule);
      planner.removeRule(EnumerableRules.ENUMERABLE_MERGE_JOIN_RULE);
      planner.removeRule(EnumerableRules.ENUMERABLE_MERGE_UNION_RULE);
      planner.addRule(AbstractConverter.ExpandConversionRule.INSTANCE);
      planner.addRule(CoreRules.PROJECT_TO_LOGICAL_PROJECT_AND_WINDOW);
      planner.addRule(CoreRules.AGGREGATE_EXPAND_DISTINCT_AGGREGATES);
      planner.addRule(CoreRules.AGGREGATE_REDUCE_FUNCTIONS);
    }

    @Override Program calcProgram() {
      return SEPARATE_FILTERS;
    }
  };

  /** Calcite evaluates every conjunct, so a filter that is merged into the one below loses its
   * guard. */
  private static final Program SEPARATE_FILTERS =
      Programs.hep(
          ImmutableList.of(EnumerableRules.ENUMERABLE_CALC_RULE,
              EnumerableRules.ENUMERABLE_FILTER_TO_CALC_RULE,
              EnumerableRules.ENUMERABLE_PROJECT_TO_CALC_RULE,
              CoreRules.CALC_MERGE.config.withOperandSupplier(b0 ->
                  b0.operand(Calc.class)
                      .predicate(calc -> calc.getProgram().getCondition() == null)
                      .oneInput(b1 -> b1.operand(Calc.class).anyInputs())).toRule()),
          true, DefaultRelMetadataProvider.INSTANCE);

  private static final Program SUB_QUERIES = Programs.subQuery(DefaultRelMetadataProvider.INSTANCE);

  abstract RelRoot root(Query query);

  /** Returns the logical plan to implement, with {@code rewrite} applied on the way. */
  abstract RelNode prepare(Query query, UnaryOperator<RelNode> rewrite);

  /** Adds the rules that implement a logical plan. */
  abstract void addRules(RelOptPlanner planner);

  /** Returns the program that turns filters and projections into what can be compiled. */
  abstract Program calcProgram();

  static boolean hasOver(RelNode rel) {
    return rel instanceof Project && ((Project) rel).containsOver()
        || rel.getInputs().stream().anyMatch(Mode::hasOver);
  }

  /** Returns the plan with a {@code LogicalWindow} for each {@code OVER}. */
  static RelNode withWindowNodes(RelNode plan) {
    final HepPlanner planner =
        new HepPlanner(
            HepProgram.builder()
                .addRuleInstance(CoreRules.PROJECT_TO_LOGICAL_PROJECT_AND_WINDOW)
                .addRuleInstance(CoreRules.PROJECT_REMOVE)
                .build());
    planner.setRoot(plan);
    return planner.findBestExp();
  }

  static RelNode run(Program program, RelNode rel) {
    return program.run(rel.getCluster().getPlanner(), rel, rel.getTraitSet(), ImmutableList.of(),
        ImmutableList.of());
  }

  @Override public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}

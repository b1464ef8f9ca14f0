package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.hep.HepMatchOrder;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.rules.AggregateExtractProjectRule;
import org.apache.calcite.rel.rules.AggregateProjectConstantToDummyJoinRule;
import org.apache.calcite.rel.rules.CoreRules;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Sets;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

/** One of Calcite's rules, and the library's rules that do its work. */
final class Counterpart {
  /** The pairs of the table of coverage, and two rules that {@code CoreRules} lacks. */
  static final List<Counterpart> ALL = new ArrayList<>();

  static {
    final Set<RelOptRule> seen = Sets.newIdentityHashSet();
    for (Coverage row : Coverage.rows()) {
      final RelOptRule rule = Coverage.constants().get(row.constant);
      if (row.coversMainCase() && rule != null && seen.add(rule)) {
        ALL.add(new Counterpart(row.constant, rule, row.rules, !row.isFull()));
      }
    }
    ALL.add(
        new Counterpart("AggregateExtractProjectRule", AggregateExtractProjectRule.SCAN,
            ImmutableList.of("AggregateExtractProject"), true));
    ALL.add(
        new Counterpart("AggregateProjectConstantToDummyJoinRule",
            AggregateProjectConstantToDummyJoinRule.Config.DEFAULT.toRule(),
            ImmutableList.of("AggregateProjectConstantToDummyJoin"), true));
  }

  /** The name of Calcite's. */
  final String name;
  final List<RelOptRule> theirs;
  final List<RelOptRule> ours = new ArrayList<>();
  /** Whether the documentation says what ours leave out. */
  final boolean isNarrower;

  private Counterpart(String name, RelOptRule theirs, List<String> ours, boolean isNarrower) {
    this.name = name;
    this.theirs = ImmutableList.of(theirs);
    this.isNarrower = isNarrower;
    ours.forEach(rule -> this.ours.addAll(Rules.named(rule)));
  }

  /** Returns every subtree of the corpus, before and after its projections are merged away, which
   * is where many of Calcite's rules begin to match. */
  static List<RelNode> subtrees() {
    final Map<String, RelNode> found = new LinkedHashMap<>();
    final HepProgram merge =
        HepProgram.builder()
            .addRuleCollection(
                Arrays.asList(CoreRules.PROJECT_REMOVE, CoreRules.PROJECT_MERGE,
                    CoreRules.AGGREGATE_PROJECT_MERGE))
            .build();
    for (RelNode plan : Corpus.plans()) {
      collect(plan, found);
      collect(run(new HepPlanner(merge), plan), found);
      if (Mode.hasOver(plan)) {
        collect(Mode.withWindowNodes(plan), found);
      }
    }
    return new ArrayList<>(found.values());
  }

  private static void collect(RelNode rel, Map<String, RelNode> found) {
    found.putIfAbsent(RelOptUtil.toString(rel), rel);
    rel.getInputs().forEach(input -> collect(input, found));
  }

  /** Returns a program that stops after the first rewrite, which it seeks from the top. */
  static HepProgram once(List<RelOptRule> rules) {
    return HepProgram.builder()
        .addMatchOrder(HepMatchOrder.TOP_DOWN)
        .addMatchLimit(1)
        .addRuleCollection(rules)
        .build();
  }

  static RelNode run(HepPlanner planner, RelNode rel) {
    planner.setRoot(rel);
    return planner.findBestExp();
  }

  /** Returns whether one of the rules changes the plan at its root. */
  static boolean firesOn(List<RelOptRule> rules, RelNode rel) {
    if (rules.stream().noneMatch(rule -> rule.getOperand().matches(rel))) {
      return false;
    }
    final HepPlanner planner = new HepPlanner(once(rules));
    final AtomicBoolean atRoot = new AtomicBoolean();
    planner.addListener(
        new Firings((call, result) -> atRoot.set(call.rel(0) == planner.getRoot().stripped())));
    try {
      final RelNode result = run(planner, rel);
      return atRoot.get() && !RelOptUtil.toString(result).equals(RelOptUtil.toString(rel));
    } catch (RuntimeException | AssertionError e) {
      // A few of Calcite's rules change a row type, or fail.
      if (Rules.isOurs(rules.get(0))) {
        throw e;
      }
      return false;
    }
  }
}

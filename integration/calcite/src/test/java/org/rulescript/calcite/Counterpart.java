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
import org.apache.calcite.rel.rules.PruneEmptyRules;

import com.google.common.collect.ImmutableList;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;

/** One of Calcite's rules, and the library's rules that do its work. */
final class Counterpart {
  static final List<Counterpart> ALL =
      Arrays.asList(
          of(CoreRules.AGGREGATE_PROJECT_MERGE, "AggregateProjectMerge"),
          of(AggregateExtractProjectRule.SCAN, "AggregateExtractProject"),
          of(CoreRules.AGGREGATE_FILTER_TRANSPOSE, "AggregateFilterTranspose"),
          of(CoreRules.AGGREGATE_JOIN_REMOVE, "AggregateJoinRemove"),
          of(CoreRules.AGGREGATE_JOIN_JOIN_REMOVE, "AggregateJoinJoinRemove"),
          of(AggregateProjectConstantToDummyJoinRule.Config.DEFAULT.toRule(),
              "AggregateProjectConstantToDummyJoin"),
          of(CoreRules.AGGREGATE_REMOVE, "RemoveAggregateOnKey", "RemoveDistinctOnKey"),
          of(CoreRules.AGGREGATE_MERGE, "MergeSums", "MergeScalarCount"),
          of(CoreRules.AGGREGATE_UNION_TRANSPOSE, "CountUnionTranspose"),
          of(CoreRules.AGGREGATE_JOIN_TRANSPOSE_EXTENDED, "EagerSum",
              "AggregateJoinTransposeOnKey"),
          of(CoreRules.AGGREGATE_VALUES, "CountEmpty"),
          of(PruneEmptyRules.FILTER_INSTANCE, "PruneEmptyFilter"),
          of(PruneEmptyRules.PROJECT_INSTANCE, "PruneEmptyProject"),
          of(PruneEmptyRules.UNION_INSTANCE, "PruneEmptyUnion"),
          of(PruneEmptyRules.INTERSECT_INSTANCE, "PruneEmptyIntersect"),
          of(PruneEmptyRules.MINUS_INSTANCE, "PruneEmptyMinus"),
          of(PruneEmptyRules.JOIN_RIGHT_INSTANCE, "PruneEmptyLeftJoinRight",
              "PruneEmptyAntiJoinRight"),
          of(CoreRules.FILTER_REDUCE_EXPRESSIONS, "FilterReduceFalse", "FilterReduceTrue"),
          of(CoreRules.FILTER_MERGE, "FilterMerge"),
          of(CoreRules.FILTER_PROJECT_TRANSPOSE, "FilterProjectTranspose"),
          of(CoreRules.FILTER_AGGREGATE_TRANSPOSE, "FilterAggregateTranspose"),
          of(CoreRules.FILTER_INTO_JOIN, "FilterIntoJoin", "PushFilterIntoLeftJoinLeft",
              "LeftJoinToInner", "FullJoinToLeft"),
          of(CoreRules.FILTER_SET_OP_TRANSPOSE, "FilterSetOpTranspose"),
          of(CoreRules.JOIN_REDUCE_EXPRESSIONS, "JoinReduceFalse", "JoinReduceTrue"),
          of(CoreRules.JOIN_CONDITION_PUSH, "JoinConditionPush", "PushConditionIntoRight"),
          of(CoreRules.JOIN_PUSH_TRANSITIVE_PREDICATES, "JoinPushTransitivePredicates"),
          of(CoreRules.JOIN_ON_UNIQUE_TO_SEMI_JOIN, "JoinOnUniqueToSemiJoin"),
          of(CoreRules.JOIN_COMMUTE, "JoinCommute"),
          of(CoreRules.JOIN_ASSOCIATE, "JoinAssociate"),
          of(CoreRules.JOIN_EXTRACT_FILTER, "JoinExtractFilter"),
          of(CoreRules.JOIN_ADD_REDUNDANT_SEMI_JOIN, "JoinAddRedundantSemiJoin"),
          of(CoreRules.JOIN_EXPAND_OR_TO_UNION_RULE, "ExpandOrToUnion"),
          of(CoreRules.PROJECT_JOIN_REMOVE, "RemoveUnusedLeftJoin"),
          of(CoreRules.PROJECT_MERGE, "ProjectMerge"),
          of(CoreRules.PROJECT_AGGREGATE_MERGE, "ProjectAggregateMerge"),
          of(CoreRules.PROJECT_FILTER_TRANSPOSE_WHOLE_PROJECT_EXPRESSIONS,
              "ProjectFilterTranspose"),
          of(CoreRules.MARK_TO_SEMI_OR_ANTI_JOIN_RULE, "MarkJoinToSemiJoin"),
          of(CoreRules.SEMI_JOIN_PROJECT_TRANSPOSE, "SemiJoinProjectTranspose"),
          of(CoreRules.SEMI_JOIN_FILTER_TRANSPOSE, "SemiJoinFilterTranspose"),
          of(CoreRules.SEMI_JOIN_JOIN_TRANSPOSE, "SemiJoinJoinTranspose"),
          of(CoreRules.UNION_MERGE, "UnionMerge"),
          of(CoreRules.INTERSECT_MERGE, "IntersectMerge"),
          of(CoreRules.MINUS_MERGE, "MinusMerge"),
          of(CoreRules.UNION_PULL_UP_CONSTANTS, "UnionPullUpConstants"),
          of(CoreRules.MINUS_FILTER_TO_FILTER, "ExceptToFilter"),
          of(CoreRules.UNION_TO_DISTINCT, "UnionToDistinct"),
          of(CoreRules.INTERSECT_TO_DISTINCT, "IntersectToCount"));

  /** The first of ours. */
  final String name;
  final List<RelOptRule> theirs;
  final List<RelOptRule> ours = new ArrayList<>();

  private Counterpart(RelOptRule theirs, String name) {
    this.theirs = ImmutableList.of(theirs);
    this.name = name;
  }

  private static Counterpart of(RelOptRule theirs, String... names) {
    final Counterpart counterpart = new Counterpart(theirs, names[0]);
    for (String name : names) {
      counterpart.ours.addAll(Rules.named(name));
    }
    return counterpart;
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
    } catch (AssertionError e) {
      // A few of Calcite's rules change a row type.
      if (Rules.isOurs(rules.get(0))) {
        throw e;
      }
      return false;
    }
  }
}

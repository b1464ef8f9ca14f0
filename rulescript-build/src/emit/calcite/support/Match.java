package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.volcano.VolcanoPlanner;
import org.apache.calcite.plan.volcano.VolcanoRuleCall;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rex.RexNode;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;

import org.checkerframework.checker.nullness.qual.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** One attempt to apply a rule. */
public final class Match {
  private static final Logger LOGGER = LoggerFactory.getLogger(Match.class);

  /** The steps that make expressions. */
  public final ExpressionBuilder rex;
  /** The steps that make plans. */
  public final PlanBuilder rel;

  final RelOptRuleCall call;
  final RuleConfig config;
  final Choices choices;
  /** Null unless this is an exploring rule in Volcano. */
  final @Nullable Search search;
  final Columns columns;
  final Nodes factory;
  /** The nodes tested so far. */
  final List<Node> nodes = new ArrayList<>();
  /** In a search, those nodes and the projections between them. */
  final List<RelNode> visited = new ArrayList<>();
  /** Whether a projection stands between two of them. */
  boolean lookedThrough;

  /** The layers of the planner's node that lie above the root, the outermost first. */
  List<RelNode> outerLayers = ImmutableList.of();

  private Edge root;
  private int edgeCount;

  private Match(RelOptRuleCall call, RuleConfig config, Choices choices,
      @Nullable Search search) {
    final RelNode rootRel = call.rel(0);
    this.call = call;
    this.config = config;
    this.choices = choices;
    this.search = search;
    this.columns = new Columns(rootRel.getCluster().getRexBuilder());
    this.factory = new Nodes(call, config);
    this.rex = new ExpressionBuilder(columns);
    this.rel = new PlanBuilder(this);
    this.root = new Edge(rootRel, null);
  }

  /** Runs a rule's steps, and registers their result unless they decline. */
  public static void attempt(RelOptRuleCall call, RuleConfig config,
      Function<Match, RelNode> steps) {
    if (!config.couldMatch(call.rel(0))) {
      return;
    }
    final Search search =
        config.isExploring() && call instanceof VolcanoRuleCall
            ? new Search((VolcanoPlanner) call.getPlanner(), call.rel(0))
            : null;
    final Choices choices = new Choices();
    do {
      try {
        call.transformTo(steps.apply(new Match(call, config, choices, search)));
        return;
      } catch (Declined declined) {
        LOGGER.trace("{} declined: {}", call.getRule(), declined.getMessage());
      }
    } while (choices.advance());
  }

  /** Returns the place that the rule is tried on. */
  public Input root() {
    return new Input(this, null, 0);
  }

  /** Returns one of the expressions. If the match declines, it is tried again with the next. */
  public List<RexNode> anyOf(List<RexNode> list) {
    return list.size() > 1 ? ImmutableList.of(choices.pick(list)) : Selection.first(list);
  }

  /** Moves the root to a layer of this kind. */
  void startAt(Kind kind) {
    if (kind == Kind.PROJECT) {
      root = new Edge(Layers.unfold(root.rel), null);
    } else if (kind.canBeInner() && kind.test(root.rel)) {
      final List<RelNode> layers = Layers.of(root.rel);
      final List<RelNode> candidates = new ArrayList<>(layers);
      candidates.removeIf(layer -> !kind.isOutermost(layer));
      root = new Edge(choices.pick(candidates), null);
      outerLayers = layers.subList(0, layers.indexOf(root.rel));
    }
  }

  Edge rootEdge() {
    return root;
  }

  /** Numbers the columns, once the last node is tested. */
  void numberColumns() {
    if (edgeCount == 0) {
      Declined.unless(lookedThrough || !config.looksThroughProjections(),
          "no projection is in the way");
      if (search != null) {
        search.admitMatch(visited);
      }
      root.number(this, columns.newNumbers(root.rel), ImmutableMap.of());
    }
  }

  /** Returns a number that grows from the left of the matched plan to its right. */
  int nextRank() {
    return edgeCount++;
  }

  /** Returns the plan with the root's columns, names and types. Each of {@code row} replaces the
   * same entry of {@code matched}. */
  public RelNode finish(Plan plan, List<RexNode> row, List<RexNode> matched) {
    return new Replacement(this).build(plan, row, matched);
  }
}

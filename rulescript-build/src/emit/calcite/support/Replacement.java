package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.volcano.VolcanoRuleCall;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;

import java.util.ArrayList;
import java.util.List;

/** Turns the plan that a rule made into one that can take the root's place. */
final class Replacement {
  private final Match match;
  private final RexBuilder rexBuilder;
  private final Node root;
  private final RelDataType rowType;

  Replacement(Match match) {
    this.match = match;
    this.rexBuilder = match.columns.rexBuilder;
    this.root = match.nodes.get(0);
    this.rowType = root.rel.getRowType();
  }

  RelNode build(Plan plan, List<RexNode> row, List<RexNode> matched) {
    RelNode rel = replaceRoot(plan, row, matched);
    for (int i = match.outerLayers.size() - 1; i >= 0; i--) {
      rel = Layers.restore(match.factory, match.outerLayers.get(i), rel);
    }
    if (root.rel != match.call.rel(0)) {
      ensureProgress(rel, match.call.rel(0));
    }
    if (match.search != null) {
      match.search.admitResult(rel);
    }
    return rel;
  }

  private RelNode replaceRoot(Plan plan, List<RexNode> row, List<RexNode> matched) {
    // Pushing an aggregate down leaves one above, which would be pushed down again and again.
    Declined.unless(!match.rel.regroups || match.rel.aggregateCount <= matchedAggregateCount(),
        "an input is grouped already");
    final List<RexNode> result = Selection.translate(root.row(), matched, row);
    for (int i = 0; i < result.size(); i++) {
      match.columns.name(result.get(i), rowType.getFieldList().get(i).getName());
    }
    final Arrangement arrangement = root.arrangement;
    if (arrangement == null || arrangement.leftovers.isEmpty()) {
      return conform(plan, result);
    }
    final Plan part = match.rel.projection(sourceOf(plan), restate(result, plan), result);
    ensureProgress(part.rel(), arrangement.matched());
    final List<Plan> inputs = new ArrayList<>();
    inputs.add(part);
    arrangement.leftovers.forEach(edge -> inputs.add(arrangement.plan(edge, root.row())));
    return conform(match.rel.combine(root.kind, inputs, result), result);
  }

  private long matchedAggregateCount() {
    return match.nodes.stream().filter(node -> node.rel instanceof Aggregate).count();
  }

  /** Returns what lies below the plan's own projection, into which ours is merged. */
  private static Plan sourceOf(Plan plan) {
    return plan.kind == Kind.PROJECT ? plan.parts.get(0) : plan;
  }

  private static List<RexNode> restate(List<RexNode> result, Plan plan) {
    return plan.kind == Kind.PROJECT
        ? Selection.translate(result, plan.columns(), plan.projects)
        : result;
  }

  private RelNode conform(Plan plan, List<RexNode> result) {
    final Plan source = sourceOf(plan);
    if (plan.kind == Kind.EMPTY) {
      return checked(match.factory.empty(rowType));
    }
    final List<RexNode> restated = restate(result, plan);
    final List<RexNode> projects =
        source.isRowOf(restated) ? new ArrayList<>(restated) : source.localize(restated);
    for (int i = 0; i < projects.size(); i++) {
      // The proof shows that no NULL meets a cast to NOT NULL.
      projects.set(i, Types.exactly(rexBuilder, projects.get(i), Types.field(rowType, i)));
    }
    if (source.isRowOf(projects)) {
      return checked(match.factory.row(projects, rowType));
    }
    ensureProgress(source.rel(), root.rel);
    final RelDataType sourceType = source.rel().getRowType();
    if (RexUtil.isIdentity(projects, sourceType) && hasNamesOfRoot(sourceType)) {
      return source.rel();
    }
    return checked(match.factory.project(source.rel(), projects, rowType));
  }

  private RelNode checked(RelNode rel) {
    Declined.unless(RelOptUtil.areRowTypesEqual(rel.getRowType(), rowType, false),
        "the result has another row type");
    ensureProgress(rel, root.rel);
    return rel;
  }

  /** In Volcano, names belong to the set that the result joins. */
  private boolean hasNamesOfRoot(RelDataType type) {
    return match.call instanceof VolcanoRuleCall
        || type == rowType
        || type.getFieldNames().equals(rowType.getFieldNames());
  }

  private static void ensureProgress(RelNode result, RelNode matched) {
    Declined.unless(!Plans.isRebuilt(result, matched), "the result is the plan that it matched");
  }
}

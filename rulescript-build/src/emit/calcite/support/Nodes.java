package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalIntersect;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalMinus;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.logical.LogicalUnion;
import org.apache.calcite.rel.logical.LogicalValues;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.List;

/**
 * Makes Calcite's nodes, with the rule's {@link RelBuilder}.
 *
 * <p>A builder costs more to set up than a small rule takes to run, and it asks the metadata for
 * each node's traits. So where it would only call a logical node's constructor, this does that.
 */
final class Nodes {
  /** Builds what it is told to. A simplification could undo the rule, or make it loop. */
  private static final RelBuilder.Config LITERAL =
      RelBuilder.Config.DEFAULT
          .withSimplify(false)
          .withSimplifyValues(false)
          .withBloat(-1)
          .withAggregateUnique(true)
          .withDedupAggregateCalls(false)
          .withPruneInputOfAggregate(false)
          .withPushJoinCondition(false);

  private final RelOptRuleCall call;
  private final RelOptCluster cluster;
  private final boolean isLogical;
  private @Nullable RelBuilder builder;

  Nodes(RelOptRuleCall call, RuleConfig config) {
    this.call = call;
    this.cluster = call.rel(0).getCluster();
    this.isLogical = config.relBuilderFactory() == RelFactories.LOGICAL_BUILDER;
  }

  RelBuilder builder() {
    if (builder == null) {
      builder = call.builder().transform(unused -> LITERAL);
    }
    return builder;
  }

  /** Returns whether a logical node over this input has no trait to inherit. */
  private boolean isBare(RelNode input) {
    final RelNode rel = input instanceof RelSubset ? input : Plans.strip(input);
    return isLogical && rel.getTraitSet() == cluster.traitSet();
  }

  RelNode empty(RelDataType rowType) {
    return isLogical ? new LogicalValues(cluster, cluster.traitSet(), rowType, ImmutableList.of())
        : builder().values(rowType).build();
  }

  RelNode row(List<RexNode> literals, RelDataType rowType) {
    final ImmutableList<ImmutableList<RexLiteral>> tuples =
        ImmutableList.of(ImmutableList.copyOf(Util.transform(literals, RexLiteral.class::cast)));
    return isLogical ? new LogicalValues(cluster, cluster.traitSet(), rowType, tuples)
        : builder().values(tuples, rowType).build();
  }

  RelNode filter(RelNode input, RexNode condition) {
    if (condition.isAlwaysTrue()) {
      return input;
    }
    if (condition.isAlwaysFalse()) {
      return empty(input.getRowType());
    }
    return isBare(input)
        ? new LogicalFilter(cluster, cluster.traitSet(), input, condition, ImmutableSet.of())
        : builder().push(input).filter(condition).build();
  }

  /** Returns the row type of a projection. A column without a name takes the input's. */
  RelDataType rowType(RelNode input, List<RexNode> projects, List<@Nullable String> names) {
    final List<RelDataTypeField> fields = input.getRowType().getFieldList();
    for (int i = 0; i < projects.size(); i++) {
      final int field = Expressions.column(projects.get(i));
      if (field >= 0 && names.get(i) == null) {
        names.set(i, fields.get(field).getName());
      }
    }
    return rowType(projects, names);
  }

  RelDataType rowType(List<RexNode> projects, List<@Nullable String> names) {
    return RexUtil.createStructType(cluster.getTypeFactory(), projects, names,
        SqlValidatorUtil.F_SUGGESTER);
  }

  RelNode project(RelNode input, List<RexNode> projects, RelDataType rowType) {
    Declined.unless(!projects.isEmpty(), "a projection would have no column");
    RelNode rel = input;
    List<RexNode> merged = projects;
    // A window that no planner knows yet goes into the projection, where SQL puts it.
    while (rel instanceof Project && Windows.isWindow(rel)) {
      final List<RexNode> folded = Windows.fold(merged, (Project) rel);
      if (folded == null) {
        break;
      }
      merged = folded;
      rel = rel.getInput(0);
    }
    // Volcano would see a new set in each stack of permutations, and there is no end to them.
    final Walk walk = new Walk();
    while (rel instanceof RelSubset && Plans.onlySelects(walk.visit(rel))) {
      final Project below = (Project) Plans.strip(rel);
      merged = RelOptUtil.pushPastProject(merged, below);
      rel = below.getInput();
      if (RexUtil.isIdentity(merged, rel.getRowType())) {
        return rel;
      }
    }
    if (isBare(rel)) {
      return new LogicalProject(cluster, cluster.traitSet(), ImmutableList.of(), rel, merged,
          rowType, ImmutableSet.of());
    }
    return builder().push(rel).project(merged, rowType.getFieldNames(), true).build();
  }

  /** Returns an aggregate of calls and keys that read only fields. */
  RelNode aggregate(RelNode input, List<RexNode> keys, List<RexNode> values,
      List<@Nullable String> names) {
    // The fields of a window may share a name, and those of an aggregate may not.
    final List<RelDataTypeField> fields = input.getRowType().getFieldList();
    Declined.unless(
        Util.isDistinct(Util.transform(keys, e -> fields.get(Expressions.column(e)).getName())),
        "two keys have one name");
    final List<AggregateCall> calls = new ArrayList<>(values.size());
    for (RexNode value : values) {
      final AggregateExpression e = (AggregateExpression) value;
      if (isLogical && e.isPlainButForDistinct()) {
        calls.add(e.toCall(input, keys.size(), names.get(calls.size())));
      }
    }
    // Without calls, RelBuilder would ask for the input's predicates, which can throw.
    if (calls.size() == values.size()) {
      return LogicalAggregate.create(input, ImmutableList.of(),
          RelOptUtil.InputFinder.bits(keys, null), null, calls);
    }
    final RelBuilder b = builder().push(input);
    final List<RelBuilder.AggCall> aggCalls = new ArrayList<>();
    for (int i = 0; i < values.size(); i++) {
      aggCalls.add(((AggregateExpression) values.get(i)).toAggCall(b).as(names.get(i)));
    }
    return b.aggregate(b.groupKey(keys), aggCalls).build();
  }

  RelNode join(JoinRelType type, RelNode left, RelNode right, RexNode condition) {
    return isLogical
        ? LogicalJoin.create(left, right, ImmutableList.of(), condition, ImmutableSet.of(), type)
        : builder().push(left).push(right).join(type, condition).build();
  }

  RelNode setOperation(Kind kind, List<RelNode> inputs) {
    final boolean all = kind.keepsDuplicates();
    if (isLogical) {
      return inputs.size() == 1 ? inputs.get(0)
          : kind.isUnion() ? LogicalUnion.create(inputs, all)
          : kind.isExcept() ? LogicalMinus.create(inputs, all)
          : LogicalIntersect.create(inputs, all);
    }
    final RelBuilder b = builder().pushAll(inputs);
    if (kind.isUnion()) {
      return b.union(all, inputs.size()).build();
    }
    return (kind.isExcept() ? b.minus(all, inputs.size()) : b.intersect(all, inputs.size()))
        .build();
  }
}

package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelHomogeneousShuttle;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Turns the simple {@code EXISTS} and {@code IN} sub-queries into semi, anti and mark joins, and
 * changes nothing else.
 *
 * <p>Calcite reaches those joins only through its decorrelator, which on the way applies the very
 * rewrites that are to be tested.
 */
final class SubQueryJoins extends RelHomogeneousShuttle {
  /** Null before Calcite 1.42. */
  private static final @Nullable JoinRelType MARK = Util.enumVal(JoinRelType.class, "LEFT_MARK");

  @Override public RelNode visit(RelNode other) {
    final RelNode rel = super.visit(other);
    if (rel instanceof LogicalFilter) {
      return convert((LogicalFilter) rel);
    }
    return rel instanceof LogicalProject ? convert((LogicalProject) rel) : rel;
  }

  private static RelNode convert(LogicalFilter filter) {
    final List<RexNode> plain = new ArrayList<>();
    final List<RexNode> tests = new ArrayList<>();
    for (RexNode e : RelOptUtil.conjunctions(filter.getCondition())) {
      (RexUtil.SubQueryFinder.find(e) == null ? plain : tests).add(e);
    }
    if (tests.isEmpty()) {
      return filter;
    }
    final Joiner joiner = new Joiner(filter, where(filter.getInput(), plain));
    final List<RexNode> marked = new ArrayList<>();
    for (RexNode test : tests) {
      final boolean isNegated = test.isA(SqlKind.NOT);
      final RexNode operand = isNegated ? ((RexCall) test).getOperands().get(0) : test;
      if (!(operand instanceof RexSubQuery)
          || !joiner.join((RexSubQuery) operand, isNegated ? JoinRelType.ANTI : JoinRelType.SEMI)) {
        marked.add(test);
      }
    }
    final List<RexNode> conditions = joiner.apply(marked);
    if (joiner.hasFailed) {
      return filter;
    }
    final RelNode result = where(joiner.rel, conditions);
    final RelDataType type = filter.getRowType();
    return conditions.isEmpty() ? result
        : LogicalProject.create(result, ImmutableList.of(),
            filter.getCluster().getRexBuilder().identityProjects(type), type, ImmutableSet.of());
  }

  private static RelNode convert(LogicalProject project) {
    final Joiner joiner = new Joiner(project, project.getInput());
    final List<RexNode> projects = joiner.apply(project.getProjects());
    return joiner.hasFailed || joiner.rel == project.getInput() ? project
        : LogicalProject.create(joiner.rel, project.getHints(), projects, project.getRowType(),
            ImmutableSet.of());
  }

  private static RelNode where(RelNode input, List<RexNode> conjuncts) {
    final RexBuilder rexBuilder = input.getCluster().getRexBuilder();
    return conjuncts.isEmpty() ? input
        : LogicalFilter.create(input, RexUtil.composeConjunction(rexBuilder, conjuncts));
  }

  /** Joins sub-queries to one node's input. As a shuttle, it replaces each by a mark. */
  private static final class Joiner extends RexShuttle {
    private final RexBuilder rexBuilder;
    private final Set<CorrelationId> variables;
    RelNode rel;
    boolean hasFailed;

    Joiner(RelNode owner, RelNode input) {
      this.rexBuilder = owner.getCluster().getRexBuilder();
      this.variables = owner.getVariablesSet();
      this.rel = input;
    }

    @Override public RexNode visitSubQuery(RexSubQuery subQuery) {
      if (MARK == null || !join(subQuery, MARK)) {
        hasFailed = true;
        return subQuery;
      }
      return rexBuilder.makeInputRef(rel, rel.getRowType().getFieldCount() - 1);
    }

    boolean join(RexSubQuery subQuery, JoinRelType type) {
      final boolean isTwoValued = type == JoinRelType.SEMI || !subQuery.getType().isNullable();
      if (!subQuery.isA(SqlKind.EXISTS) && !(subQuery.isA(SqlKind.IN) && isTwoValued)) {
        return false;
      }
      RelNode right = subQuery.rel;
      List<? extends RexNode> values = rexBuilder.identityProjects(right.getRowType());
      final List<RexNode> conditions = new ArrayList<>();
      if (isCorrelated(right) && right instanceof Project && !((Project) right).containsOver()) {
        values = ((Project) right).getProjects();
        right = right.getInput(0);
      }
      if (isCorrelated(right) && right instanceof Filter) {
        final List<RexNode> local = new ArrayList<>();
        for (RexNode e : RelOptUtil.conjunctions(((Filter) right).getCondition())) {
          if (RexUtil.SubQueryFinder.find(e) != null) {
            return false;
          }
          (RexUtil.containsCorrelation(e) ? conditions : local).add(e);
        }
        right = where(right.getInput(0), local);
      }
      conditions.replaceAll(this::overBothInputs);
      for (int i = 0; i < subQuery.getOperands().size(); i++) {
        conditions.add(
            rexBuilder.makeCall(SqlStdOperatorTable.EQUALS, subQuery.getOperands().get(i),
                overBothInputs(values.get(i))));
      }
      RexNode condition = RexUtil.composeConjunction(rexBuilder, conditions);
      if (isCorrelated(right) || RexUtil.SubQueryFinder.find(condition) != null
          || RexUtil.containsCorrelation(condition) || !RexUtil.isDeterministic(condition)) {
        return false;
      }
      if (type == MARK) {
        condition = rexBuilder.makeCall(SqlStdOperatorTable.IS_TRUE, condition);
      }
      rel =
          LogicalJoin.create(rel, right.accept(new SubQueryJoins()), ImmutableList.of(), condition,
              ImmutableSet.of(), type);
      return true;
    }

    private static boolean isCorrelated(RelNode rel) {
      return !RelOptUtil.getVariablesUsed(rel).isEmpty();
    }

    private RexNode overBothInputs(RexNode e) {
      return RexUtil.shift(e, rel.getRowType().getFieldCount()).accept(new RexShuttle() {
        @Override public RexNode visitFieldAccess(RexFieldAccess access) {
          final RexNode row = access.getReferenceExpr();
          if (row instanceof RexCorrelVariable
              && variables.contains(((RexCorrelVariable) row).id)) {
            return rexBuilder.makeInputRef(rel, access.getField().getIndex());
          }
          return super.visitFieldAccess(access);
        }
      });
    }
  }
}

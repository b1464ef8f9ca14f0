package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.SetOp;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.hint.Hintable;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalCorrelate;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalIntersect;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalMinus;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.logical.LogicalSort;
import org.apache.calcite.rel.logical.LogicalUnion;
import org.apache.calcite.rel.logical.LogicalValues;
import org.apache.calcite.rel.logical.LogicalWindow;
import org.apache.calcite.util.Util;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.function.Predicate;

/** An operator of the rule language, as a test of Calcite's nodes.
 *
 * <p>Only the logical classes pass, since any other may mean more than its base class shows. */
public enum Kind implements Predicate<RelNode> {
  /** Any plan. */
  ANY,
  EMPTY,
  VALUES,
  FILTER,
  PROJECT,
  DISTINCT,
  AGGREGATE,
  SCALAR_AGGREGATE,
  APPLY,
  JOIN("INNER"),
  LEFT_JOIN("LEFT"),
  RIGHT_JOIN("RIGHT"),
  FULL_JOIN("FULL"),
  SEMI_JOIN("SEMI"),
  ANTI_JOIN("ANTI"),
  /** Is only built, as a semi join with its inputs swapped. */
  RIGHT_SEMI_JOIN,
  /** Is only built, as an anti join with its inputs swapped. */
  RIGHT_ANTI_JOIN,
  MARK_JOIN("LEFT_MARK"),
  UNION,
  UNION_DISTINCT,
  INTERSECT_ALL,
  INTERSECT_DISTINCT,
  EXCEPT_ALL,
  EXCEPT_DISTINCT,
  SORT,
  LIMIT,
  OFFSET,
  WINDOW;

  /** Null if this is no join, or one that this release of Calcite lacks. */
  final @Nullable JoinRelType joinType;

  Kind() {
    this.joinType = null;
  }

  Kind(String joinType) {
    this.joinType = Util.enumVal(JoinRelType.class, joinType);
  }

  /** Returns whether a node is of this kind, or has a layer that may be. */
  @Override public boolean test(RelNode rel) {
    return this == ANY || describes(rel) && isPlain(rel);
  }

  /** Returns whether the outermost layer of a node that {@link Layers} unfolded is of this kind. */
  boolean isOutermost(RelNode rel) {
    if (!test(rel)) {
      return false;
    }
    switch (this) {
    case PROJECT:
    case WINDOW:
      return Windows.isWindow(rel) == (this == WINDOW);
    case SORT:
      return ((Sort) rel).fetch == null && ((Sort) rel).offset == null;
    case OFFSET:
      return ((Sort) rel).fetch == null;
    default:
      return true;
    }
  }

  /** Returns whether a node can be rebuilt without losing a hint or a correlation variable. */
  private boolean isPlain(RelNode rel) {
    return !hasHints(rel) && (this == APPLY || rel.getVariablesSet().isEmpty());
  }

  static boolean hasHints(RelNode rel) {
    return rel instanceof Hintable && !((Hintable) rel).getHints().isEmpty();
  }

  private boolean describes(RelNode rel) {
    switch (this) {
    case EMPTY:
    case VALUES:
      return rel instanceof LogicalValues
          && ((Values) rel).getTuples().size() == (this == EMPTY ? 0 : 1);
    case FILTER:
      return rel instanceof LogicalFilter;
    case PROJECT:
      return rel instanceof LogicalProject;
    case DISTINCT:
      return AGGREGATE.describes(rel) && ((Aggregate) rel).getAggCallList().isEmpty();
    case AGGREGATE:
    case SCALAR_AGGREGATE:
      return rel instanceof LogicalAggregate
          && Plans.hasOneGroupingSet((Aggregate) rel)
          && ((Aggregate) rel).getGroupSet().isEmpty() == (this == SCALAR_AGGREGATE);
    case APPLY:
      return rel instanceof LogicalCorrelate && neverPads((Correlate) rel);
    case UNION:
    case UNION_DISTINCT:
      return rel instanceof LogicalUnion && ((SetOp) rel).all == keepsDuplicates();
    case INTERSECT_ALL:
    case INTERSECT_DISTINCT:
      return rel instanceof LogicalIntersect && ((SetOp) rel).all == keepsDuplicates();
    case EXCEPT_ALL:
    case EXCEPT_DISTINCT:
      return rel instanceof LogicalMinus && ((SetOp) rel).all == keepsDuplicates();
    case SORT:
      return rel instanceof LogicalSort && !((Sort) rel).collation.getKeys().isEmpty();
    case LIMIT:
      return rel instanceof LogicalSort && ((Sort) rel).fetch != null;
    case OFFSET:
      return rel instanceof LogicalSort && ((Sort) rel).offset != null;
    case WINDOW:
      return rel instanceof LogicalWindow
          || rel instanceof LogicalProject && Windows.containsOver(((Project) rel).getProjects());
    default:
      return rel instanceof LogicalJoin && describesJoin((Join) rel);
    }
  }

  private boolean describesJoin(Join join) {
    // Calcite's mark is NULL where the condition is unknown; the language's never is.
    return join.getJoinType() == joinType
        && !(this == MARK_JOIN && join.getCondition().getType().isNullable())
        && !join.isSemiJoinDone()
        && join.getSystemFieldList().isEmpty();
  }

  /** A scalar sub-query becomes a left correlate, even if it always has a row. */
  private static boolean neverPads(Correlate correlate) {
    return correlate.getJoinType() == JoinRelType.INNER
        || correlate.getJoinType() == JoinRelType.LEFT
            && SCALAR_AGGREGATE.describes(Plans.belowProjections(correlate.getRight()));
  }

  boolean keepsDuplicates() {
    return this == UNION || this == INTERSECT_ALL || this == EXCEPT_ALL;
  }

  boolean isUnion() {
    return this == UNION || this == UNION_DISTINCT;
  }

  boolean isIntersect() {
    return this == INTERSECT_ALL || this == INTERSECT_DISTINCT;
  }

  boolean isExcept() {
    return this == EXCEPT_ALL || this == EXCEPT_DISTINCT;
  }

  /** Returns whether it yields rows of its one input as they are. */
  boolean keepsRows() {
    return this == FILTER || this == SORT || this == LIMIT || this == OFFSET;
  }

  /** Returns whether it can lie under another layer of the same node. */
  boolean canBeInner() {
    return this == SORT || this == OFFSET || this == WINDOW;
  }

  boolean isAggregate() {
    return this == AGGREGATE || this == SCALAR_AGGREGATE;
  }
}

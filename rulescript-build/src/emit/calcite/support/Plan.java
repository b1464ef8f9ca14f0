package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.List;
import java.util.function.Supplier;

/** A plan, with the numbers of its columns.
 *
 * <p>Its nodes are built only when they are needed. By then the rule has passed its checks, and
 * the names of the result's columns are known. */
public final class Plan {
  final Columns scope;
  /** Where its leftmost part stood in the matched plan. */
  final int rank;

  /** Whether it is a part of the matched plan, as it stands. */
  boolean isMatched;
  /** What a later step may take apart again, to spare a node. */
  Kind kind = Kind.ANY;
  /** The input of a projection, or the inputs that an {@link Arrangement} put together. */
  List<Plan> parts = ImmutableList.of();
  /** The expressions of a projection. */
  List<RexNode> projects = ImmutableList.of();

  private final List<RexNode> columns;
  private final Supplier<RelNode> recipe;
  private @Nullable RelNode rel;

  Plan(Columns scope, List<RexNode> columns, int rank, Supplier<RelNode> recipe) {
    this.scope = scope;
    this.columns = columns;
    this.rank = rank;
    this.recipe = recipe;
  }

  static Plan of(Columns scope, List<RexNode> columns, int rank, RelNode rel) {
    final Plan plan = new Plan(scope, columns, rank, () -> rel);
    plan.isMatched = true;
    return plan;
  }

  /** Returns its columns, in order. */
  public List<RexNode> columns() {
    return columns;
  }

  /** Returns the mark of a mark join. */
  public List<RexNode> mark() {
    return Util.last(columns, 1);
  }

  RelNode rel() {
    if (rel == null) {
      rel = recipe.get();
    }
    return rel;
  }

  /** Returns whether a projection of it can be written as one row of values. */
  boolean isRowOf(List<RexNode> projects) {
    return kind == Kind.VALUES && !projects.isEmpty()
        && Selection.keep(projects, e -> !(e instanceof RexLiteral)).isEmpty();
  }

  /** Restates expressions over its fields. */
  List<RexNode> localize(List<RexNode> list) {
    return scope.localize(list, this);
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rex.RexNode;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.BitSet;
import java.util.List;
import java.util.Map;

/** An actual input of a tested node, and the projections between it and the next tested node. */
final class Edge {
  /** The input as it stands, which may be a planner's placeholder. */
  final RelNode rel;
  private final @Nullable Kind parentKind;

  /** The node that the pattern tests here, if any. */
  @Nullable Node node;
  /** Which input of the pattern it is, if it is tested. */
  int place = -1;
  /** The projections above {@link #node}, from the top. */
  List<Project> skipped = ImmutableList.of();

  private int[] numbers = {};
  private @Nullable List<RexNode> row;
  private @Nullable Node absorbed;
  private int rank;

  Edge(RelNode rel, @Nullable Kind parentKind) {
    this.rel = rel;
    this.parentKind = parentKind;
  }

  /** Calcite's aggregate reads only columns, so the projection below it is a part of it. */
  private boolean absorbsProjections() {
    return parentKind != null && parentKind.isAggregate();
  }

  /** Returns whether the projection only drops, reorders or renames columns, or is absorbed. */
  boolean canLookThrough(Project project) {
    if (absorbsProjections()) {
      return true;
    }
    final BitSet seen = new BitSet();
    for (RexNode e : project.getProjects()) {
      final int field = Expressions.column(Types.stripNullabilityCast(e));
      if (field < 0 || seen.get(field)) {
        return false;
      }
      seen.set(field);
    }
    return true;
  }

  /** Gives the input's fields these numbers, and numbers all below it.
   *
   * @param outer The rows of the enclosing {@code Apply} nodes
   */
  void number(Match match, int[] numbers, Map<CorrelationId, List<RexNode>> outer) {
    this.numbers = numbers;
    this.rank = match.nextRank();
    if (node == null) {
      absorb(match, outer);
      return;
    }
    int[] above = numbers;
    for (Project project : skipped) {
      final int[] below = match.columns.newNumbers(project.getInput());
      for (int i = 0; i < above.length && !absorbsProjections(); i++) {
        final RexNode e = Types.stripNullabilityCast(project.getProjects().get(i));
        below[Expressions.column(e)] = above[i];
      }
      above = below;
    }
    node.number(above, outer);
  }

  /** Where the pattern has only a plan below an aggregate, tries it first with the projection
   * that computes the keys and arguments, and then without. */
  private void absorb(Match match, Map<CorrelationId, List<RexNode>> outer) {
    if (!absorbsProjections() || match.search != null) {
      return;
    }
    final RelNode below = Plans.strip(rel);
    if (Kind.PROJECT.test(below) && !Kind.WINDOW.test(below) && !Plans.onlySelects(below)
        && match.choices.pick(ImmutableList.of(false, true))) {
      final Node project = new Node(match, below, Kind.PROJECT, below.getInputs(), null);
      project.number(numbers, outer);
      absorbed = project;
    }
  }

  /** Returns what each field of the input stands for. */
  List<RexNode> fields(Columns columns) {
    if (absorbed != null) {
      return absorbed.definitions(absorbed.outputs());
    }
    if (node == null || skipped.isEmpty() || !absorbsProjections()) {
      return row(columns);
    }
    List<RexNode> fields = node.row();
    for (int i = skipped.size() - 1; i >= 0; i--) {
      fields = node.readAll(skipped.get(i).getProjects(), fields);
    }
    return fields;
  }

  Plan plan(Match match) {
    return absorbed != null ? absorbed.plan(0)
        : Plan.of(match.columns, row(match.columns), rank, rel);
  }

  private List<RexNode> row(Columns columns) {
    if (row == null) {
      row = columns.references(numbers, rel.getRowType());
    }
    return row;
  }
}

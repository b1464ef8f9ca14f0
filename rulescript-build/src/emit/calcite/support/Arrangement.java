package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.Util;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/**
 * Shares out the inputs of a set operation, which may be many, among those of the pattern.
 *
 * <p>A tested input may come from any position, except that the first input of a difference stays
 * first. The untested ones take the rest in order, and the last of them takes all that are left.
 */
final class Arrangement {
  private final Match match;
  private final Kind kind;
  private final RelNode rel;
  private final List<Edge> edges;
  private final List<List<Edge>> places = new ArrayList<>();
  private int width = 2;

  /** The inputs for which the pattern has no place. Only the root can have any. */
  final List<Edge> leftovers = new ArrayList<>();

  Arrangement(Match match, Kind kind, RelNode rel, List<Edge> edges) {
    this.match = match;
    this.kind = kind;
    this.rel = rel;
    this.edges = edges;
  }

  void setWidth(int width) {
    this.width = width;
  }

  List<Edge> candidates(int place) {
    if (kind.isExcept() && place == 0) {
      return edges.subList(0, 1);
    }
    final List<Edge> candidates = new ArrayList<>(kind.isExcept() ? Util.skip(edges) : edges);
    candidates.removeIf(edge -> edge.node != null);
    return candidates;
  }

  /** Gives out the inputs that no test has taken. */
  void settle() {
    Declined.unless(edges.size() >= width, "a set operation has too few inputs");
    for (int i = 0; i < width; i++) {
      places.add(new ArrayList<>());
    }
    final Deque<Edge> untested = new ArrayDeque<>();
    for (Edge edge : edges) {
      if (edge.node == null) {
        untested.add(edge);
        continue;
      }
      Declined.unless(edge.node.kind == Kind.EMPTY || hasTypesOfResult(edge),
          "an input of a set operation has other types than its result");
      places.get(edge.place).add(edge);
    }
    List<Edge> last = leftovers;
    for (List<Edge> place : places) {
      if (place.isEmpty()) {
        place.add(untested.remove());
        last = place;
      }
    }
    last.addAll(untested);
    Declined.unless(leftovers.isEmpty() || rel == match.rootEdge().rel,
        "a set operation has too many inputs");
  }

  private boolean hasTypesOfResult(Edge edge) {
    return Types.sameFields(edge.rel.getRowType(), rel.getRowType());
  }

  /** Returns the operation over only the inputs that the pattern took. */
  RelNode matched() {
    final List<RelNode> inputs = new ArrayList<>();
    for (Edge edge : edges) {
      if (!leftovers.contains(edge)) {
        inputs.add(edge.rel);
      }
    }
    return rel.copy(rel.getTraitSet(), inputs);
  }

  Plan plan(int place, List<RexNode> row) {
    final List<Plan> members = new ArrayList<>();
    for (Edge edge : places.get(place)) {
      members.add(plan(edge, row));
    }
    if (members.size() == 1) {
      return members.get(0);
    }
    // What a difference subtracts one by one, it can subtract at once.
    final boolean adds = kind.isUnion() || kind.isExcept() && place > 0;
    return match.rel.group(adds ? Kind.UNION : kind, members);
  }

  /** Returns an input with the types of the result, which the operation converts it to. */
  Plan plan(Edge edge, List<RexNode> row) {
    final Plan plan = edge.plan(match);
    if (hasTypesOfResult(edge) || edge.node != null) {
      return plan;
    }
    final Plan source = match.rel.renumber(plan);
    final List<RexNode> casts = new ArrayList<>();
    for (int i = 0; i < row.size(); i++) {
      final RelDataType type = row.get(i).getType();
      casts.add(Types.widen(match.columns.rexBuilder, source.columns().get(i), type));
    }
    return match.rel.projection(source, casts, row);
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

import static java.util.Objects.requireNonNull;

/** A place in the plan being matched: the root, or an input of a tested node. */
public final class Input {
  private final Match match;
  private final @Nullable Node parent;
  private final int index;
  private boolean unfolds = true;

  Input(Match match, @Nullable Node parent, int index) {
    this.match = match;
    this.parent = parent;
    this.index = index;
  }

  /** Returns the node here, which must be of this kind. */
  public Node node(Kind kind) {
    if (parent == null) {
      match.startAt(kind);
    }
    final Route route = find(kind::isOutermost);
    if (kind == Kind.PROJECT && match.search != null) {
      // Rules look through such projections, and moving them about multiplies the sets.
      Declined.unless(parent == null ? !Plans.permutes(route.rel) : !Plans.onlySelects(route.rel),
          "a projection only selects columns");
    }
    return route.follow(match, new Node(match, route.rel, kind, Layers.inputs(route.rel), null));
  }

  /** Returns the node here, which the handler of the user's operator must recognize. */
  public Node operator(String name) {
    final OperatorHandler handler = match.config.handler(name);
    unfolds = false;
    final Route route = find(rel -> !Kind.hasHints(rel) && handler.match(rel) != null);
    final OperatorHandler.Call call = requireNonNull(handler.match(route.rel), "call");
    return route.follow(match, new Node(match, route.rel, Kind.ANY, call.inputs, call));
  }

  /** Returns the plan here, as it stands. */
  public Plan plan() {
    match.numberColumns();
    return parent == null ? match.rootEdge().plan(match) : parent.plan(index);
  }

  private Route find(Predicate<RelNode> test) {
    if (parent == null) {
      final Edge root = match.rootEdge();
      Declined.unless(test.test(root.rel), "the plan has another shape");
      return new Route(root, ImmutableList.of(), root.rel);
    }
    final List<Route> routes = new ArrayList<>();
    for (Edge edge : parent.candidates(index)) {
      search(edge, ImmutableList.of(), edge.rel, test, routes);
    }
    final Route route = match.choices.pick(routes);
    route.edge.place = index;
    return route;
  }

  /** Adds the ways from {@code rel} down to a node that passes the test. */
  private void search(Edge edge, List<Project> skipped, RelNode rel, Predicate<RelNode> test,
      List<Route> routes) {
    final List<RelNode> members = Plans.members(rel);
    if (members.size() > 1) {
      // Volcano fires the rule for each member that the operands match, and means that one.
      final int before = routes.size();
      for (RelNode bound : Util.skip(match.call.getRelList())) {
        if (members.contains(bound)) {
          consider(edge, skipped, rel, bound, test, routes);
        }
      }
      if (routes.size() > before) {
        return;
      }
    }
    for (RelNode member : members) {
      consider(edge, skipped, rel, member, test, routes);
    }
  }

  private void consider(Edge edge, List<Project> skipped, RelNode place, RelNode member,
      Predicate<RelNode> test, List<Route> routes) {
    if (place instanceof RelSubset && Kind.SORT.isOutermost(member)
        && !Sorts.isReliedOn((Sort) member, place)) {
      return;
    }
    // A handler is shown the node as it is.
    final RelNode rel = unfolds ? Layers.unfold(member) : member;
    if (test.test(rel)) {
      routes.add(new Route(edge, skipped, rel));
    } else if (match.config.looksThroughProjections()
        && Kind.PROJECT.test(rel)
        && (match.search == null || parent == null || parent.kind != Kind.PROJECT)
        && skipped.size() < (place instanceof RelSubset ? Route.MAX_IN_SETS : Route.MAX_SKIPPED)
        && edge.canLookThrough((Project) rel)) {
      final List<Project> longer =
          ImmutableList.<Project>builder().addAll(skipped).add((Project) rel).build();
      search(edge, longer, rel.getInput(0), test, routes);
    }
  }

  /** A way down an edge to a node. */
  private static final class Route {
    static final int MAX_SKIPPED = 4;
    /** The ways through Volcano's sets multiply with each step, and can form cycles. */
    static final int MAX_IN_SETS = 2;

    final Edge edge;
    final List<Project> skipped;
    final RelNode rel;

    Route(Edge edge, List<Project> skipped, RelNode rel) {
      this.edge = edge;
      this.skipped = skipped;
      this.rel = rel;
    }

    Node follow(Match match, Node node) {
      edge.node = node;
      edge.skipped = skipped;
      match.nodes.add(node);
      if (match.search != null) {
        match.visited.addAll(skipped);
        match.visited.add(rel);
      }
      match.lookedThrough |= !skipped.isEmpty();
      return node;
    }
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.plan.volcano.VolcanoPlanner;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rex.RexNode;

import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Keeps exploring rules from feeding each other in Volcano.
 *
 * <p>The members of a set are equivalent, so one that is larger than another holds an
 * <em>addition</em>, such as a redundant semi join, unless it is the one that the set was made for.
 * A rule that adds fires only in plans without one, and no rule puts two together. The plans that
 * are explored are then bounded in size, whatever the rules are. Volcano still combines additions
 * that were made in different sets.
 */
final class Search {
  private static final int MAX_ADDITIONS = 1;
  private static final String FULL = "the search has added to this plan already";

  private final VolcanoPlanner planner;
  /** The size of each set, by the node that it was made for. */
  private final Map<RelNode, Integer> sizes = new HashMap<>();
  /** The size of the smallest member of each set. */
  private final Map<RelNode, Integer> least = new HashMap<>();
  /** For each set, the most additions that it was allowed on the way up. */
  private final Map<RelNode, Integer> climbed = new HashMap<>();
  private final RelNode root;
  /** How many additions the plans above the root leave room for. Negative if they hold too many. */
  private int room = MAX_ADDITIONS;
  private boolean hasClimbed;
  private int additions;
  private int matchedSize;

  Search(VolcanoPlanner planner, RelNode root) {
    this.planner = planner;
    this.root = root;
  }

  /** Declines unless these nodes of a match hold few enough additions. */
  void admitMatch(List<RelNode> matched) {
    while (!hasClimbed && room >= 0 && !reachesTop(root, MAX_ADDITIONS - room)) {
      room--;
    }
    hasClimbed = true;
    Declined.unless(room >= 0, FULL);
    additions = 0;
    matchedSize = size(root);
    for (RelNode rel : matched) {
      final RelSubset subset = planner.getSubset(rel);
      additions += isAddition(rel) ? 1 : 0;
      matchedSize += rel == root || subset == null ? 0 : size(rel) - size(subset);
    }
    Declined.unless(additions <= room, FULL);
  }

  /** Declines if the result of that match is one addition too many. */
  void admitResult(RelNode result) {
    Declined.unless(additions < room || size(result) <= matchedSize, FULL);
  }

  /** Returns whether a way leads up from a node's set through at most so many additions. */
  private boolean reachesTop(RelNode rel, int allowed) {
    final RelSubset subset = planner.getSubset(rel);
    if (allowed < 0 || subset == null) {
      return allowed >= 0;
    }
    final RelNode set = Plans.strip(subset);
    if (climbed.getOrDefault(set, -1) >= allowed) {
      return false;
    }
    climbed.put(set, allowed);
    final RelNode top = planner.getRoot();
    if (top == null || Plans.strip(top) == set) {
      return true;
    }
    for (RelNode parent : parents(subset)) {
      if (reachesTop(parent, isAddition(parent) ? allowed - 1 : allowed)) {
        return true;
      }
    }
    return false;
  }

  /** Returns the nodes that read a set, less those that only implement another. */
  private Set<RelNode> parents(RelSubset subset) {
    final Set<RelNode> parents = new LinkedHashSet<>();
    subset.getSubsetsSatisfyingThis().forEach(other -> parents.addAll(other.getParentRels()));
    parents.removeIf(rel -> rel.getConvention() != Convention.NONE && original(rel) != rel);
    return parents;
  }

  private RelNode original(RelNode rel) {
    final RelSubset subset = planner.getSubset(rel);
    return subset == null ? rel : Plans.strip(subset);
  }

  private boolean isAddition(RelNode rel) {
    final RelSubset subset = planner.getSubset(rel);
    if (subset == null || Plans.strip(subset) == rel) {
      return false;
    }
    final int size = size(rel);
    return size > size(subset)
        || size > least.computeIfAbsent(Plans.strip(subset), unused -> leastSize(subset));
  }

  private int leastSize(RelSubset subset) {
    int size = size(subset);
    for (RelNode member : subset.getRels()) {
      if (member.getConvention() == Convention.NONE) {
        size = Math.min(size, size(member));
      }
    }
    return size;
  }

  /** Counts operators, conjuncts and new columns. To move a conjunct or to reorder columns adds
   * nothing, but to make a cross product or to push a projection down does. */
  private int size(RelNode rel) {
    if (rel instanceof RelSubset) {
      final RelNode original = Plans.strip(rel);
      // The entry also ends a cycle.
      if (sizes.putIfAbsent(original, 0) == null) {
        sizes.put(original, size(original));
      }
      return sizes.getOrDefault(original, 0);
    }
    int size = rel instanceof Filter || Plans.permutes(rel) ? 0 : 1;
    if (rel instanceof Project) {
      size += newColumns((Project) rel);
    } else if (rel instanceof Filter || rel instanceof Join) {
      final RexNode condition =
          rel instanceof Filter ? ((Filter) rel).getCondition() : ((Join) rel).getCondition();
      size += RelOptUtil.conjunctions(condition).size();
      size += rel instanceof Join && condition.isAlwaysTrue() ? 1 : 0;
    }
    for (RelNode input : rel.getInputs()) {
      size += size(input) + (!(rel instanceof Project) && isProjection(Plans.strip(input)) ? 1 : 0);
    }
    return size;
  }

  /** Returns how many columns a projection computes or repeats. */
  private static int newColumns(Project project) {
    final BitSet passedOn = new BitSet();
    for (RexNode e : project.getProjects()) {
      if (Expressions.column(e) >= 0) {
        passedOn.set(Expressions.column(e));
      }
    }
    return project.getProjects().size() - passedOn.cardinality();
  }

  private static boolean isProjection(RelNode rel) {
    return rel instanceof Project && !Plans.permutes(rel);
  }
}

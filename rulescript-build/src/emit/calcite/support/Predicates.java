package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptPredicateList;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexSimplify;
import org.apache.calcite.rex.RexUtil;

/** Establishes that a predicate is true on each row of a plan, from its types and metadata. */
final class Predicates {
  private Predicates() {
  }

  /** Returns whether the types of the columns alone make a predicate true. */
  static boolean holdsByType(RexNode predicate) {
    return Outcomes.of(predicate, e -> e.getType().isNullable() ? Outcomes.ANY : Outcomes.VALUE)
        == Outcomes.TRUE;
  }

  static boolean holds(RelNode rel, RexNode predicate) {
    if (holdsByType(predicate)) {
      return true;
    }
    final RelOptPredicateList facts = pulledUp(rel);
    if (Outcomes.of(predicate, e -> knownOf(e, facts)) == Outcomes.TRUE) {
      return true;
    }
    // Calcite copies a fact across an equality, which is wrong if it tells 0.0 from -0.0.
    for (int field : RelOptUtil.InputFinder.bits(predicate)) {
      if (!Types.isSubstitutable(Types.field(rel.getRowType(), field))) {
        return false;
      }
    }
    return new Lookup(facts.pulledUpPredicates).find(predicate) >= 0
        || isBound(predicate) && follows(rel, facts, predicate);
  }

  static RelOptPredicateList pulledUp(RelNode rel) {
    try {
      return rel.getCluster().getMetadataQuery().getPulledUpPredicates(Plans.strip(rel));
    } catch (RuntimeException | AssertionError e) {
      // For an intersection Calcite compiles the predicates, and fails on some valid ones.
      rel.getCluster().invalidateMetadataQuery();
      throw new Declined("the metadata is not available");
    }
  }

  private static int knownOf(RexNode e, RelOptPredicateList facts) {
    if (!e.getType().isNullable()) {
      return Outcomes.VALUE;
    }
    for (RexNode fact : facts.pulledUpPredicates) {
      if (Outcomes.rejectsNull(fact, e)) {
        return Outcomes.VALUE;
      }
    }
    return Outcomes.ANY;
  }

  /** Returns whether this compares a column with a number, where Calcite reasons with ranges. */
  private static boolean isBound(RexNode e) {
    if (!Expressions.isComparison(e)) {
      return false;
    }
    final RexNode a = Expressions.operand(e, 0);
    final RexNode b = Expressions.operand(e, 1);
    return Expressions.column(a) >= 0 && Expressions.number(b) != null
        || Expressions.column(b) >= 0 && Expressions.number(a) != null;
  }

  /** Returns whether Calcite's simplifier reduces a predicate to true, given the facts. */
  static boolean follows(RelNode rel, RelOptPredicateList facts, RexNode predicate) {
    if (facts.pulledUpPredicates.isEmpty()) {
      return false;
    }
    // The simplifier leaves a test for NULL in place of a bound that the facts imply.
    final RexNode rest =
        new RexSimplify(rel.getCluster().getRexBuilder(), facts, RexUtil.EXECUTOR)
            .simplifyUnknownAsFalse(predicate);
    return Outcomes.of(rest, e -> knownOf(e, facts)) == Outcomes.TRUE;
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.ImmutableBitSet;

import java.util.List;

/** The steps that establish what a proof assumed. */
public final class Checks {
  private Checks() {
  }

  /** The list has this property. */
  public static void require(List<RexNode> list, Property property) {
    Declined.unless(property.holdsFor(list), property.complaint);
  }

  /** The lists have the same expressions, in order. */
  public static void same(List<RexNode> first, List<RexNode> second) {
    Declined.unless(Expressions.same(first, second), "expressions differ");
  }

  /** The lists have the same length and types, nullability aside. */
  public static void sameTypes(List<RexNode> first, List<RexNode> second) {
    Declined.unless(first.size() == second.size(), "rows have different widths");
    for (int i = 0; i < first.size(); i++) {
      Declined.unless(Types.same(first.get(i).getType(), second.get(i).getType()), "types differ");
    }
  }

  /** The plans yield the same rows, column for column. */
  public static void samePlan(Plan first, Plan second) {
    Declined.unless(Plans.same(first.rel(), second.rel()), "plans differ");
  }

  /** The plan yields the same rows each time that it runs, wherever that is. */
  public static void deterministic(Plan plan) {
    Declined.unless(Plans.isRepeatable(plan.rel()), "a plan could yield other rows next time");
  }

  /** The plan yields its rows in no order that something above could rely on. */
  public static void unordered(Plan plan) {
    Declined.unless(!Plans.isSorted(plan.rel()), "an order would be lost");
  }

  /** No two rows have the same key, with NULLs taken as equal. */
  public static void key(Plan plan, List<RexNode> key) {
    Declined.unless(Keys.isKey(plan.rel(), plan.localize(key)), "no such key is known");
  }

  /** No two rows have keys that are equal under {@code =}. */
  public static void unique(Plan plan, List<RexNode> key) {
    Declined.unless(Keys.isUnique(plan.rel(), plan.localize(key)), "no such key is known");
  }

  /** The predicate is true on each row. */
  public static void every(Plan plan, List<RexNode> predicate) {
    for (RexNode conjunct : Selection.split(plan.localize(predicate), Form.AND)) {
      Declined.unless(Predicates.holds(plan.rel(), conjunct), "a predicate is not known to hold");
    }
  }

  /** Each foreign key without a NULL is the key of some row of the parent. */
  public static void references(Plan child, List<RexNode> foreignKey, Plan parent,
      List<RexNode> key) {
    Declined.unless(
        ForeignKeys.references(child.rel(), child.localize(foreignKey), parent.rel(),
            parent.localize(key)),
        "no such foreign key is known");
  }

  /** Different values of the columns {@code arguments} give different results. */
  public static void injective(List<RexNode> arguments, List<RexNode> results) {
    final ImmutableBitSet determined = Keys.determinedBy(results);
    for (RexNode argument : arguments) {
      Declined.unless(determined.get(Expressions.column(argument)),
          "a function is not known to be injective");
    }
  }

  /** The predicate is true whatever its columns hold. */
  public static void always(List<RexNode> predicate) {
    for (RexNode conjunct : predicate) {
      Declined.unless(Outcomes.of(conjunct, e -> Outcomes.ANY) == Outcomes.TRUE,
          "a predicate is not known to be always true");
    }
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.logical.LogicalSort;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;

/** Reads and makes the layers of a {@link Sort}. */
final class Sorts {
  private static final int NULLS_FIRST = 1;
  private static final int NULLS_LAST = 2;
  private static final int DESCENDING = 4;

  private Sorts() {
  }

  /** Returns a constant for the direction and NULL placement of each key. */
  static List<RexNode> directions(Sort sort) {
    final List<RexNode> codes = new ArrayList<>();
    for (RelFieldCollation key : sort.collation.getFieldCollations()) {
      final boolean descends = key.direction == RelFieldCollation.Direction.DESCENDING;
      Declined.unless(descends || key.direction == RelFieldCollation.Direction.ASCENDING,
          "a sort key has no plain direction");
      final int nulls =
          key.nullDirection == RelFieldCollation.NullDirection.FIRST ? NULLS_FIRST
              : key.nullDirection == RelFieldCollation.NullDirection.LAST ? NULLS_LAST
              : 0;
      final BigDecimal code = BigDecimal.valueOf(descends ? nulls | DESCENDING : nulls);
      codes.add(sort.getCluster().getRexBuilder().makeExactLiteral(code));
    }
    return codes;
  }

  /** Sorts by fields of the input. */
  static RelNode sort(RelNode input, List<RexNode> fields, List<RexNode> directions) {
    final List<RelFieldCollation> keys = new ArrayList<>();
    for (int i = 0; i < fields.size(); i++) {
      final int code = RexLiteral.intValue(directions.get(i));
      keys.add(
          new RelFieldCollation(Expressions.column(fields.get(i)),
              (code & DESCENDING) != 0 ? RelFieldCollation.Direction.DESCENDING
                  : RelFieldCollation.Direction.ASCENDING,
              (code & NULLS_FIRST) != 0 ? RelFieldCollation.NullDirection.FIRST
                  : (code & NULLS_LAST) != 0 ? RelFieldCollation.NullDirection.LAST
                  : RelFieldCollation.NullDirection.UNSPECIFIED));
    }
    return LogicalSort.create(input, RelCollations.of(keys), null, null);
  }

  /** Skips and fetches rows, in the order of the input.
   *
   * <p>Calcite keeps an order only as a trait, and a projection may drop the columns that the
   * trait needs. So the slice goes below any projections, into the sort itself. */
  static RelNode slice(RelNode input, @Nullable RexNode offset, @Nullable RexNode fetch) {
    // A set's members differ in order. Its subset stands for those with the right one.
    final RelNode rel = input instanceof RelSubset ? input : Plans.strip(input);
    if (rel instanceof LogicalSort && !Kind.hasHints(rel)) {
      final Sort sort = (Sort) rel;
      if (sort.fetch == null && (offset == null || sort.offset == null)) {
        return LogicalSort.create(sort.getInput(), sort.collation,
            offset == null ? sort.offset : offset, fetch);
      }
    } else if (!(rel instanceof RelSubset) && Plans.isSorted(rel)) {
      if (Kind.PROJECT.test(rel) && !((Project) rel).containsOver()) {
        return rel.copy(rel.getTraitSet(), ImmutableList.of(slice(rel.getInput(0), offset, fetch)));
      }
      final List<RelCollation> known = rel.getCluster().getMetadataQuery().collations(rel);
      Declined.unless(known != null && !known.isEmpty(), "an order would be lost");
    }
    return LogicalSort.create(input, RelCollations.EMPTY, offset, fetch);
  }

  /** Returns whether the parents of a subset rely on the order that this member gives it. Volcano
   * takes a sort and its input for the same, so a sort can be in a set that is wanted unsorted. */
  static boolean isReliedOn(Sort member, RelNode subset) {
    return subset.getTraitSet().containsIfApplicable(member.collation);
  }

  /** Returns the number of rows that an expression without columns comes to. */
  static int count(List<RexNode> list) {
    Checks.require(list, Property.SINGLE);
    final BigDecimal count = evaluate(list.get(0));
    // Calcite executes a limit with an int.
    if (count == null || count.signum() < 0 || count.stripTrailingZeros().scale() > 0
        || count.compareTo(BigDecimal.valueOf(Integer.MAX_VALUE)) > 0) {
      throw new Declined("a limit is no constant that Calcite can hold");
    }
    return count.intValue();
  }

  private static @Nullable BigDecimal evaluate(RexNode e) {
    final List<RexNode> operands = Expressions.operands(e);
    switch (e.getKind()) {
    case CAST:
      return Types.holds(e.getType(), operands.get(0).getType()) ? evaluate(operands.get(0)) : null;
    case PLUS:
      return combine(operands, BigDecimal::add);
    case MINUS:
      return combine(operands, BigDecimal::subtract);
    case TIMES:
      return combine(operands, BigDecimal::multiply);
    case CASE:
      for (int i = 0; i + 1 < operands.size(); i += 2) {
        final int condition = Outcomes.of(operands.get(i), Sorts::compare);
        if ((condition & Outcomes.TRUE) != 0) {
          return condition == Outcomes.TRUE ? evaluate(operands.get(i + 1)) : null;
        }
      }
      return evaluate(Util.last(operands));
    default:
      return Expressions.number(e);
    }
  }

  private static @Nullable BigDecimal combine(List<RexNode> operands,
      BiFunction<BigDecimal, BigDecimal, BigDecimal> operator) {
    final BigDecimal a = evaluate(operands.get(0));
    final BigDecimal b = evaluate(operands.get(1));
    return a == null || b == null ? null : operator.apply(a, b);
  }

  private static int compare(RexNode e) {
    final BigDecimal difference =
        Expressions.isComparison(e) ? combine(Expressions.operands(e), BigDecimal::subtract) : null;
    return difference == null ? Outcomes.ANY : Outcomes.ofOrder(difference.signum(), e.getKind());
  }
}

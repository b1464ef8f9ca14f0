package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Minus;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** The steps that keep a rule from adding what is there already. A mistake here gives a loop or a
 * missed rewrite, but no wrong row. */
public final class Progress {
  private Progress() {
  }

  /** Returns the conjuncts of the predicate that the plan does not already enforce. */
  public static List<RexNode> unenforced(Plan plan, List<RexNode> predicate) {
    final List<RexNode> conjuncts = Selection.split(predicate, Form.AND);
    final List<RexNode> local = plan.localize(conjuncts);
    final RelNode rel = plan.rel();
    final List<RexNode> unenforced = new ArrayList<>();
    for (int i = 0; i < conjuncts.size(); i++) {
      final RexNode conjunct = local.get(i);
      // The second test recognizes what Calcite's own rules have simplified since.
      if (!inAnyForm(plan, form -> enforces(form, conjunct, new Walk()))
          && !Predicates.follows(rel, Predicates.pulledUp(rel), conjunct)) {
        unenforced.add(conjuncts.get(i));
      }
    }
    return unenforced;
  }

  /** Tries each logical member of a set, which may be older than what a rule added to it. */
  private static boolean inAnyForm(Plan plan, Predicate<RelNode> test) {
    final RelNode original = Plans.strip(plan.rel());
    for (RelNode member : Plans.members(plan.rel())) {
      if (member != original && member.getConvention() == Convention.NONE && test.test(member)) {
        return true;
      }
    }
    return test.test(original);
  }

  /** Looks for a predicate wherever a rule could have pushed it. Calcite's metadata loses sight
   * of one below a computed column. */
  private static boolean enforces(RelNode plan, RexNode predicate, Walk walk) {
    if (predicate.isA(SqlKind.AND)) {
      return Expressions.operands(predicate).stream().allMatch(e -> enforces(plan, e, walk));
    }
    final RelNode rel = walk.visit(plan);
    if (Predicates.holdsByType(predicate) || Kind.EMPTY.test(rel)) {
      return true;
    }
    if (rel instanceof Filter && contains(rel, ((Filter) rel).getCondition(), predicate)
        || Kind.JOIN.test(rel) && contains(rel, ((Join) rel).getCondition(), predicate)
        || Kind.SEMI_JOIN.test(rel) && contains(rel, ((Join) rel).getCondition(), predicate)) {
      return true;
    }
    if (rel instanceof Union) {
      return rel.getInputs().stream().allMatch(input -> enforces(input, predicate, walk));
    }
    for (int i = 0; i < rel.getInputs().size(); i++) {
      final RexNode below = pushDown(rel, i, predicate);
      if (below != null && enforces(rel.getInput(i), below, walk)) {
        return true;
      }
    }
    return false;
  }

  private static boolean contains(RelNode rel, RexNode condition, RexNode predicate) {
    final RexBuilder rexBuilder = rel.getCluster().getRexBuilder();
    final RexNode expanded = NullSafeEquality.expand(rexBuilder, condition);
    final RexNode wanted =
        NullSafeEquality.expand(rexBuilder, Types.stripNullabilityCast(predicate));
    return new Lookup(Selection.split(ImmutableList.of(expanded), Form.AND)).find(wanted) >= 0;
  }

  private static @Nullable RexNode pushDown(RelNode rel, int input, RexNode predicate) {
    final RexBuilder rexBuilder = rel.getCluster().getRexBuilder();
    if (rel instanceof Project) {
      final List<RexNode> projects =
          Util.transform(((Project) rel).getProjects(), Types::stripNullabilityCast);
      final RexNode below = Expressions.substitute(rexBuilder, predicate, projects);
      return RexOver.containsOver(below) ? null : below;
    }
    if (Plans.canPad(rel, input) || rel instanceof Minus && input > 0) {
      return null;
    }
    for (int field : RelOptUtil.InputFinder.bits(predicate)) {
      if (Plans.source(rel, input, field) < 0) {
        return null;
      }
    }
    final RelDataType inputType = rel.getInput(input).getRowType();
    return Expressions.replace(rexBuilder, predicate, e -> {
      final int field = Expressions.column(e);
      return field < 0 ? null : RexInputRef.of(Plans.source(rel, input, field), inputType);
    });
  }

  /** The plan does not already hold a semi or anti join of this kind with {@code right}. */
  public static void notYetJoined(Plan plan, Kind kind, Plan right) {
    final Predicate<RelNode> isAdded =
        rel -> kind.test(rel) && Plans.same(rel.getInput(1), right.rel());
    Declined.unless(!holds(plan.rel(), isAdded, new Walk()), "the join is there already");
  }

  private static boolean holds(RelNode plan, Predicate<RelNode> test, Walk walk) {
    final RelNode rel = walk.visit(plan);
    for (RelNode member : Plans.members(plan)) {
      if (test.test(member)) {
        return true;
      }
    }
    for (RelNode input : rel.getInputs()) {
      if (holds(input, test, walk)) {
        return true;
      }
    }
    return false;
  }

  /** The plan is not already an aggregate grouped by these keys. */
  public static void notYetGrouped(Plan plan, List<RexNode> keys) {
    final List<RexNode> local = plan.localize(keys);
    Declined.unless(!inAnyForm(plan, form -> Keys.isGroupedBy(form, local)),
        "an input is grouped already");
  }

  /** The plan does not already yield at most {@code count} rows, or hold such a limit. */
  public static void notYetLimited(Plan plan, List<RexNode> count) {
    final int rows = Sorts.count(count);
    Declined.unless(!inAnyForm(plan, form -> isLimited(form, rows, new Walk())),
        "an input is limited already");
  }

  private static boolean isLimited(RelNode plan, long count, Walk walk) {
    final RelNode rel = walk.visit(plan);
    if (rel instanceof Values) {
      return ((Values) rel).getTuples().size() <= count;
    }
    if (Kind.SCALAR_AGGREGATE.test(rel) && count > 0) {
      return true;
    }
    if (rel instanceof Sort) {
      final Sort sort = (Sort) rel;
      return rowCount(sort.fetch, Long.MAX_VALUE) <= count
          || isLimited(sort.getInput(), count + rowCount(sort.offset, 0), walk);
    }
    if (rel instanceof Union) {
      return rel.getInputs().stream().allMatch(input -> isLimited(input, count, walk));
    }
    // A limit can be pushed only to an input whose rows all come out.
    final JoinRelType type = Plans.joinType(rel);
    if (type == JoinRelType.INNER) {
      return isLimited(rel.getInput(0), count, walk) && isLimited(rel.getInput(1), count, walk);
    }
    return !rel.getInputs().isEmpty()
        && isLimited(rel.getInput(type == JoinRelType.RIGHT ? 1 : 0), count, walk);
  }

  private static long rowCount(@Nullable RexNode bound, long otherwise) {
    final BigDecimal count = bound == null ? null : Expressions.number(bound);
    return count == null ? otherwise : count.min(BigDecimal.valueOf(Integer.MAX_VALUE)).longValue();
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Window;
import org.apache.calcite.rel.logical.LogicalWindow;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.lang.reflect.Constructor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Makes a {@link LogicalWindow}, which reads only fields and a list of constants. */
final class WindowNode {
  /** Later releases take an exclusion too, as their fifth parameter. */
  private static final Constructor<?> GROUP = Window.Group.class.getConstructors()[0];
  private static final @Nullable Object NO_EXCLUSION = noExclusion();

  private final Match match;
  private final Plan input;
  /** What the window reads that is no column of the input, and a column to hold each. */
  private final List<RexNode> computed = new ArrayList<>();
  private final List<RexNode> holders = new ArrayList<>();
  private final List<RexLiteral> constants = new ArrayList<>();

  WindowNode(Match match, Plan input) {
    this.match = match;
    this.input = input;
  }

  private static @Nullable Object noExclusion() {
    final Object[] options = GROUP.getParameterTypes()[4].getEnumConstants();
    return options == null ? null
        : Arrays.stream(options)
            .filter(option -> ((Enum<?>) option).name().equals("EXCLUDE_NO_OTHER"))
            .findFirst().orElse(null);
  }

  /** Returns the input with these defined columns added. */
  Plan plan(List<RexNode> keys, List<RexNode> values) {
    final List<RexNode> partition = new ArrayList<>(keys);
    partition.replaceAll(this::holderOf);
    final List<RexNode> calls = match.columns.definitions(values);
    calls.replaceAll(this::withHolders);
    // A rule that takes away such a projection would get it back.
    Declined.unless(
        computed.isEmpty() || match.nodes.stream().noneMatch(node -> node.computesOnly(computed)),
        "a projection only computes what a window reads");
    final Plan source =
        computed.isEmpty() ? input
            : match.rel.projection(input, Selection.concat(input.columns(), computed),
                Selection.concat(input.columns(), holders));
    final Plan window =
        new Plan(input.scope, Selection.concat(source.columns(), values), input.rank,
            () -> build(source.rel(), source.localize(partition), source.localize(calls),
                match.rel.names(values)));
    return match.rel.select(window, Selection.concat(input.columns(), values));
  }

  private RexNode withHolders(RexNode value) {
    final AggregateExpression e = WindowCalls.checked(value);
    final List<RexNode> operands = new ArrayList<>(e.operands);
    for (int i = 0; i < operands.size(); i++) {
      if (i >= e.call.getArgList().size() || !(operands.get(i) instanceof RexLiteral)) {
        operands.set(i, holderOf(operands.get(i)));
      }
    }
    return computed.isEmpty() ? e : e.clone(e.getType(), operands);
  }

  private RexNode holderOf(RexNode e) {
    if (Expressions.column(e) >= 0) {
      return e;
    }
    final int position = new Lookup(computed).find(e);
    if (position >= 0) {
      return holders.get(position);
    }
    computed.add(e);
    holders.add(match.columns.fresh(e.getType()));
    return Util.last(holders);
  }

  /** Gives each run of calls with one frame and order a group, so that the calls keep their
   * places. */
  @SuppressWarnings("deprecation") // Its successor is missing from older releases.
  private RelNode build(RelNode source, List<RexNode> partition, List<RexNode> values,
      List<@Nullable String> names) {
    final int fieldCount = source.getRowType().getFieldCount();
    final RexShuttle pool = new RexShuttle() {
      @Override public RexNode visitLiteral(RexLiteral literal) {
        if (!constants.contains(literal)) {
          constants.add(literal);
        }
        return new RexInputRef(fieldCount + constants.indexOf(literal), literal.getType());
      }
    };
    final ImmutableBitSet keys = RelOptUtil.InputFinder.bits(partition, null);
    final List<RexNode> row =
        new ArrayList<>(match.columns.rexBuilder.identityProjects(source.getRowType()));
    final List<Window.Group> groups = new ArrayList<>();
    final List<Window.RexWinAggCall> run = new ArrayList<>();
    for (int i = 0; i < values.size(); i++) {
      final AggregateExpression e = (AggregateExpression) values.get(i);
      run.add(
          new Window.RexWinAggCall(e.call.getAggregation(),
              WindowCalls.type(match.columns.rexBuilder, e), pool.apply(e.arguments()), i,
              e.call.isDistinct(), e.call.ignoreNulls()));
      row.add(Util.last(run));
      if (i + 1 == values.size() || !seeSameRows(e, (AggregateExpression) values.get(i + 1))) {
        groups.add(group(keys, e, pool, ImmutableList.copyOf(run)));
        run.clear();
      }
    }
    names.addAll(0, source.getRowType().getFieldNames());
    return new LogicalWindow(source.getCluster(), source.getCluster().traitSet(), source,
        constants, match.factory.rowType(row, names), groups);
  }

  private static boolean seeSameRows(AggregateExpression a, AggregateExpression b) {
    return WindowCalls.frame(a).equals(WindowCalls.frame(b)) && order(a).equals(order(b));
  }

  private static RelCollation order(AggregateExpression e) {
    final List<RelFieldCollation> keys = new ArrayList<>();
    int next = e.call.getArgList().size();
    for (RelFieldCollation key : e.call.getCollation().getFieldCollations()) {
      keys.add(key.withFieldIndex(Expressions.column(e.operands.get(next++))));
    }
    return keys.isEmpty() ? RelCollations.EMPTY : RelCollations.of(keys);
  }

  private static Window.Group group(ImmutableBitSet keys, AggregateExpression e, RexShuttle pool,
      List<Window.RexWinAggCall> calls) {
    final WindowCalls.Frame frame = WindowCalls.frame(e);
    final List<Object> arguments =
        new ArrayList<>(
            Arrays.asList(keys, frame.isRows, frame.lower.accept(pool), frame.upper.accept(pool),
                order(e), calls));
    if (NO_EXCLUSION != null) {
      arguments.add(4, NO_EXCLUSION);
    }
    try {
      return (Window.Group) GROUP.newInstance(arguments.toArray());
    } catch (ReflectiveOperationException | IllegalArgumentException error) {
      throw new Declined("this release of Calcite makes a window in another way");
    }
  }
}

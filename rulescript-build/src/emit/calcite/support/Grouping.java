package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.tools.RelBuilder;

import com.google.common.collect.ImmutableList;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Makes an aggregate. Calcite's reads only columns, and yields each key once, in their order. */
final class Grouping {
  private final PlanBuilder plans;
  private final Columns columns;
  private final Plan input;
  private final List<RexNode> keys;
  private final List<RexNode> keyDefinitions;
  private final List<RexNode> values;
  private final List<RexNode> calls;

  /** All that the aggregate reads, the keys first, and the column that is to hold each. */
  private final List<RexNode> needed = new ArrayList<>();
  private final List<RexNode> holders = new ArrayList<>();

  Grouping(PlanBuilder plans, Plan input, List<RexNode> keys, List<RexNode> keyDefinitions,
      List<RexNode> values) {
    this.plans = plans;
    this.columns = input.scope;
    this.input = input;
    this.keys = keys;
    this.keyDefinitions = keyDefinitions;
    this.values = values;
    this.calls = columns.definitions(values);
  }

  Plan plan() {
    final List<RexNode> keyHolders = new ArrayList<>();
    for (int i = 0; i < keys.size(); i++) {
      keyHolders.add(holderOf(keyDefinitions.get(i), keys.get(i)));
    }
    final int keyCount = needed.size();
    final List<RexNode> heldCalls = new ArrayList<>();
    for (RexNode call : calls) {
      Declined.unless(call instanceof AggregateExpression, "a value is no aggregate call");
      final List<RexNode> operands = new ArrayList<>(Expressions.operands(call));
      operands.replaceAll(e -> holderOf(e, columns.fresh(e.getType())));
      heldCalls.add(((RexCall) call).clone(call.getType(), operands));
    }

    final boolean computes = needed.stream().anyMatch(e -> Expressions.column(e) < 0);
    final Plan source = computes ? plans.projection(input, needed, holders) : inputWithHolders();
    final List<RexNode> keyRow = new ArrayList<>(holders.subList(0, keyCount));
    keyRow.sort(Comparator.comparingInt(new Lookup(source.columns())::require));
    final Plan aggregate =
        new Plan(columns, Selection.concat(keyRow, values), input.rank,
            () -> build(source, keyRow, heldCalls));
    if (keyCount == keys.size()) {
      return aggregate;
    }
    return plans.projection(aggregate, Selection.concat(keyHolders, values),
        Selection.concat(keys, values));
  }

  private RexNode holderOf(RexNode e, RexNode candidate) {
    for (int i = 0; i < needed.size(); i++) {
      if (Expressions.same(needed.get(i), e)) {
        return holders.get(i);
      }
    }
    needed.add(e);
    holders.add(candidate);
    return candidate;
  }

  /** Returns the input, with the holders' numbers on the columns that they stand for. */
  private Plan inputWithHolders() {
    final Lookup positions = new Lookup(input.columns());
    final List<RexNode> row = new ArrayList<>(input.columns());
    for (int i = 0; i < needed.size(); i++) {
      row.set(positions.require(needed.get(i)), holders.get(i));
    }
    return new Plan(columns, row, input.rank, input::rel);
  }

  private RelNode build(Plan source, List<RexNode> keyRow, List<RexNode> heldCalls) {
    final List<RexNode> local = source.localize(Selection.concat(keyRow, heldCalls));
    if (values.isEmpty()) {
      // Here RelBuilder would ask for the input's predicates, which is slow and can throw.
      return LogicalAggregate.create(source.rel(), ImmutableList.of(),
          RelOptUtil.InputFinder.bits(local, null), null, ImmutableList.of());
    }
    final RelBuilder builder = plans.builder().push(source.rel());
    final List<RelBuilder.AggCall> aggCalls = new ArrayList<>();
    for (int i = 0; i < values.size(); i++) {
      final AggregateExpression call = (AggregateExpression) local.get(keyRow.size() + i);
      aggCalls.add(call.toAggCall(builder).as(columns.name(values.get(i))));
    }
    return builder.aggregate(builder.groupKey(local.subList(0, keyRow.size())), aggCalls).build();
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.Util;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Makes an aggregate. Calcite's reads only columns, and yields each key once, in their order. */
final class Grouping {
  private final PlanBuilder plans;
  private final Nodes nodes;
  private final Columns columns;
  private final Plan input;
  private final List<RexNode> keys;
  private final List<RexNode> keyDefinitions;
  private final List<RexNode> values;
  private final List<RexNode> calls;

  /** All that the aggregate reads, the keys first, and the column that is to hold each. */
  private final List<RexNode> needed = new ArrayList<>();
  private final List<RexNode> holders = new ArrayList<>();
  private boolean computes;

  Grouping(Match match, Plan input, List<RexNode> keys, List<RexNode> keyDefinitions,
      List<RexNode> values) {
    this.plans = match.rel;
    this.nodes = match.factory;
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
      final List<RexNode> operands = new ArrayList<>();
      for (RexNode e : Expressions.operands(call)) {
        operands.add(holderOf(e, Expressions.column(e) < 0 ? columns.fresh(e.getType()) : e));
      }
      final boolean isHeld = operands.equals(Expressions.operands(call));
      heldCalls.add(isHeld ? call : ((RexCall) call).clone(call.getType(), operands));
    }

    final Plan source = computes ? plans.projection(input, needed, holders) : inputWithHolders();
    final List<RexNode> keyRow = new ArrayList<>(holders.subList(0, keyCount));
    if (keyCount > 1 && !computes) {
      keyRow.sort(Comparator.comparingInt(new Lookup(source.columns())::require));
    }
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
    computes |= Expressions.column(e) < 0;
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
    final int count = keyRow.size();
    return nodes.aggregate(source.rel(), local.subList(0, count), Util.skip(local, count),
        plans.names(values));
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.ImmutableIntList;
import org.apache.calcite.util.Optionality;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/**
 * An aggregate call as an expression, whose operands are all that the call reads: its arguments,
 * its filter, its {@code WITHIN DISTINCT} keys and its sort keys.
 *
 * <p>This is also how an {@link OperatorHandler} gives and gets an aggregate argument.
 */
public final class AggregateExpression extends RexCall {
  /** The function and its options. Of its field indexes, only their count still matters. */
  final AggregateCall call;
  /** Null unless this is a window call that no aggregate could compute. Its sort keys are then
   * those of the window. */
  final WindowCalls.@Nullable Frame frame;

  AggregateExpression(AggregateCall call, RelDataType type, List<RexNode> operands,
      WindowCalls.@Nullable Frame frame) {
    super(type, call.getAggregation(), operands);
    this.call = call;
    this.frame = frame;
  }

  /** Creates the expression for a call on an input of this type. */
  public static AggregateExpression of(AggregateCall call, RelDataType inputType) {
    final List<Integer> fields = new ArrayList<>(call.getArgList());
    if (call.hasFilter()) {
      fields.add(call.filterArg);
    }
    if (call.distinctKeys != null) {
      fields.addAll(call.distinctKeys.asList());
    }
    fields.addAll(call.getCollation().getKeys());
    final List<RexNode> operands = new ArrayList<>(fields.size());
    for (int field : fields) {
      operands.add(RexInputRef.of(field, inputType));
    }
    return new AggregateExpression(call, call.getType(), operands, null);
  }

  static AggregateExpression of(SqlAggFunction function, RelDataType type,
      List<RexNode> arguments) {
    final AggregateCall call =
        AggregateCall.create(function, false, false, false, ImmutableList.of(),
            Util.range(arguments.size()), -1, null, RelCollations.EMPTY, type, null);
    return new AggregateExpression(call, type, arguments, null);
  }

  /** Converts it for {@link RelBuilder#aggregate}, which derives its type anew. */
  public RelBuilder.AggCall toAggCall(RelBuilder builder) {
    Declined.unless(frame == null, "a value is no aggregate call");
    int next = call.getArgList().size();
    RelBuilder.AggCall result =
        builder.aggregateCall(call.getAggregation(), arguments())
            .preOperands(call.rexList)
            .distinct(call.isDistinct())
            .approximate(call.isApproximate())
            .ignoreNulls(call.ignoreNulls());
    if (call.hasFilter()) {
      result = result.filter(operands.get(next++));
    }
    if (call.distinctKeys != null) {
      final int end = next + call.distinctKeys.cardinality();
      result = result.unique(operands.subList(next, end));
      next = end;
    }
    final List<RexNode> sortKeys = new ArrayList<>();
    for (RelFieldCollation key : call.getCollation().getFieldCollations()) {
      final RexNode operand = operands.get(next++);
      final RexNode directed = key.direction.isDescending() ? builder.desc(operand) : operand;
      final boolean nullsFirst = key.nullDirection == RelFieldCollation.NullDirection.FIRST;
      sortKeys.add(nullsFirst ? builder.nullsFirst(directed) : builder.nullsLast(directed));
    }
    return result.sort(sortKeys).as(call.name);
  }

  /** Converts a call that has only arguments, all of them fields, and derives its type anew. */
  @SuppressWarnings("deprecation") // Its successor is missing from older releases.
  AggregateCall toCall(RelNode input, int keyCount, @Nullable String name) {
    final int[] fields = new int[operands.size()];
    for (int i = 0; i < fields.length; i++) {
      fields[i] = Expressions.column(operands.get(i));
    }
    return AggregateCall.create(call.getAggregation(), call.isDistinct(), false,
        call.ignoreNulls(), call.rexList, ImmutableIntList.of(fields), -1, null,
        RelCollations.EMPTY, keyCount, input, null, name);
  }

  List<RexNode> arguments() {
    return operands.subList(0, call.getArgList().size());
  }

  /** Returns whether it has nothing but a function and arguments. */
  boolean isPlain() {
    return !call.isDistinct() && isPlainButForDistinct();
  }

  boolean isPlainButForDistinct() {
    return operands.size() == call.getArgList().size()
        && !call.isApproximate()
        && call.distinctKeys == null
        && frame == null;
  }

  AggregateExpression withDistinct(boolean distinct) {
    // For MIN and MAX, where it changes nothing, Calcite leaves it out.
    final boolean matters = call.getAggregation().getDistinctOptionality() != Optionality.IGNORED;
    return new AggregateExpression(call.withDistinct(distinct && matters), type, operands, frame);
  }

  /** Returns whether it differs from another at most in its operands. */
  boolean hasOptionsOf(AggregateExpression other) {
    return call == other.call && frame == other.frame || options().equals(other.options());
  }

  private List<Object> options() {
    return Arrays.asList(op, call.isDistinct(), call.isApproximate(), call.ignoreNulls(),
        call.rexList, call.getArgList().size(), call.hasFilter(), frame,
        call.distinctKeys == null ? -1 : call.distinctKeys.cardinality(),
        new ArrayList<>(
            Util.transform(call.getCollation().getFieldCollations(), k -> k.withFieldIndex(0))));
  }

  @Override public RexCall clone(RelDataType type, List<RexNode> operands) {
    return new AggregateExpression(call, type, operands, frame);
  }

  @Override public boolean equals(@Nullable Object o) {
    return super.equals(o) && hasOptionsOf((AggregateExpression) o);
  }

  @Override public int hashCode() {
    return Objects.hash(op, operands);
  }
}

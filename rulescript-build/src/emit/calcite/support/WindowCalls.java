package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.Window;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexFieldCollation;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexWindow;
import org.apache.calcite.rex.RexWindowBound;
import org.apache.calcite.rex.RexWindowBounds;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.util.Pair;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

import static java.util.Objects.requireNonNull;

/** Converts between Calcite's window calls and {@link AggregateExpression}. */
final class WindowCalls {
  /** The functions that Calcite computes both for a group and over a window. */
  private static final Set<SqlKind> AGGREGATES =
      EnumSet.of(SqlKind.COUNT, SqlKind.SUM, SqlKind.SUM0, SqlKind.MIN, SqlKind.MAX,
          SqlKind.BIT_AND, SqlKind.BIT_OR, SqlKind.BIT_XOR);

  private WindowCalls() {
  }

  /** Returns the call if this is one, or null. Calcite writes a sum that can be NULL as
   * {@code CASE WHEN COUNT(x) OVER w > 0 THEN SUM(x) OVER w END}, which counts as one. */
  static @Nullable RexOver over(RexNode e) {
    if (!e.isA(SqlKind.CASE)) {
      return e instanceof RexOver ? (RexOver) e : null;
    }
    final List<RexNode> operands = Expressions.operands(e);
    if (operands.size() != 3 || !operands.get(0).isA(SqlKind.GREATER_THAN)) {
      return null;
    }
    final RexNode count = Expressions.operand(operands.get(0), 0);
    final RexNode sum = Types.stripNullabilityCast(operands.get(1));
    final boolean isSum =
        count instanceof RexOver && count.isA(SqlKind.COUNT)
            && sum instanceof RexOver && (sum.isA(SqlKind.SUM) || sum.isA(SqlKind.SUM0))
            && Form.number(0).describes(Expressions.operand(operands.get(0), 1))
            && Form.NULL.describes(operands.get(2))
            && Types.same(e.getType(), sum.getType())
            && ((RexOver) count).getWindow().equals(((RexOver) sum).getWindow())
            && Expressions.operands(count).equals(Expressions.operands(sum));
    return isSum ? (RexOver) sum : null;
  }

  /** Returns whether this is a call that only a window can compute. */
  static boolean isWindowCall(RexNode e) {
    return e instanceof AggregateExpression && ((AggregateExpression) e).frame != null;
  }

  /** Reads a call of a projection. */
  static RexNode read(RexNode e) {
    final RexOver over = requireNonNull(over(e), "over");
    final RexWindow window = over.getWindow();
    final List<RelFieldCollation> order = new ArrayList<>();
    for (RexFieldCollation key : window.orderKeys) {
      order.add(new RelFieldCollation(order.size(), key.getDirection(), key.getNullDirection()));
    }
    final AggregateCall call =
        AggregateCall.create(over == e ? over.getAggOperator() : SqlStdOperatorTable.SUM,
            over.isDistinct(), false, over.ignoreNulls(), ImmutableList.of(),
            Util.range(over.operands.size()), -1, null, RelCollations.of(order), e.getType(), null);
    return read(call, Selection.concat(over.operands, Pair.left(window.orderKeys)),
        new Frame(window.getLowerBound(), window.getUpperBound(), window.isRows(), window));
  }

  /** Reads a call of a group, in which the fields beyond the input's are constants. */
  static RexNode read(Window window, Window.Group group, int index) {
    final RelDataType inputType = window.getInput().getRowType();
    final RexShuttle constants = new RexShuttle() {
      @Override public RexNode visitInputRef(RexInputRef ref) {
        final int constant = ref.getIndex() - inputType.getFieldCount();
        return constant < 0 ? ref : window.constants.get(constant);
      }
    };
    final Window.RexWinAggCall over = group.aggCalls.get(index);
    final List<RexNode> operands = new ArrayList<>(constants.apply(over.operands));
    final AggregateCall call =
        AggregateCall.create((SqlAggFunction) over.op, over.distinct, false, over.ignoreNulls,
            ImmutableList.of(), Util.range(operands.size()), -1, null, group.orderKeys,
            over.getType(), null);
    for (int field : group.orderKeys.getKeys()) {
      Declined.unless(field < inputType.getFieldCount(), "a window is ordered by a constant");
      operands.add(RexInputRef.of(field, inputType));
    }
    return read(call, operands,
        new Frame(group.lowerBound.accept(constants), group.upperBound.accept(constants),
            group.isRows, group));
  }

  private static RexNode read(AggregateCall call, List<RexNode> operands, Frame frame) {
    final SqlAggFunction function = call.getAggregation();
    final boolean isUnbounded = frame.lower.isUnbounded() && frame.upper.isUnbounded();
    // A frame of ROWS depends on how ties fall.
    Declined.unless(
        Hazards.RANKS.contains(function.kind)
            || Hazards.isFunctionOfBag(call) && (isUnbounded || !frame.isRows),
        "an expression depends on more than the row");
    final List<RexNode> arguments = operands.subList(0, call.getArgList().size());
    // Beside its count, Calcite declares a sum NOT NULL whatever it sums.
    final boolean isPlain =
        AGGREGATES.contains(function.kind) && !call.isDistinct() && isUnbounded
            && (call.getType().isNullable() || !canBeNull(function, arguments));
    return isPlain ? AggregateExpression.of(function, call.getType(), arguments)
        : new AggregateExpression(call, call.getType(), operands, frame);
  }

  private static boolean canBeNull(SqlAggFunction function, List<RexNode> arguments) {
    return !isNeverNull(function) && arguments.stream().anyMatch(e -> e.getType().isNullable());
  }

  private static boolean isNeverNull(SqlAggFunction function) {
    return function.kind == SqlKind.COUNT || function.kind == SqlKind.SUM0
        || Hazards.RANKS.contains(function.kind);
  }

  /** Returns a value as a call that a window can compute. */
  static AggregateExpression checked(RexNode value) {
    Declined.unless(value instanceof AggregateExpression, "a value is no aggregate call");
    final AggregateExpression e = (AggregateExpression) value;
    Declined.unless(e.frame != null || e.isPlain() && AGGREGATES.contains(e.getKind()),
        "Calcite has no such window function");
    return e;
  }

  static Frame frame(AggregateExpression e) {
    return e.frame == null ? Frame.PARTITION : e.frame;
  }

  /** Returns the type that a call has in a window. */
  static RelDataType type(RexBuilder rexBuilder, AggregateExpression e) {
    final SqlAggFunction function = e.call.getAggregation();
    final boolean nullable =
        e.getType().isNullable() && !isNeverNull(function)
            || e.frame == null && canBeNull(function, e.arguments());
    return Types.nullable(rexBuilder, e.getType(), nullable);
  }

  /** Returns a call for a projection. */
  static RexNode write(RexBuilder rexBuilder, RexNode value, List<RexNode> partition) {
    final AggregateExpression e = checked(value);
    final ImmutableList.Builder<RexFieldCollation> order = ImmutableList.builder();
    int next = e.arguments().size();
    for (RelFieldCollation key : e.call.getCollation().getFieldCollations()) {
      order.add(new RexFieldCollation(e.operands.get(next++), flags(key)));
    }
    final Frame frame = frame(e);
    final RelDataType type = type(rexBuilder, e);
    return rexBuilder.makeOver(type, e.call.getAggregation(), e.arguments(), partition,
        order.build(), frame.lower, frame.upper, frame.isRows, true,
        type.isNullable() && e.isA(SqlKind.SUM), e.call.isDistinct(), e.call.ignoreNulls());
  }

  private static Set<SqlKind> flags(RelFieldCollation key) {
    final Set<SqlKind> flags = EnumSet.noneOf(SqlKind.class);
    if (key.direction.isDescending()) {
      flags.add(SqlKind.DESCENDING);
    }
    if (key.nullDirection != key.direction.defaultNullDirection()) {
      final boolean isFirst = key.nullDirection == RelFieldCollation.NullDirection.FIRST;
      flags.add(isFirst ? SqlKind.NULLS_FIRST : SqlKind.NULLS_LAST);
    }
    return flags;
  }

  /** The rows of its partition that a call sees. */
  static final class Frame {
    static final Frame PARTITION =
        new Frame(RexWindowBounds.UNBOUNDED_PRECEDING, RexWindowBounds.UNBOUNDED_FOLLOWING, false,
            "");

    final RexWindowBound lower;
    final RexWindowBound upper;
    final boolean isRows;

    /** Only the text of the window shows an exclusion in every release. */
    Frame(RexWindowBound lower, RexWindowBound upper, boolean isRows, Object window) {
      Declined.unless(
          isConstant(lower) && isConstant(upper) && !window.toString().contains("EXCLUDE"),
          "an expression depends on more than the row");
      this.lower = lower;
      this.upper = upper;
      this.isRows = isRows;
    }

    private static boolean isConstant(RexWindowBound bound) {
      final RexNode offset = bound.getOffset();
      return offset == null || offset instanceof RexLiteral;
    }

    @Override public boolean equals(@Nullable Object o) {
      return o instanceof Frame && lower.equals(((Frame) o).lower)
          && upper.equals(((Frame) o).upper) && isRows == ((Frame) o).isRows;
    }

    @Override public int hashCode() {
      return Objects.hash(lower, upper, isRows);
    }
  }
}

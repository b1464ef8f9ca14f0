package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.math.BigDecimal;
import java.util.List;

import static java.util.Objects.requireNonNull;

/** The outermost operator of an expression, with the rule language's meaning. */
public final class Form {
  public static final Form TRUE = new Form(Shape.TRUTH, null, 1);
  public static final Form FALSE = new Form(Shape.TRUTH, null, 0);
  public static final Form NULL = new Form(Shape.NULL, null, 0);
  public static final Form AND = of(Shape.CONNECTIVE, SqlStdOperatorTable.AND);
  public static final Form OR = of(Shape.CONNECTIVE, SqlStdOperatorTable.OR);
  public static final Form NOT = of(Shape.TEST, SqlStdOperatorTable.NOT);
  public static final Form IS_NULL = of(Shape.TEST, SqlStdOperatorTable.IS_NULL);
  public static final Form IS_NOT_NULL = of(Shape.TEST, SqlStdOperatorTable.IS_NOT_NULL);
  public static final Form IS_TRUE = of(Shape.TEST, SqlStdOperatorTable.IS_TRUE);
  public static final Form IS_NOT_TRUE = of(Shape.TEST, SqlStdOperatorTable.IS_NOT_TRUE);
  public static final Form IS_FALSE = of(Shape.TEST, SqlStdOperatorTable.IS_FALSE);
  public static final Form IS_NOT_FALSE = of(Shape.TEST, SqlStdOperatorTable.IS_NOT_FALSE);
  public static final Form EQUAL = of(Shape.COMPARISON, SqlStdOperatorTable.EQUALS);
  public static final Form NOT_EQUAL = of(Shape.COMPARISON, SqlStdOperatorTable.NOT_EQUALS);
  public static final Form NULL_SAFE_EQUAL =
      of(Shape.COMPARISON, SqlStdOperatorTable.IS_NOT_DISTINCT_FROM);
  public static final Form LESS = of(Shape.COMPARISON, SqlStdOperatorTable.LESS_THAN);
  public static final Form LESS_OR_EQUAL =
      of(Shape.COMPARISON, SqlStdOperatorTable.LESS_THAN_OR_EQUAL);
  public static final Form GREATER = of(Shape.COMPARISON, SqlStdOperatorTable.GREATER_THAN);
  public static final Form GREATER_OR_EQUAL =
      of(Shape.COMPARISON, SqlStdOperatorTable.GREATER_THAN_OR_EQUAL);
  public static final Form ADD = of(Shape.ARITHMETIC, SqlStdOperatorTable.PLUS);
  public static final Form SUBTRACT = of(Shape.ARITHMETIC, SqlStdOperatorTable.MINUS);
  public static final Form MULTIPLY = of(Shape.ARITHMETIC, SqlStdOperatorTable.MULTIPLY);
  public static final Form IF = of(Shape.IF, SqlStdOperatorTable.CASE);
  public static final Form COALESCE = of(Shape.COALESCE, SqlStdOperatorTable.COALESCE);
  public static final Form COUNT_ROWS = of(Shape.AGGREGATE, SqlStdOperatorTable.COUNT);
  public static final Form COUNT = of(Shape.AGGREGATE, SqlStdOperatorTable.COUNT);
  public static final Form SUM = of(Shape.AGGREGATE, SqlStdOperatorTable.SUM);
  public static final Form MIN = of(Shape.AGGREGATE, SqlStdOperatorTable.MIN);
  public static final Form MAX = of(Shape.AGGREGATE, SqlStdOperatorTable.MAX);
  public static final Form DISTINCT = new Form(Shape.DISTINCT, null, 0);

  final Shape shape;
  /** The value of a literal. */
  final long value;
  private final @Nullable SqlOperator operator;

  private Form(Shape shape, @Nullable SqlOperator operator, long value) {
    this.shape = shape;
    this.operator = operator;
    this.value = value;
  }

  private static Form of(Shape shape, SqlOperator operator) {
    return new Form(shape, operator, 0);
  }

  /** Returns the form of this value, in any exact numeric type. */
  public static Form number(long value) {
    return new Form(Shape.NUMBER, null, value);
  }

  SqlOperator operator() {
    return requireNonNull(operator, "operator");
  }

  boolean isSymmetric() {
    return this == EQUAL || this == NOT_EQUAL || this == NULL_SAFE_EQUAL;
  }

  boolean describes(RexNode e) {
    switch (shape) {
    case TRUTH:
      return e instanceof RexLiteral && SqlTypeUtil.isBoolean(e.getType())
          && (this == TRUE ? e.isAlwaysTrue() : e.isAlwaysFalse());
    case NULL:
      return RexUtil.isNullLiteral(e, true);
    case NUMBER:
      final BigDecimal number = Expressions.number(e);
      return number != null && number.compareTo(BigDecimal.valueOf(value)) == 0;
    case COMPARISON:
      return (e.isA(operator().kind) || e.isA(operator().kind.reverse()))
          && Types.isAtomic(Expressions.operand(e, 0).getType());
    case ARITHMETIC:
      return e.isA(operator().kind) && SqlTypeUtil.isExactNumeric(e.getType());
    case COALESCE:
      return e.isA(SqlKind.COALESCE) && Expressions.operands(e).size() > 1 || isExpandedCoalesce(e);
    case IF:
      return e.isA(SqlKind.CASE) && Expressions.operands(e).size() >= 3;
    case AGGREGATE:
      return e instanceof AggregateExpression && ((AggregateExpression) e).isPlain()
          && e.isA(operator().kind) && Expressions.operands(e).isEmpty() == (this == COUNT_ROWS);
    case DISTINCT:
      return e instanceof AggregateExpression && ((AggregateExpression) e).call.isDistinct()
          && ((AggregateExpression) e).isPlainButForDistinct();
    default:
      return e.isA(operator().kind);
    }
  }

  /** Calcite converts SQL's {@code COALESCE} to a {@code CASE}. */
  private static boolean isExpandedCoalesce(RexNode e) {
    return IF.describes(e)
        && Expressions.operand(e, 0).isA(SqlKind.IS_NOT_NULL)
        && Expressions.same(Expressions.operand(Expressions.operand(e, 0), 0),
            Types.stripNullabilityCast(Expressions.operand(e, 1)));
  }

  /** Returns an operand of an expression of this form. The last of a connective, a {@code CASE}
   * or a {@code COALESCE} is made of all that remain. */
  RexNode operand(RexNode e, int index) {
    final List<RexNode> operands = Expressions.operands(e);
    switch (shape) {
    case COMPARISON:
      return operands.get(e.isA(operator().kind) ? index : 1 - index);
    case IF:
      return index < 2 ? operands.get(index) : rest(e, 2);
    case COALESCE:
      if (e.isA(SqlKind.CASE)) {
        return index == 0 ? Expressions.operand(operands.get(0), 0) : rest(e, 2);
      }
      return index == 0 ? operands.get(0) : rest(e, 1);
    case DISTINCT:
      return ((AggregateExpression) e).withDistinct(false);
    case CONNECTIVE:
      return index == 0 ? operands.get(0) : rest(e, 1);
    default:
      return operands.get(index);
    }
  }

  private static RexNode rest(RexNode e, int start) {
    final List<RexNode> rest = Util.skip(Expressions.operands(e), start);
    // Without its first operand, a COALESCE that could not be NULL may be.
    Declined.unless(rest.size() == 1 || e.getType().isNullable() || !e.isA(SqlKind.COALESCE)
            || !Util.last(rest).getType().isNullable(),
        "the rest of a COALESCE has another type");
    return rest.size() == 1 ? rest.get(0) : ((RexCall) e).clone(e.getType(), rest);
  }

  /** The forms that are matched and built in the same way. */
  enum Shape {
    TRUTH, NULL, NUMBER, CONNECTIVE, TEST, COMPARISON, ARITHMETIC, IF, COALESCE, AGGREGATE,
    DISTINCT
  }
}

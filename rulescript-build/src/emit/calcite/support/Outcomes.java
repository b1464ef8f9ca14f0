package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.Strong;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUnknownAs;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.util.Sarg;
import org.apache.calcite.util.Util;

import java.math.BigDecimal;
import java.util.List;
import java.util.function.ToIntFunction;

import static java.util.Objects.requireNonNull;

/** Works out what an expression can yield, as a set of bits.
 *
 * <p>Unlike {@code RexSimplify}, it takes nothing from the nullability of types, which no longer
 * holds once a NULL has been put in a column's place. */
final class Outcomes {
  static final int TRUE = 1;
  static final int FALSE = 2;
  static final int NULL = 4;
  /** Anything but NULL, in any type. */
  static final int VALUE = TRUE | FALSE;
  static final int ANY = VALUE | NULL;

  private final ToIntFunction<RexNode> known;

  private Outcomes(ToIntFunction<RexNode> known) {
    this.known = known;
  }

  /** Returns what an expression can yield, given what is known of some of its parts. */
  static int of(RexNode e, ToIntFunction<RexNode> known) {
    return new Outcomes(known).evaluate(e);
  }

  /** Returns whether a predicate cannot be true where an expression is NULL. */
  static boolean rejectsNull(RexNode predicate, RexNode target) {
    return (of(predicate, e -> Expressions.same(e, target) ? NULL : ANY) & TRUE) == 0;
  }

  private int evaluate(RexNode e) {
    final int given = known.applyAsInt(e);
    if (given == NULL) {
      return NULL;
    }
    if (e instanceof RexLiteral) {
      return ((RexLiteral) e).isNull() ? NULL
          : Form.TRUE.describes(e) ? TRUE
          : Form.FALSE.describes(e) ? FALSE
          : VALUE;
    }
    return e.getClass() == RexCall.class ? given & evaluateCall((RexCall) e) : given;
  }

  private int evaluateCall(RexCall call) {
    final List<RexNode> operands = call.getOperands();
    switch (call.getKind()) {
    case AND:
      return connect(operands, FALSE, TRUE);
    case OR:
      return connect(operands, TRUE, FALSE);
    case NOT:
      final int operand = evaluate(operands.get(0));
      return when(operand, TRUE, FALSE) | when(operand, FALSE, TRUE) | operand & NULL;
    case IS_NULL:
      return test(operands, NULL);
    case IS_NOT_NULL:
      return test(operands, VALUE);
    case IS_TRUE:
      return test(operands, TRUE);
    case IS_NOT_TRUE:
      return test(operands, FALSE | NULL);
    case IS_FALSE:
      return test(operands, FALSE);
    case IS_NOT_FALSE:
      return test(operands, TRUE | NULL);
    case IS_NOT_DISTINCT_FROM:
      return nullSafe(operands, TRUE, FALSE);
    case IS_DISTINCT_FROM:
      return nullSafe(operands, FALSE, TRUE);
    case CASE:
      return choose(operands);
    case COALESCE:
      return coalesce(operands);
    case SEARCH:
      return search(operands);
    default:
      return strict(call);
    }
  }

  private static int when(int outcomes, int wanted, int result) {
    return (outcomes & wanted) == 0 ? 0 : result;
  }

  private int test(List<RexNode> operands, int passing) {
    final int operand = evaluate(operands.get(0));
    return when(operand, passing, TRUE) | when(operand, ANY & ~passing, FALSE);
  }

  /** One operand with the value {@code decisive} decides; {@code neutral} needs them all. */
  private int connect(List<RexNode> operands, int decisive, int neutral) {
    int some = 0;
    boolean canAllBeNeutral = true;
    boolean canStayUndecided = true;
    for (RexNode e : operands) {
      final int operand = evaluate(e);
      some |= operand;
      canAllBeNeutral &= (operand & neutral) != 0;
      canStayUndecided &= operand != decisive;
    }
    return some & decisive | (canAllBeNeutral ? neutral : 0) | (canStayUndecided ? some & NULL : 0);
  }

  private int nullSafe(List<RexNode> operands, int equal, int different) {
    final int a = evaluate(operands.get(0));
    final int b = evaluate(operands.get(1));
    if (a == NULL || b == NULL) {
      return when(a & b, NULL, equal) | when(a | b, VALUE, different);
    }
    return VALUE;
  }

  private int choose(List<RexNode> operands) {
    int outcomes = 0;
    for (int i = 0; i + 1 < operands.size(); i += 2) {
      final int condition = evaluate(operands.get(i));
      outcomes |= when(condition, TRUE, evaluate(operands.get(i + 1)));
      if (condition == TRUE) {
        return outcomes;
      }
    }
    return outcomes | evaluate(Util.last(operands));
  }

  private int coalesce(List<RexNode> operands) {
    int outcomes = NULL;
    for (int i = 0; i < operands.size() && (outcomes & NULL) != 0; i++) {
      outcomes = outcomes & VALUE | evaluate(operands.get(i));
    }
    return outcomes;
  }

  private int search(List<RexNode> operands) {
    final int operand = evaluate(operands.get(0));
    final Sarg<?> sarg = ((RexLiteral) operands.get(1)).getValueAs(Sarg.class);
    final RexUnknownAs nullAs = requireNonNull(sarg, "sarg").nullAs;
    final int onNull =
        nullAs == RexUnknownAs.UNKNOWN ? NULL : nullAs == RexUnknownAs.TRUE ? TRUE : FALSE;
    return when(operand, VALUE, VALUE) | when(operand, NULL, onNull);
  }

  private int strict(RexCall call) {
    final boolean isStrict = Strong.policy(call) == Strong.Policy.ANY;
    boolean canBeNull = !Expressions.TOTAL.contains(call.getKind()) && !call.isA(SqlKind.CAST);
    for (RexNode e : call.getOperands()) {
      final int operand = evaluate(e);
      if (operand == NULL && isStrict) {
        return NULL;
      }
      canBeNull |= (operand & NULL) != 0 || !Types.isAtomic(e.getType());
    }
    return canBeNull ? ANY : compare(call);
  }

  private static int compare(RexCall call) {
    if (!Expressions.isComparison(call)) {
      return VALUE;
    }
    final BigDecimal a = Expressions.number(call.getOperands().get(0));
    final BigDecimal b = Expressions.number(call.getOperands().get(1));
    if (a == null || b == null) {
      return VALUE;
    }
    return ofOrder(a.compareTo(b), call.getKind());
  }

  /** Returns what a comparison yields, given the sign of the difference of its operands. */
  static int ofOrder(int order, SqlKind comparison) {
    return satisfies(order, comparison) ? TRUE : FALSE;
  }

  private static boolean satisfies(int order, SqlKind comparison) {
    switch (comparison) {
    case EQUALS:
    case IS_NOT_DISTINCT_FROM:
      return order == 0;
    case LESS_THAN:
      return order < 0;
    case LESS_THAN_OR_EQUAL:
      return order <= 0;
    case GREATER_THAN:
      return order > 0;
    case GREATER_THAN_OR_EQUAL:
      return order >= 0;
    default:
      return order != 0;
    }
  }
}

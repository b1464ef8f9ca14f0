package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlSyntax;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** Finds the expressions that break what a proof assumes. What is not known to be safe is not. */
final class Hazards {
  /** Null before Calcite had measures. */
  private static final @Nullable SqlTypeName MEASURE = SqlTypeName.get("MEASURE");

  /** The aggregates whose value does not depend on the order of their input. */
  private static final Set<SqlKind> BAG_AGGREGATES =
      EnumSet.of(SqlKind.COUNT, SqlKind.SUM, SqlKind.SUM0, SqlKind.MIN, SqlKind.MAX, SqlKind.AVG,
          SqlKind.STDDEV_POP, SqlKind.STDDEV_SAMP, SqlKind.VAR_POP, SqlKind.VAR_SAMP,
          SqlKind.COVAR_POP, SqlKind.COVAR_SAMP, SqlKind.REGR_COUNT, SqlKind.REGR_SXX,
          SqlKind.REGR_SYY, SqlKind.BIT_AND, SqlKind.BIT_OR, SqlKind.BIT_XOR, SqlKind.COUNTIF,
          SqlKind.LITERAL_AGG, SqlKind.SINGLE_VALUE);

  /** The window functions that give tied rows one value. */
  static final Set<SqlKind> RANKS =
      EnumSet.of(SqlKind.RANK, SqlKind.DENSE_RANK, SqlKind.PERCENT_RANK, SqlKind.CUME_DIST);

  private static final Set<SqlKind> SAFE_KINDS =
      EnumSet.of(SqlKind.IS_NULL, SqlKind.IS_NOT_NULL, SqlKind.IS_TRUE, SqlKind.IS_NOT_TRUE,
          SqlKind.IS_FALSE, SqlKind.IS_NOT_FALSE, SqlKind.IS_DISTINCT_FROM,
          SqlKind.IS_NOT_DISTINCT_FROM, SqlKind.SEARCH, SqlKind.COALESCE, SqlKind.NULLIF,
          SqlKind.PLUS_PREFIX, SqlKind.FLOOR, SqlKind.CEIL, SqlKind.EXTRACT);

  private static final Set<SqlOperator> SAFE_OPERATORS =
      ImmutableSet.of(SqlStdOperatorTable.UPPER, SqlStdOperatorTable.LOWER,
          SqlStdOperatorTable.CHAR_LENGTH, SqlStdOperatorTable.CHARACTER_LENGTH,
          SqlStdOperatorTable.CONCAT, SqlStdOperatorTable.ABS, SqlStdOperatorTable.SIGN);

  private Hazards() {
  }

  /** Returns whether an expression is a deterministic function of the row and of these
   * correlation variables. Windows, sub-queries, lambdas and measures are not. */
  static boolean isFunctionOfRow(RexNode e, Set<CorrelationId> variables) {
    if (isMeasure(e)) {
      return false;
    }
    if (e instanceof AggregateExpression) {
      final AggregateExpression call = (AggregateExpression) e;
      if (call.frame == null && !isFunctionOfBag(call.call)) {
        return false;
      }
    } else if (e instanceof RexFieldAccess) {
      final RexNode row = Expressions.operand(e, 0);
      if (row instanceof RexCorrelVariable) {
        return variables.contains(((RexCorrelVariable) row).id);
      }
    } else if (e.getClass() != RexCall.class) {
      return Expressions.column(e) >= 0 || e instanceof RexLiteral || e instanceof RexDynamicParam;
    } else if (isVolatile(((RexCall) e).getOperator())) {
      return false;
    }
    final List<RexNode> operands = Expressions.operands(e);
    for (int i = 0; i < operands.size(); i++) {
      if (!isFunctionOfRow(operands.get(i), variables)) {
        return false;
      }
    }
    return true;
  }

  static boolean isMeasure(RexNode e) {
    return e.getType().getSqlTypeName() == MEASURE;
  }

  static boolean isFunctionOfBag(AggregateCall call) {
    return BAG_AGGREGATES.contains(call.getAggregation().getKind());
  }

  /** Some releases call {@code RAND} only dynamic, like {@code CURRENT_DATE}, which has one value
   * for the whole query. */
  private static boolean isVolatile(SqlOperator operator) {
    return !operator.isDeterministic()
        || operator.isDynamicFunction() && operator.getSyntax() != SqlSyntax.FUNCTION_ID;
  }

  /** Returns whether an expression could throw on some row. Unchecked arithmetic does not. */
  static boolean canFail(RexNode e) {
    if (Expressions.column(e) >= 0) {
      return false;
    }
    if (e.isA(SqlKind.CASE)) {
      return caseCanFail(Expressions.operands(e));
    }
    for (RexNode operand : Expressions.operands(e)) {
      if (canFail(operand)) {
        return true;
      }
    }
    return e instanceof RexCall && !isSafe((RexCall) e);
  }

  /** Returns whether a condition over this input can fail, and only projections part it from a
   * filter. Calcite merges those, and then evaluates all the conjuncts. */
  static boolean wouldPassGuard(RexNode condition, RelNode input) {
    final Walk walk = new Walk();
    final List<Project> between = new ArrayList<>();
    RelNode rel = walk.visit(input);
    while (rel instanceof Project && !((Project) rel).containsOver()) {
      between.add((Project) rel);
      rel = walk.visit(rel.getInput(0));
    }
    if (!(rel instanceof Filter)) {
      return false;
    }
    List<RexNode> read = ImmutableList.of(condition);
    for (Project project : between) {
      if (read.stream().anyMatch(Hazards::canFail)) {
        return true;
      }
      read = Util.select(project.getProjects(), RelOptUtil.InputFinder.bits(read, null).asList());
    }
    return read.stream().anyMatch(Hazards::canFail);
  }

  private static boolean caseCanFail(List<RexNode> operands) {
    for (int i = 0; i < operands.size(); i++) {
      final RexNode e = operands.get(i);
      // COALESCE expands to a cast to NOT NULL, in a branch that has just tested for it.
      final boolean isGuarded =
          i % 2 == 1 && e.isA(SqlKind.CAST) && operands.get(i - 1).isA(SqlKind.IS_NOT_NULL)
              && Expressions.same(Expressions.operands(operands.get(i - 1)),
                  Expressions.operands(e));
      if (isGuarded ? !convertsSafely(e) : canFail(e)) {
        return true;
      }
    }
    return false;
  }

  private static boolean isSafe(RexCall call) {
    final List<RexNode> operands = call.getOperands();
    if (call instanceof AggregateExpression) {
      return !call.isA(SqlKind.SINGLE_VALUE);
    }
    if (call.getOperator() == SqlStdOperatorTable.SUBSTRING) {
      final BigDecimal length = Expressions.number(Util.last(operands));
      return operands.size() == 2 || length != null && length.signum() >= 0;
    }
    switch (call.getKind()) {
    case CAST:
      return convertsSafely(call)
          && (call.getType().isNullable() || !operands.get(0).getType().isNullable());
    case DIVIDE:
    case MOD:
      final BigDecimal divisor = Expressions.number(operands.get(1));
      return divisor != null && divisor.compareTo(BigDecimal.ONE) >= 0;
    case LIKE:
      // An escape character can make a pattern invalid.
      return operands.size() == 2;
    default:
      // What a value of type ANY is compared with or added to is checked only at run time.
      return (Expressions.TOTAL.contains(call.getKind())
              || SAFE_KINDS.contains(call.getKind())
              || SAFE_OPERATORS.contains(call.getOperator()))
          && operands.get(0).getType().getSqlTypeName() != SqlTypeName.ANY
          && Util.last(operands).getType().getSqlTypeName() != SqlTypeName.ANY;
    }
  }

  private static boolean convertsSafely(RexNode cast) {
    final RelDataType source = Expressions.operand(cast, 0).getType();
    final RelDataType target = cast.getType();
    final SqlTypeName targetName = target.getSqlTypeName();
    return Expressions.operands(cast).size() == 1
        && (Types.holds(target, source)
            || SqlTypeUtil.isNumeric(source) && targetName == SqlTypeName.DOUBLE
            || SqlTypeUtil.isNumeric(source) && SqlTypeUtil.isCharacter(target)
            || SqlTypeUtil.isCharacter(source) && SqlTypeUtil.isCharacter(target)
            || source.getSqlTypeName() == SqlTypeName.DATE && targetName == SqlTypeName.TIMESTAMP);
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.Optionality;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;

/** The steps that make expressions. An operand is a whole row, as in the rule language. */
public final class ExpressionBuilder {
  private final Columns columns;
  private final RexBuilder rexBuilder;

  /** The widest integer type that the matched plan computes in. New arithmetic is done in it, so
   * that it overflows no sooner. */
  private @Nullable RelDataType widest;

  ExpressionBuilder(Columns columns) {
    this.columns = columns;
    this.rexBuilder = columns.rexBuilder;
  }

  /** Returns {@code body} as a function of {@code arguments}, which it must read through. */
  public Lambda bind(List<RexNode> body, List<RexNode> arguments) {
    return new Lambda(rexBuilder, body, arguments);
  }

  /** Returns this operand of each expression, which has this form. Operand 0 of a count is all
   * its arguments, and operand 1 of {@code DISTINCT} calls is those that they all have. */
  public List<RexNode> operands(List<RexNode> list, Form form, int index) {
    if (form == Form.DISTINCT && index == 1) {
      final List<RexNode> arguments = Expressions.operands(Selection.first(list).get(0));
      list.forEach(call -> Checks.same(Expressions.operands(call), arguments));
      return arguments;
    }
    final List<RexNode> result = new ArrayList<>();
    for (RexNode e : list) {
      if (form == Form.COUNT) {
        result.addAll(Expressions.operands(e));
        continue;
      }
      if (form == Form.SUM || form.shape == Form.Shape.ARITHMETIC) {
        noteWidth(e.getType());
      }
      final RexNode operand = form.operand(e, index);
      // A branch of type CHAR is padded to the type of the whole.
      final boolean isBranch = form == Form.COALESCE || form == Form.IF && index > 0;
      result.add(isBranch ? Types.widen(rexBuilder, operand, e.getType()) : operand);
    }
    return result;
  }

  /** Returns each expression without the casts around it that widen an integer. */
  public List<RexNode> uncast(List<RexNode> list) {
    return map(list, expression -> {
      RexNode e = expression;
      while (e.isA(SqlKind.CAST) && Types.integerRank(e.getType()) >= 0
          && Types.holds(e.getType(), Expressions.operand(e, 0).getType())) {
        noteWidth(e.getType());
        e = Expressions.operand(e, 0);
      }
      return e;
    });
  }

  private void noteWidth(RelDataType type) {
    final RelDataType integer = Types.integerRank(type) >= 0 ? type : bigint();
    if (widest == null || Types.integerRank(integer) > Types.integerRank(widest)) {
      widest = integer;
    }
  }

  private RexNode inWidestType(RexNode e) {
    return widest != null && Types.holds(widest, e.getType())
        ? Types.widen(rexBuilder, e, widest)
        : e;
  }

  private RelDataType bigint() {
    return rexBuilder.getTypeFactory().createSqlType(SqlTypeName.BIGINT);
  }

  /** Returns a NULL of the type of each expression. */
  public List<RexNode> nulls(List<RexNode> like) {
    return map(like, e -> rexBuilder.makeNullLiteral(e.getType()));
  }

  /** Returns a new column of the type of each expression. */
  public List<RexNode> fresh(List<RexNode> like) {
    return map(like, e -> columns.fresh(e.getType()));
  }

  /** Returns a number in the type of another. */
  public List<RexNode> convert(List<RexNode> number, List<RexNode> like) {
    return ImmutableList.of(Types.convert(rexBuilder, only(number), only(like).getType()));
  }

  /** Returns a new column for each expression, for the next node built to compute. */
  public List<RexNode> define(List<RexNode> list) {
    return map(list, columns::define);
  }

  /** Returns an expression of this form, or one for each column of a choice. */
  @SafeVarargs
  public final List<RexNode> make(Form form, List<RexNode>... operands) {
    @SuppressWarnings("varargs")
    final List<RexNode> all = Selection.concat(operands);
    switch (form.shape) {
    case TRUTH:
      return ImmutableList.of(rexBuilder.makeLiteral(form == Form.TRUE));
    case NUMBER:
      return ImmutableList.of(rexBuilder.makeExactLiteral(BigDecimal.valueOf(form.value)));
    case CONNECTIVE:
      return ImmutableList.of(connect(form, all));
    case TEST:
      return ImmutableList.of(test(form, all));
    case COMPARISON:
      final List<RexNode> pairs =
          zip(operands[0], operands[1], (a, b) -> rexBuilder.makeCall(form.operator(), a, b));
      return ImmutableList.of(connect(form == Form.NOT_EQUAL ? Form.OR : Form.AND, pairs));
    case ARITHMETIC:
      return ImmutableList.of(rexBuilder.makeCall(form.operator(), map(all, this::inWidestType)));
    case IF:
      return choose(only(operands[0]), operands[1], operands[2]);
    case COALESCE:
      return choose(test(Form.IS_NULL, operands[0]), operands[1], operands[0]);
    case AGGREGATE:
      return ImmutableList.of(aggregate(form, all));
    case DISTINCT:
      return map(operands[0], call -> distinct(call, operands[1]));
    default:
      throw new AssertionError(form.shape);
    }
  }

  private RexNode distinct(RexNode e, List<RexNode> arguments) {
    Declined.unless(e instanceof AggregateExpression && ((AggregateExpression) e).isPlain(),
        "a value is no plain aggregate call");
    final AggregateExpression call = (AggregateExpression) e;
    Checks.require(arguments, Property.NOT_EMPTY);
    Checks.same(uncast(call.operands), uncast(arguments));
    Declined.unless(call.call.getAggregation().getDistinctOptionality() != Optionality.FORBIDDEN,
        "a function does not take DISTINCT");
    return call.withDistinct(true);
  }

  /** Puts the operands that can fail last, in their order, so that each keeps its guards. */
  private RexNode connect(Form form, List<RexNode> operands) {
    final List<RexNode> flat = Selection.split(operands, form);
    if (flat.size() <= 1) {
      return flat.isEmpty() ? rexBuilder.makeLiteral(form == Form.AND) : flat.get(0);
    }
    final List<RexNode> ordered = new ArrayList<>(flat.size());
    final List<RexNode> fallible = new ArrayList<>();
    boolean nullable = false;
    for (RexNode e : flat) {
      (Hazards.canFail(e) ? fallible : ordered).add(e);
      nullable |= e.getType().isNullable();
    }
    ordered.addAll(fallible);
    final RelDataType type = Types.nullable(rexBuilder, flat.get(0).getType(), nullable);
    return rexBuilder.makeCall(type, form.operator(), ordered);
  }

  private RexNode test(Form form, List<RexNode> row) {
    return connect(Form.AND, map(row, e -> rexBuilder.makeCall(form.operator(), e)));
  }

  private List<RexNode> choose(RexNode condition, List<RexNode> then, List<RexNode> otherwise) {
    return zip(then, otherwise, (a, b) -> {
      final boolean nullable = a.getType().isNullable() || b.getType().isNullable();
      return rexBuilder.makeCall(Types.nullable(rexBuilder, a.getType(), nullable),
          SqlStdOperatorTable.CASE, ImmutableList.of(condition, a, b));
    });
  }

  private RexNode aggregate(Form form, List<RexNode> arguments) {
    final SqlAggFunction function = (SqlAggFunction) form.operator();
    if (function == SqlStdOperatorTable.COUNT) {
      return AggregateExpression.of(function, bigint(), arguments);
    }
    final RelDataTypeFactory factory = rexBuilder.getTypeFactory();
    final RexNode argument = form == Form.SUM ? inWidestType(only(arguments)) : only(arguments);
    final RelDataType type =
        form == Form.SUM
            ? factory.getTypeSystem().deriveSumType(factory, argument.getType())
            : argument.getType();
    return AggregateExpression.of(function, Types.nullable(rexBuilder, type, true),
        ImmutableList.of(argument));
  }

  /** Combines two rows column by column, each pair in one type. */
  private List<RexNode> zip(List<RexNode> first, List<RexNode> second,
      BiFunction<RexNode, RexNode, RexNode> combine) {
    Declined.unless(first.size() == second.size(), "rows have different widths");
    final List<RexNode> result = new ArrayList<>(first.size());
    for (int i = 0; i < first.size(); i++) {
      final RexNode a = first.get(i);
      final RexNode b = second.get(i);
      final RelDataType type = Types.common(rexBuilder, ImmutableList.of(a.getType(), b.getType()));
      result.add(combine.apply(Types.widen(rexBuilder, a, type), Types.widen(rexBuilder, b, type)));
    }
    return result;
  }

  private static RexNode only(List<RexNode> list) {
    Checks.require(list, Property.SINGLE);
    return list.get(0);
  }

  private static List<RexNode> map(List<RexNode> list, UnaryOperator<RexNode> function) {
    final List<RexNode> result = new ArrayList<>(list.size());
    for (int i = 0; i < list.size(); i++) {
      result.add(function.apply(list.get(i)));
    }
    return result;
  }
}

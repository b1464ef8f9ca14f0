package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

import static java.util.Objects.requireNonNull;

/** A node that a rule has tested. */
public final class Node {
  final RelNode rel;
  /** {@link Kind#ANY} for a user's operator. */
  final Kind kind;
  /** Null unless this is a set operation. */
  final @Nullable Arrangement arrangement;

  private final Match match;
  private final List<Edge> edges = new ArrayList<>();
  private final OperatorHandler.@Nullable Call operatorCall;
  private Map<CorrelationId, List<RexNode>> outer = ImmutableMap.of();
  private int[] numbers = {};
  private @Nullable List<RexNode> row;
  private @Nullable List<RexNode> inputFields;

  Node(Match match, RelNode rel, Kind kind, List<RelNode> inputs,
      OperatorHandler.@Nullable Call operatorCall) {
    this.match = match;
    this.rel = rel;
    this.kind = kind;
    this.operatorCall = operatorCall;
    for (RelNode input : inputs) {
      edges.add(new Edge(input, kind));
    }
    final boolean isSetOperation = kind.isUnion() || kind.isIntersect() || kind.isExcept();
    this.arrangement = isSetOperation ? new Arrangement(match, kind, rel, edges) : null;
  }

  /** Returns the place of one of the pattern's inputs. */
  public Input input(int index) {
    return new Input(match, this, index);
  }

  /** Gives a union one input for each entry. Each kind is found when its input is tested. */
  public void arrange(Kind... inputs) {
    requireNonNull(arrangement, "arrangement").setWidth(inputs.length);
  }

  /** Returns the actual inputs that could be this input of the pattern. */
  List<Edge> candidates(int index) {
    return arrangement != null ? arrangement.candidates(index) : ImmutableList.of(edge(index));
  }

  private Edge edge(int index) {
    Declined.unless(index < edges.size(), "the operator's handler gave too few inputs");
    return edges.get(index);
  }

  Plan plan(int index) {
    if (arrangement != null) {
      return arrangement.plan(index, row());
    }
    final Plan plan = edge(index).plan(match);
    if (kind == Kind.DISTINCT && numbers.length < plan.columns().size()) {
      return match.rel.projection(plan, row(), row());
    }
    return plan;
  }

  /** Gives the node's fields these numbers. An input that passes a field on shares its number. */
  void number(int[] numbers, Map<CorrelationId, List<RexNode>> outer) {
    this.numbers = numbers;
    this.outer = outer;
    if (arrangement != null) {
      arrangement.settle();
    }
    int offset = 0;
    Map<CorrelationId, List<RexNode>> visible = outer;
    for (Edge edge : edges) {
      final int[] below = numbersOf(edge, offset);
      edge.number(match, below, visible);
      if (kind == Kind.APPLY && edge == edges.get(0)) {
        visible = new HashMap<>(outer);
        visible.put(((Correlate) rel).getCorrelationId(), edge.fields(match.columns));
      }
      offset += below.length;
    }
  }

  private int[] numbersOf(Edge edge, int offset) {
    if (kind.keepsRows() || arrangement != null) {
      return numbers;
    }
    final boolean isJoin = kind == Kind.APPLY || kind.joinType != null;
    final boolean keepsOnlyLeft =
        kind == Kind.SEMI_JOIN || kind == Kind.ANTI_JOIN || kind == Kind.MARK_JOIN;
    if (kind == Kind.WINDOW || isJoin && (edge == edges.get(0) || !keepsOnlyLeft)) {
      return Arrays.copyOfRange(numbers, offset, offset + edge.rel.getRowType().getFieldCount());
    }
    final int[] fresh = match.columns.newNumbers(edge.rel);
    if (kind == Kind.DISTINCT) {
      int output = 0;
      for (int field : ((Aggregate) rel).getGroupSet()) {
        fresh[field] = numbers[output++];
      }
    }
    return fresh;
  }

  /** Returns all of the node's columns. */
  List<RexNode> row() {
    match.numberColumns();
    if (row == null) {
      row = match.columns.references(numbers, rel.getRowType());
    }
    return row;
  }

  /** Returns the columns that the node adds. */
  public List<RexNode> outputs() {
    final int passedOn =
        kind == Kind.MARK_JOIN || kind == Kind.WINDOW
            ? edge(0).rel.getRowType().getFieldCount()
            : keyCount();
    return passedOn == 0 ? row() : new ArrayList<>(row().subList(passedOn, row().size()));
  }

  /** Returns the key columns of an aggregate. */
  public List<RexNode> keys() {
    return new ArrayList<>(row().subList(0, keyCount()));
  }

  private int keyCount() {
    return kind == Kind.AGGREGATE ? ((Aggregate) rel).getGroupCount() : 0;
  }

  /** Returns the expression or aggregate call behind each of these output or key columns. */
  public List<RexNode> definitions(List<RexNode> columns) {
    if (kind == Kind.PROJECT && columns == row()) {
      return readAll(((Project) rel).getProjects(), inputFields());
    }
    final Lookup fields = new Lookup(row());
    final List<RexNode> definitions = new ArrayList<>(columns.size());
    for (RexNode column : columns) {
      definitions.add(definition(fields.require(column)));
    }
    return readAll(definitions, inputFields());
  }

  /** Returns whether this is a projection that computes some of these and nothing else. */
  boolean computesOnly(List<RexNode> wanted) {
    if (kind != Kind.PROJECT) {
      return false;
    }
    final List<RexNode> computed =
        Selection.keep(definitions(row()), e -> Expressions.column(e) < 0);
    final Lookup lookup = new Lookup(wanted);
    return !computed.isEmpty() && computed.stream().allMatch(e -> lookup.find(e) >= 0);
  }

  private RexNode definition(int field) {
    if (kind == Kind.PROJECT) {
      return ((Project) rel).getProjects().get(field);
    }
    if (kind == Kind.WINDOW) {
      return Windows.call(rel, field);
    }
    if (kind == Kind.VALUES) {
      final RexNode literal = ((Values) rel).getTuples().get(0).get(field);
      return Types.widen(match.columns.rexBuilder, literal, row().get(field).getType());
    }
    final Aggregate aggregate = (Aggregate) rel;
    final RelDataType inputType = aggregate.getInput().getRowType();
    return field < keyCount()
        ? RexInputRef.of(aggregate.getGroupSet().nth(field), inputType)
        : AggregateExpression.of(aggregate.getAggCallList().get(field - keyCount()), inputType);
  }

  /** Returns the conjuncts of a filter's or a join's predicate; none for a cross join. */
  public List<RexNode> condition() {
    RexNode condition =
        kind == Kind.FILTER ? ((Filter) rel).getCondition() : ((Join) rel).getCondition();
    final List<RexNode> conjuncts = new ArrayList<>();
    if (kind != Kind.FILTER && Form.TRUE.describes(condition)) {
      return conjuncts;
    }
    if (kind == Kind.MARK_JOIN && Form.IS_TRUE.describes(condition)) {
      condition = Expressions.operand(condition, 0);
    }
    Selection.split(read(condition, inputFields()), Form.AND, conjuncts);
    conjuncts.replaceAll(e -> NullSafeEquality.collapse(match.columns.rexBuilder, e));
    return conjuncts;
  }

  /** Returns the partition key of a window. */
  public List<RexNode> partition() {
    return readAll(Windows.partition(rel), inputFields());
  }

  /** Returns what a sort orders by, the most significant first. */
  public List<RexNode> sortKeys() {
    return Util.select(inputFields(), ((Sort) rel).collation.getKeys());
  }

  /** Returns a constant for the direction and NULL placement of each of a sort's keys. */
  public List<RexNode> directions() {
    return Sorts.directions((Sort) rel);
  }

  /** Returns the number of rows of a limit or an offset. */
  public List<RexNode> bound() {
    final RexNode bound = kind == Kind.LIMIT ? ((Sort) rel).fetch : ((Sort) rel).offset;
    final int count = Sorts.count(ImmutableList.of(requireNonNull(bound, "bound")));
    return ImmutableList.of(match.columns.rexBuilder.makeBigintLiteral(BigDecimal.valueOf(count)));
  }

  /** Returns an argument of a user's operator, which may read only these inputs. */
  public List<RexNode> argument(int index, int... inputs) {
    final List<List<RexNode>> arguments = requireNonNull(operatorCall, "operatorCall").arguments;
    Declined.unless(index < arguments.size(), "the operator's handler gave too few arguments");
    final List<RexNode> argument = readAll(arguments.get(index), inputFields());
    final List<RexNode> readable = new ArrayList<>();
    for (int input : inputs) {
      readable.addAll(edge(input).fields(match.columns));
    }
    Declined.unless(Selection.reading(argument, readable).size() == argument.size(),
        "an argument reads another input");
    return argument;
  }

  private List<RexNode> inputFields() {
    match.numberColumns();
    if (inputFields == null) {
      List<RexNode> fields = ImmutableList.of();
      for (Edge edge : edges) {
        final List<RexNode> more = edge.fields(match.columns);
        fields = fields.isEmpty() ? more : Selection.concat(fields, more);
      }
      inputFields = fields;
    }
    return inputFields;
  }

  /** Restates projected expressions over column numbers. Their nullability is restored last. */
  List<RexNode> readAll(List<RexNode> list, List<RexNode> fields) {
    final List<RexNode> result = new ArrayList<>(list.size());
    for (RexNode e : list) {
      result.add(read(Types.stripNullabilityCast(e), fields));
    }
    return result;
  }

  /** Restates an expression over column numbers, if it is a function of the row alone. */
  private RexNode read(RexNode expression, List<RexNode> fields) {
    if (Expressions.column(expression) >= 0 && !Hazards.isMeasure(expression)) {
      return fields.get(Expressions.column(expression));
    }
    Declined.unless(Hazards.isFunctionOfRow(expression, outer.keySet()),
        "an expression depends on more than the row");
    return Expressions.replace(match.columns.rexBuilder, expression, e -> {
      if (e instanceof RexFieldAccess) {
        return outerColumn((RexFieldAccess) e);
      }
      final int field = Expressions.column(e);
      return field < 0 ? null : fields.get(field);
    });
  }

  private @Nullable RexNode outerColumn(RexFieldAccess access) {
    if (!(access.getReferenceExpr() instanceof RexCorrelVariable)) {
      return null;
    }
    final RexCorrelVariable variable = (RexCorrelVariable) access.getReferenceExpr();
    final List<RexNode> outerRow = requireNonNull(outer.get(variable.id), "outerRow");
    // The variable may have more fields than the row: the converter gives it the whole FROM clause.
    final int field = access.getField().getIndex();
    Declined.unless(
        field < outerRow.size() && Types.same(access.getType(), outerRow.get(field).getType()),
        "a correlation variable does not have the type of its row");
    return outerRow.get(field);
  }
}

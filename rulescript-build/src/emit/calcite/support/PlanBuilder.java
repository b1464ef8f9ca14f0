package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Window;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiPredicate;

/** The steps that make plans. A predicate is a list of conjuncts. */
public final class PlanBuilder {
  private final Match match;
  private final Columns columns;
  private final Nodes nodes;

  /** How many aggregates have been made. */
  int aggregateCount;
  /** Whether an exploring rule has grouped a matched plan by keys that it is grouped by. */
  boolean regroups;

  PlanBuilder(Match match) {
    this.match = match;
    this.columns = match.columns;
    this.nodes = match.factory;
  }

  /** Returns the same plan with new numbers for its columns. */
  public Plan renumber(Plan plan) {
    final List<RexNode> row = new ArrayList<>(plan.columns());
    row.replaceAll(column -> columns.fresh(column.getType()));
    final Plan copy = new Plan(columns, row, plan.rank, plan::rel);
    copy.isMatched = plan.isMatched;
    return copy;
  }

  /** Returns no rows, with these new columns. */
  public Plan empty(List<RexNode> row) {
    final Plan plan = new Plan(columns, row, Integer.MAX_VALUE, () -> {
      Checks.require(row, Property.NOT_EMPTY);
      return nodes.empty(nodes.rowType(row, names(row)));
    });
    plan.kind = Kind.EMPTY;
    return plan;
  }

  /** Returns one row to project from. It has a column, as much of Calcite needs one. */
  public Plan unit() {
    final RelDataType type = columns.rexBuilder.getTypeFactory().createSqlType(SqlTypeName.INTEGER);
    final Plan plan =
        new Plan(columns, ImmutableList.of(columns.fresh(type)), Integer.MAX_VALUE,
            () -> nodes.builder().values(new String[] {"ZERO"}, 0).build());
    plan.kind = Kind.VALUES;
    return plan;
  }

  /** Returns a filter, or just the input if no conjunct is left. */
  public Plan filter(Plan input, List<RexNode> predicate) {
    return new Plan(columns, input.columns(), input.rank, () -> {
      final List<RexNode> conjuncts = conjuncts(predicate, input);
      conjuncts.replaceAll(e -> NullSafeEquality.expand(columns.rexBuilder, e));
      final RexNode condition = conjunction(conjuncts);
      Declined.unless(!Hazards.wouldPassGuard(condition, input.rel()),
          "a condition that can fail would be merged with its guard");
      return nodes.filter(input.rel(), condition);
    });
  }

  private List<RexNode> conjuncts(List<RexNode> predicate, Plan... inputs) {
    final List<RexNode> conjuncts = Selection.split(columns.localize(predicate, inputs), Form.AND);
    conjuncts.replaceAll(Types::stripNullabilityCast);
    conjuncts.replaceAll(e -> comparesWithNull(e) ? columns.rexBuilder.makeLiteral(false) : e);
    return conjuncts;
  }

  /** Calcite's metadata throws on such a conjunct, which is never true. */
  private static boolean comparesWithNull(RexNode e) {
    return Expressions.isComparison(e) && Expressions.TOTAL.contains(e.getKind())
        && (Form.NULL.describes(Expressions.operand(e, 0))
            || Form.NULL.describes(Expressions.operand(e, 1)));
  }

  private RexNode conjunction(List<RexNode> conjuncts) {
    return conjuncts.size() == 1 ? conjuncts.get(0)
        : RexUtil.composeConjunction(columns.rexBuilder, conjuncts);
  }

  /** Returns a projection of these defined columns. */
  public Plan project(Plan input, List<RexNode> row) {
    return projection(input, columns.definitions(row), row);
  }

  Plan projection(Plan input, List<RexNode> projects, List<RexNode> row) {
    final Plan plan = new Plan(columns, row, input.rank, () -> {
      if (Expressions.same(projects, input.columns())) {
        return input.rel();
      }
      if (input.isRowOf(projects)) {
        return nodes.row(projects, nodes.rowType(projects, names(row)));
      }
      final List<RexNode> local = input.localize(projects);
      return nodes.project(input.rel(), local, nodes.rowType(input.rel(), local, names(row)));
    });
    plan.kind = Kind.PROJECT;
    plan.parts = ImmutableList.of(input);
    plan.projects = projects;
    return plan;
  }

  List<@Nullable String> names(List<RexNode> row) {
    final List<@Nullable String> names = new ArrayList<>(row.size());
    row.forEach(column -> names.add(columns.name(column)));
    return names;
  }

  /** Returns the plan with these of its columns, in this order. */
  Plan select(Plan plan, List<RexNode> row) {
    return Expressions.same(plan.columns(), row) ? plan : projection(plan, row, row);
  }

  /** Returns the input without duplicates. */
  public Plan distinct(Plan input) {
    return aggregate(input, input.columns(), input.columns(), ImmutableList.of());
  }

  /** Returns an aggregate of these defined columns. There must be a key. */
  public Plan aggregate(Plan input, List<RexNode> keys, List<RexNode> values) {
    Checks.require(keys, Property.NOT_EMPTY);
    final List<RexNode> keyDefinitions = columns.definitions(keys);
    regroups |= match.config.isExploring() && input.isMatched && !values.isEmpty()
        && Keys.isGroupedBy(input.rel(), input.localize(keyDefinitions));
    return aggregate(input, keys, keyDefinitions, values);
  }

  /** Returns an aggregate of these defined columns over the whole input. */
  public Plan scalarAggregate(Plan input, List<RexNode> values) {
    Checks.require(values, Property.NOT_EMPTY);
    return aggregate(input, ImmutableList.of(), ImmutableList.of(), values);
  }

  private Plan aggregate(Plan input, List<RexNode> keys, List<RexNode> keyDefinitions,
      List<RexNode> values) {
    aggregateCount++;
    return new Grouping(match, input, keys, keyDefinitions, values).plan();
  }

  /** Returns a window that adds these defined columns, or just the input if there are none. */
  public Plan window(Plan input, List<RexNode> keys, List<RexNode> values) {
    if (values.isEmpty()) {
      return input;
    }
    // A planner that has made its windows into nodes may not do so again.
    if (match.nodes.stream().anyMatch(node -> node.rel instanceof Window)) {
      return new WindowNode(match, input).plan(keys, values);
    }
    final List<RexNode> row = Selection.concat(input.columns(), values);
    return new Plan(columns, row, input.rank, () -> {
      final List<RexNode> partition = input.localize(keys);
      final List<RexNode> projects = input.localize(input.columns());
      for (RexNode call : input.localize(columns.definitions(values))) {
        projects.add(WindowCalls.write(columns.rexBuilder, call, partition));
      }
      return nodes.project(input.rel(), projects, nodes.rowType(input.rel(), projects, names(row)));
    });
  }

  /** Returns a sort, or just the input if no key reads a column. */
  public Plan sort(Plan input, List<RexNode> keys, List<RexNode> directions) {
    Declined.unless(keys.size() == directions.size(), "rows have different widths");
    final List<RexNode> projects = new ArrayList<>(input.columns());
    final List<RexNode> row = new ArrayList<>(input.columns());
    final List<RexNode> holders = new ArrayList<>();
    final List<RexNode> kept = new ArrayList<>();
    for (int i = 0; i < keys.size(); i++) {
      final RexNode key = keys.get(i);
      if (!Expressions.readsColumn(key)) {
        continue;
      }
      if (Expressions.column(key) < 0) {
        projects.add(key);
        row.add(columns.fresh(key.getType()));
      }
      holders.add(Expressions.column(key) < 0 ? Util.last(row) : key);
      kept.add(directions.get(i));
    }
    if (holders.isEmpty()) {
      return input;
    }
    // Calcite sorts only by columns. A rule that takes away their projection would get it back.
    final boolean computes = row.size() > input.columns().size();
    Declined.unless(!computes || match.nodes.stream().noneMatch(node -> node.computesOnly(keys)),
        "a projection only computes sort keys");
    final Plan source = computes ? projection(input, projects, row) : input;
    final Plan sort =
        new Plan(columns, row, input.rank,
            () -> Sorts.sort(source.rel(), source.localize(holders), kept));
    return select(sort, input.columns());
  }

  /** Returns the first rows of the input. */
  public Plan limit(Plan input, List<RexNode> count) {
    return slice(input, null, rowCount(count));
  }

  /** Returns the input without its first rows, or just the input if that is none. */
  public Plan offset(Plan input, List<RexNode> count) {
    return Sorts.count(count) == 0 ? input : slice(input, rowCount(count), null);
  }

  private RexNode rowCount(List<RexNode> count) {
    return columns.rexBuilder.makeExactLiteral(BigDecimal.valueOf(Sorts.count(count)));
  }

  private Plan slice(Plan input, @Nullable RexNode offset, @Nullable RexNode fetch) {
    return new Plan(columns, input.columns(), input.rank,
        () -> Sorts.slice(input.rel(), offset, fetch));
  }

  /** Returns a join of any kind. */
  public Plan join(Kind kind, Plan left, Plan right, List<RexNode> predicate) {
    if (kind == Kind.RIGHT_SEMI_JOIN || kind == Kind.RIGHT_ANTI_JOIN) {
      final Kind mirrored = kind == Kind.RIGHT_SEMI_JOIN ? Kind.SEMI_JOIN : Kind.ANTI_JOIN;
      return join(mirrored, right, left, predicate);
    }
    final JoinRelType type = kind.joinType;
    if (type == null) {
      throw new Declined("this release of Calcite has no such join");
    }
    final List<RexNode> row = new ArrayList<>(left.columns());
    if (kind == Kind.MARK_JOIN) {
      row.add(columns.fresh(columns.rexBuilder.makeLiteral(true).getType()));
    } else if (type.projectsRight()) {
      row.addAll(right.columns());
    }
    return new Plan(columns, row, Math.min(left.rank, right.rank), () -> {
      List<RexNode> conjuncts = conjuncts(predicate, left, right);
      conjuncts.replaceAll(e -> JoinConditions.forAnyJoin(left.rel(), e));
      JoinConditions.requireSatisfiable(conjuncts);
      JoinConditions.requireNullsSkipped(type, conjuncts);
      if (kind == Kind.ANTI_JOIN && match.nodes.stream().noneMatch(node -> node.kind == kind)) {
        conjuncts = JoinConditions.forAntiJoin(left.rel(), conjuncts);
      }
      RexNode condition = conjunction(conjuncts);
      if (kind == Kind.MARK_JOIN) {
        condition = JoinConditions.forMarkJoin(left.rel(), right.rel(), condition);
      }
      if (type.generatesNullsOnLeft()) {
        final boolean isNew = match.nodes.stream().noneMatch(node -> node.kind == kind);
        JoinConditions.requireCopiesKept(left.rel(), right.rel(), condition, isNew);
      }
      return nodes.join(type, left.rel(), right.rel(), condition);
    });
  }

  /** Returns a set operation, with the first input's columns. Each row lists the columns of its
   * input, and the rows correspond by position. */
  @SafeVarargs
  public final Plan setOperation(Kind kind, List<Plan> inputs, List<RexNode>... rows) {
    final List<RexNode> row = inputs.get(0).columns();
    final List<Plan> aligned = new ArrayList<>();
    for (int i = 0; i < inputs.size(); i++) {
      final Plan input = select(inputs.get(i), Selection.translate(row, rows[0], rows[i]));
      final boolean adds = kind.isUnion() || kind.isExcept() && i > 0;
      if (input.kind == (adds ? Kind.UNION : kind)) {
        aligned.addAll(input.parts);
      } else {
        aligned.add(input);
      }
    }
    return combine(kind, aligned, row);
  }

  /** Returns several inputs of a set operation as one, until the next is built around them. */
  Plan group(Kind kind, List<Plan> members) {
    final Plan plan = combine(kind, members, members.get(0).columns());
    plan.kind = kind;
    plan.parts = members;
    return plan;
  }

  /** Returns a set operation over inputs whose columns correspond by position. */
  Plan combine(Kind kind, List<Plan> members, List<RexNode> row) {
    final List<Plan> inputs = new ArrayList<>(members);
    // Undoes the arrangement: people expect UNION ALL to keep its branches in order. An exploring
    // rule may exist to reorder them.
    if (!kind.isExcept() && !match.config.isExploring()) {
      inputs.sort(Comparator.comparingInt(input -> input.rank));
    }
    return new Plan(columns, row, inputs.get(0).rank,
        () -> nodes.setOperation(kind, inCommonTypes(inputs, kind.isIntersect())));
  }

  /** Calcite passes on the predicates of an intersection's inputs with their types, and then
   * fails on them, so those inputs must agree in nullability too. */
  private List<RelNode> inCommonTypes(List<Plan> inputs, boolean toTheNullability) {
    final BiPredicate<RelDataType, RelDataType> fits =
        toTheNullability ? Types::sameFieldsAndNullability : Types::sameFields;
    final List<RelNode> rels = new ArrayList<>();
    boolean agree = true;
    for (Plan input : inputs) {
      rels.add(input.rel());
      agree &= fits.test(input.rel().getRowType(), rels.get(0).getRowType());
    }
    if (agree) {
      return rels;
    }
    final RexBuilder rexBuilder = columns.rexBuilder;
    final RelDataType common =
        Types.leastRestrictive(rexBuilder, Util.transform(rels, RelNode::getRowType));
    rels.replaceAll(rel -> {
      if (fits.test(rel.getRowType(), common)) {
        return rel;
      }
      final List<RexNode> casts = new ArrayList<>();
      for (RexNode field : rexBuilder.identityProjects(rel.getRowType())) {
        final RelDataType type = Types.field(common, casts.size());
        final RexNode wide = Types.widen(rexBuilder, field, type);
        casts.add(toTheNullability ? Types.exactly(rexBuilder, wide, type) : wide);
      }
      final List<@Nullable String> names = new ArrayList<>(common.getFieldNames());
      return nodes.project(rel, casts, nodes.rowType(casts, names));
    });
    return rels;
  }

  /** Returns a user's operator, with new columns. Each row lists its input's columns in the order
   * that the handler is to see. */
  @SafeVarargs
  public final Plan buildOperator(String name, List<Plan> inputs, List<List<RexNode>> rows,
      List<RexNode>... arguments) {
    final Plan[] plans = new Plan[inputs.size()];
    final List<RelNode> rels = new ArrayList<>();
    for (int i = 0; i < plans.length; i++) {
      plans[i] = select(inputs.get(i), rows.get(i));
      rels.add(plans[i].rel());
    }
    final List<List<RexNode>> local = new ArrayList<>();
    for (List<RexNode> argument : arguments) {
      Declined.unless(argument.stream().noneMatch(WindowCalls::isWindowCall),
          "a value is no aggregate call");
      local.add(columns.localize(argument, plans));
    }
    final RelNode rel =
        match.config.handler(name).build(nodes.builder(), new OperatorHandler.Call(rels, local));
    if (rel == null) {
      throw new Declined("the operator's handler built nothing");
    }
    final List<RexNode> row = columns.references(columns.newNumbers(rel), rel.getRowType());
    return new Plan(columns, row, plans.length == 0 ? Integer.MAX_VALUE : plans[0].rank, () -> rel);
  }
}

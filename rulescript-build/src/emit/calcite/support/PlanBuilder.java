package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Window;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** The steps that make plans. A predicate is a list of conjuncts. */
public final class PlanBuilder {
  /** Builds what it is told to. A simplification could undo the rule, or make it loop. */
  private static final RelBuilder.Config LITERAL =
      RelBuilder.Config.DEFAULT
          .withSimplify(false)
          .withSimplifyValues(false)
          .withBloat(-1)
          .withAggregateUnique(true)
          .withDedupAggregateCalls(false)
          .withPruneInputOfAggregate(false)
          .withPushJoinCondition(false);

  private final Match match;
  private final Columns columns;
  private @Nullable RelBuilder builder;

  /** How many aggregates have been made. */
  int aggregateCount;
  /** Whether an exploring rule has grouped a matched plan by keys that it is grouped by. */
  boolean regroups;

  PlanBuilder(Match match) {
    this.match = match;
    this.columns = match.columns;
  }

  RelBuilder builder() {
    if (builder == null) {
      builder = match.call.builder().transform(unused -> LITERAL);
    }
    return builder;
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
      final RelDataTypeFactory factory = columns.rexBuilder.getTypeFactory();
      final RelDataType type =
          RexUtil.createStructType(factory, row, names(row), SqlValidatorUtil.F_SUGGESTER);
      return builder().values(type).build();
    });
    plan.kind = Kind.EMPTY;
    return plan;
  }

  /** Returns one row to project from. It has a column, as much of Calcite needs one. */
  public Plan unit() {
    final RexNode zero = columns.rexBuilder.makeExactLiteral(BigDecimal.ZERO);
    final Plan plan =
        new Plan(columns, ImmutableList.of(columns.fresh(zero.getType())), Integer.MAX_VALUE,
            () -> builder().values(new String[] {"ZERO"}, 0).build());
    plan.kind = Kind.VALUES;
    return plan;
  }

  /** Returns a filter, or just the input if no conjunct is left. */
  public Plan filter(Plan input, List<RexNode> predicate) {
    return new Plan(columns, input.columns(), input.rank, () -> {
      final List<RexNode> conjuncts = conjuncts(predicate, input);
      conjuncts.replaceAll(e -> NullSafeEquality.expand(columns.rexBuilder, e));
      return builder().push(input.rel()).filter(conjuncts).build();
    });
  }

  private List<RexNode> conjuncts(List<RexNode> predicate, Plan... inputs) {
    final List<RexNode> conjuncts = Selection.split(columns.localize(predicate, inputs), Form.AND);
    conjuncts.replaceAll(Types::stripNullabilityCast);
    return conjuncts;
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
      return buildProject(input, input.localize(projects), names(row));
    });
    plan.kind = Kind.PROJECT;
    plan.parts = ImmutableList.of(input);
    plan.projects = projects;
    return plan;
  }

  /** Builds a projection of expressions over the input's fields. */
  RelNode buildProject(Plan input, List<RexNode> projects, List<? extends @Nullable String> names) {
    Declined.unless(!projects.isEmpty(), "a projection would have no column");
    if (input.kind == Kind.VALUES && projects.stream().allMatch(e -> e instanceof RexLiteral)) {
      final RelDataTypeFactory factory = columns.rexBuilder.getTypeFactory();
      final RelDataType type =
          RexUtil.createStructType(factory, projects, names, SqlValidatorUtil.F_SUGGESTER);
      final List<RexLiteral> tuple = Util.transform(projects, RexLiteral.class::cast);
      return builder().values(ImmutableList.of(tuple), type).build();
    }
    return buildProject(input.rel(), projects, names);
  }

  RelNode buildProject(RelNode input, List<RexNode> projects,
      List<? extends @Nullable String> names) {
    RelNode rel = input;
    List<RexNode> merged = projects;
    // A window that no planner knows yet goes into the projection, where SQL puts it.
    while (rel instanceof Project && Windows.isWindow(rel)) {
      final List<RexNode> folded = Windows.fold(merged, (Project) rel);
      if (folded == null) {
        break;
      }
      merged = folded;
      rel = rel.getInput(0);
    }
    // Volcano would see a new set in each stack of permutations, and there is no end to them.
    final Walk walk = new Walk();
    while (rel instanceof RelSubset && Plans.onlySelects(walk.visit(rel))) {
      final Project below = (Project) Plans.strip(rel);
      merged = RelOptUtil.pushPastProject(merged, below);
      rel = below.getInput();
      if (RexUtil.isIdentity(merged, rel.getRowType())) {
        return rel;
      }
    }
    return builder().push(rel).project(merged, names, true).build();
  }

  private List<@Nullable String> names(List<RexNode> row) {
    final List<@Nullable String> names = new ArrayList<>(row.size());
    row.forEach(column -> names.add(columns.name(column)));
    return names;
  }

  /** Returns the plan with these of its columns, in this order. */
  private Plan select(Plan plan, List<RexNode> row) {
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
    return new Grouping(this, input, keys, keyDefinitions, values).plan();
  }

  /** Returns a window that adds these defined columns, or just the input if there are none. */
  public Plan window(Plan input, List<RexNode> keys, List<RexNode> values) {
    if (values.isEmpty()) {
      return input;
    }
    final List<RexNode> row = Selection.concat(input.columns(), values);
    return new Plan(columns, row, input.rank, () -> {
      final List<RexNode> partition = input.localize(keys);
      final List<RexNode> projects = input.localize(input.columns());
      for (RexNode call : input.localize(columns.definitions(values))) {
        projects.add(WindowCalls.write(columns.rexBuilder, call, partition));
      }
      // A planner that has made its windows into nodes may not do so again.
      if (match.nodes.stream().anyMatch(node -> node.rel instanceof Window)) {
        return Windows.toWindowNode(builder().push(input.rel()).project(projects).build());
      }
      return buildProject(input.rel(), projects, names(row));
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
      if (kind == Kind.ANTI_JOIN && match.nodes.stream().noneMatch(node -> node.kind == kind)) {
        conjuncts = JoinConditions.forAntiJoin(left.rel(), conjuncts);
      }
      RexNode condition = RexUtil.composeConjunction(columns.rexBuilder, conjuncts);
      if (kind == Kind.MARK_JOIN) {
        condition = JoinConditions.forMarkJoin(left.rel(), right.rel(), condition);
      }
      return builder().push(left.rel()).push(right.rel()).join(type, condition).build();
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
    if (!kind.isExcept()) {
      // Undoes the arrangement: people expect UNION ALL to keep its branches in order.
      inputs.sort(Comparator.comparingInt(input -> input.rank));
    }
    return new Plan(columns, row, inputs.get(0).rank, () -> {
      final RelBuilder b = builder().pushAll(inCommonTypes(inputs));
      final boolean all = kind.keepsDuplicates();
      if (kind.isUnion()) {
        return b.union(all, inputs.size()).build();
      }
      return (kind.isExcept() ? b.minus(all, inputs.size()) : b.intersect(all, inputs.size()))
          .build();
    });
  }

  private List<RelNode> inCommonTypes(List<Plan> inputs) {
    final List<RelNode> rels = new ArrayList<>();
    inputs.forEach(input -> rels.add(input.rel()));
    final RelDataType first = rels.get(0).getRowType();
    if (rels.stream().allMatch(rel -> Types.sameFields(rel.getRowType(), first))) {
      return rels;
    }
    final RelDataType common =
        Types.common(columns.rexBuilder, Util.transform(rels, RelNode::getRowType));
    for (int i = 0; i < rels.size(); i++) {
      if (!Types.sameFields(rels.get(i).getRowType(), common)) {
        final List<RexNode> casts = new ArrayList<>();
        for (RexNode field : columns.rexBuilder.identityProjects(rels.get(i).getRowType())) {
          casts.add(Types.widen(columns.rexBuilder, field, Types.field(common, casts.size())));
        }
        rels.set(i, buildProject(inputs.get(i), casts, common.getFieldNames()));
      }
    }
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
      local.add(columns.localize(argument, plans));
    }
    final RelNode rel =
        match.config.handler(name).build(builder(), new OperatorHandler.Call(rels, local));
    if (rel == null) {
      throw new Declined("the operator's handler built nothing");
    }
    final List<RexNode> row = Columns.references(columns.newNumbers(rel), rel.getRowType());
    return new Plan(columns, row, plans.length == 0 ? Integer.MAX_VALUE : plans[0].rank, () -> rel);
  }
}

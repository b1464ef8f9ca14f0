package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Intersect;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.SetOp;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.core.Window;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;

import java.util.List;
import java.util.stream.IntStream;

/**
 * Establishes that no two rows of a plan agree on some expressions.
 *
 * <p>It asks {@code RelMetadataQuery} at the leaves, and derives the rest itself. Calcite's own
 * derivation takes a nullable {@code UNIQUE} column for a key, takes a null-safe join condition
 * for an equality, and confuses the fields of an aggregate with those of its input.
 */
final class Keys {
  private final Walk walk = new Walk();
  private final boolean asksLeaves;

  private Keys(boolean asksLeaves) {
    this.asksLeaves = asksLeaves;
  }

  /** Returns whether no two rows agree on the key, with NULLs taken as equal. */
  static boolean isKey(RelNode rel, List<RexNode> key) {
    return new Keys(true).differ(rel, determinedBy(key), ImmutableBitSet.of());
  }

  /** Returns whether no two rows agree on the key, leaving aside those where it has a NULL. */
  static boolean isUnique(RelNode rel, List<RexNode> key) {
    return new Keys(true).differ(rel, determinedBy(key), determinedBy(key));
  }

  /** Returns whether it is a key because of some grouping in the plan. */
  static boolean isGroupedBy(RelNode rel, List<RexNode> key) {
    return new Keys(false).differ(rel, determinedBy(key), ImmutableBitSet.of());
  }

  /** Returns the columns whose values can be recovered from those of the expressions. */
  static ImmutableBitSet determinedBy(List<RexNode> list) {
    final ImmutableBitSet.Builder columns = ImmutableBitSet.builder();
    for (RexNode e : list) {
      final int column = determinedBy(e);
      if (column >= 0) {
        columns.set(column);
      }
    }
    return columns.build();
  }

  private static int determinedBy(RexNode e) {
    final List<RexNode> operands = Expressions.operands(e);
    final boolean isInteger = Types.integerRank(e.getType()) >= 0;
    switch (e.getKind()) {
    case CAST:
      return operands.size() == 1 && Types.holds(e.getType(), operands.get(0).getType())
          ? determinedBy(operands.get(0))
          : -1;
    case NOT:
      return determinedBy(operands.get(0));
    case MINUS_PREFIX:
      return isInteger ? determinedBy(operands.get(0)) : -1;
    case PLUS:
    case MINUS:
      final int variable = Expressions.number(operands.get(0)) == null ? 0 : 1;
      return isInteger && Expressions.number(operands.get(1 - variable)) != null
          ? determinedBy(operands.get(variable))
          : -1;
    default:
      return Expressions.column(e);
    }
  }

  /** Returns whether any two rows without a NULL in {@code notNull} differ in {@code fields}. */
  private boolean differ(RelNode plan, ImmutableBitSet fields, ImmutableBitSet notNull) {
    final RelNode rel = walk.visit(plan);
    if (rel.getInputs().isEmpty()) {
      return asksLeaves && differInLeaf(rel, fields, notNull);
    } else if (rel instanceof Project) {
      final List<RexNode> projects = ((Project) rel).getProjects();
      return differ(rel.getInput(0), determinedBy(Util.select(projects, fields.asList())),
          determinedBy(Util.select(projects, notNull.asList())));
    } else if (rel instanceof Filter) {
      final RexNode condition = ((Filter) rel).getCondition();
      return differ(rel.getInput(0), fields.union(constants(condition)),
          notNull.union(rejectedNulls(condition)));
    } else if (rel instanceof Sort) {
      final RexNode fetch = ((Sort) rel).fetch;
      return fetch != null && Form.number(1).describes(fetch) && asksLeaves
          || differInInput(rel, 0, fields, notNull);
    } else if (rel instanceof Window) {
      return differInInput(rel, 0, fields, notNull);
    } else if (rel instanceof Aggregate) {
      return Plans.hasOneGroupingSet((Aggregate) rel)
          && (fields.contains(ImmutableBitSet.range(((Aggregate) rel).getGroupCount()))
              || differInInput(rel, 0, fields, notNull));
    } else if (rel instanceof SetOp) {
      return differInSetOperation((SetOp) rel, fields, notNull);
    }
    final JoinRelType type = Plans.joinType(rel);
    if (type == null) {
      return false;
    }
    return type.projectsRight()
        ? differInJoin(rel, 0, fields, notNull) || differInJoin(rel, 1, fields, notNull)
        : differInInput(rel, 0, fields, notNull);
  }

  private static boolean differInLeaf(RelNode rel, ImmutableBitSet fields,
      ImmutableBitSet notNull) {
    final RelDataType rowType = rel.getRowType();
    if (rel instanceof Values && ((Values) rel).getTuples().size() <= 1) {
      return true;
    }
    // A scan that projects is still asked by the positions of its table.
    if (rel instanceof TableScan && !rowType.equals(((TableScan) rel).getTable().getRowType())) {
      return false;
    }
    // A table does not say whether its key lets NULLs repeat.
    final ImmutableBitSet.Builder trusted = ImmutableBitSet.builder();
    for (int field : fields) {
      final RelDataType type = Types.field(rowType, field);
      if (Types.isSubstitutable(type) && (notNull.get(field) || !type.isNullable())) {
        trusted.set(field);
      }
    }
    final RelMetadataQuery mq = rel.getCluster().getMetadataQuery();
    return Boolean.TRUE.equals(mq.areColumnsUnique(rel, trusted.build(), true));
  }

  private boolean differInInput(RelNode rel, int input, ImmutableBitSet fields,
      ImmutableBitSet notNull) {
    return differ(rel.getInput(input), sources(rel, input, fields), sources(rel, input, notNull));
  }

  private boolean differInSetOperation(SetOp rel, ImmutableBitSet fields, ImmutableBitSet notNull) {
    if (!rel.all && fields.cardinality() == rel.getRowType().getFieldCount()) {
      return true;
    }
    final int bounding = rel instanceof Intersect ? rel.getInputs().size() : 1;
    return !(rel instanceof Union)
        && IntStream.range(0, bounding).anyMatch(i -> differInInput(rel, i, fields, notNull));
  }

  /** The fields identify the row of one side, and with it the row of the other. */
  private boolean differInJoin(RelNode rel, int side, ImmutableBitSet fields,
      ImmutableBitSet notNull) {
    // The right rows of a correlate differ only among those of one left row.
    if (Plans.canPad(rel, side) || rel instanceof Correlate && side == 1) {
      return false;
    }
    final int other = 1 - side;
    final ImmutableBitSet equated =
        rel instanceof Join ? equated((Join) rel, other) : ImmutableBitSet.of();
    return differInInput(rel, side, fields, notNull)
        && differInInput(rel, other, fields.union(equated), notNull.union(equated));
  }

  /** Returns the fields of one side that the condition equates with a field of the other. */
  private static ImmutableBitSet equated(Join join, int side) {
    final ImmutableBitSet.Builder equated = ImmutableBitSet.builder();
    for (RexNode e : equalities(join.getCondition())) {
      for (int i = 0; i < 2; i++) {
        final int field = determinedBy(Expressions.operand(e, i));
        final int partner = determinedBy(Expressions.operand(e, 1 - i));
        if (field >= 0 && Plans.source(join, side, field) >= 0
            && partner >= 0 && Plans.source(join, side, partner) < 0) {
          equated.set(field);
        }
      }
    }
    return equated.build();
  }

  private static ImmutableBitSet constants(RexNode condition) {
    final ImmutableBitSet.Builder constants = ImmutableBitSet.builder();
    for (RexNode e : equalities(condition)) {
      for (int i = 0; i < 2; i++) {
        final int field = determinedBy(Expressions.operand(e, i));
        if (field >= 0 && Expressions.operand(e, 1 - i) instanceof RexLiteral) {
          constants.set(field);
        }
      }
    }
    return constants.build();
  }

  /** Returns the conjuncts that make two values the same. */
  private static List<RexNode> equalities(RexNode condition) {
    return Selection.keep(RelOptUtil.conjunctions(condition),
        e -> e.isA(SqlKind.EQUALS) && Expressions.identifies(e));
  }

  private static ImmutableBitSet rejectedNulls(RexNode condition) {
    final ImmutableBitSet.Builder rejected = ImmutableBitSet.builder();
    for (int field : RelOptUtil.InputFinder.bits(condition)) {
      if (Outcomes.rejectsNull(condition, new RexInputRef(field, condition.getType()))) {
        rejected.set(field);
      }
    }
    return rejected.build();
  }

  private static ImmutableBitSet sources(RelNode rel, int input, ImmutableBitSet fields) {
    final ImmutableBitSet.Builder sources = ImmutableBitSet.builder();
    for (int field : fields) {
      final int source = Plans.source(rel, input, field);
      if (source >= 0) {
        sources.set(source);
      }
    }
    return sources.build();
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.plan.hep.HepRelVertex;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.SetOp;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.SortExchange;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.core.Window;
import org.apache.calcite.rel.logical.LogicalCorrelate;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.schema.StreamableTable;
import org.apache.calcite.schema.TransientTable;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Predicate;

/** Looks into plans, through the placeholders that the planners put between their nodes. */
final class Plans {
  private Plans() {
  }

  /** Returns the node behind a placeholder: for a set, the one that it was made for. */
  static RelNode strip(RelNode rel) {
    if (rel instanceof HepRelVertex) {
      return ((HepRelVertex) rel).getCurrentRel();
    }
    final RelNode original = rel instanceof RelSubset ? ((RelSubset) rel).getOriginal() : null;
    return original == null ? rel : original;
  }

  /** Returns all the nodes that a placeholder stands for. */
  static List<RelNode> members(RelNode rel) {
    return rel instanceof RelSubset
        ? ((RelSubset) rel).getRelList()
        : ImmutableList.of(strip(rel));
  }

  static RelNode belowProjections(RelNode plan) {
    final Set<RelNode> seen = new HashSet<>();
    RelNode rel = strip(plan);
    while (rel instanceof Project && seen.add(rel)) {
      rel = strip(rel.getInput(0));
    }
    return rel;
  }

  /** Returns whether a node is a projection of plain columns, of a set other than its own. */
  static boolean onlySelects(RelNode rel) {
    return Kind.PROJECT.test(rel)
        && strip(rel.getInput(0)) != rel
        && ((Project) rel).getProjects().stream().allMatch(e -> Expressions.column(e) >= 0);
  }

  static boolean permutes(RelNode rel) {
    return rel instanceof Project && ((Project) rel).getPermutation() != null;
  }

  /** {@code Aggregate.isSimple} alone does not exclude a set that is listed twice. */
  static boolean hasOneGroupingSet(Aggregate aggregate) {
    return aggregate.getGroupSets().size() == 1
        && aggregate.getGroupSets().get(0).equals(aggregate.getGroupSet());
  }

  /** Returns the field of an input that a node passes on as this field, or -1. */
  static int source(RelNode rel, int input, int field) {
    if (rel instanceof Filter || rel instanceof Sort) {
      return field;
    }
    if (rel instanceof Window) {
      return field < rel.getInput(0).getRowType().getFieldCount() ? field : -1;
    }
    if (rel instanceof SetOp) {
      final RelDataType type = Types.field(rel.getInput(input).getRowType(), field);
      return Types.same(type, Types.field(rel.getRowType(), field)) ? field : -1;
    }
    if (rel instanceof Project) {
      final RexNode e = ((Project) rel).getProjects().get(field);
      return Expressions.column(Types.stripNullabilityCast(e));
    }
    if (rel instanceof Aggregate) {
      final Aggregate aggregate = (Aggregate) rel;
      final boolean isKey = field < aggregate.getGroupCount() && hasOneGroupingSet(aggregate);
      return isKey ? aggregate.getGroupSet().nth(field) : -1;
    }
    final JoinRelType type = joinType(rel);
    if (type == null) {
      return -1;
    }
    final int leftCount = rel.getInput(0).getRowType().getFieldCount();
    if (field < leftCount) {
      return input == 0 ? field : -1;
    }
    return input == 1 && type.projectsRight() ? field - leftCount : -1;
  }

  /** Returns the type of a plain join or correlate, or null. */
  static @Nullable JoinRelType joinType(RelNode rel) {
    if (rel instanceof LogicalJoin && ((Join) rel).getSystemFieldList().isEmpty()) {
      return ((Join) rel).getJoinType();
    }
    return rel instanceof LogicalCorrelate ? ((Correlate) rel).getJoinType() : null;
  }

  /** Returns whether a node can yield a row that no row of this input gave rise to. */
  static boolean canPad(RelNode rel, int input) {
    final JoinRelType type = joinType(rel);
    if (type == null) {
      return rel instanceof Aggregate && ((Aggregate) rel).getGroupSet().isEmpty();
    }
    return input == 0 ? type.generatesNullsOnLeft()
        : type != JoinRelType.INNER && type != JoinRelType.SEMI && type != JoinRelType.RIGHT;
  }

  /** Returns whether a plan is a sort, or keeps the order of one. */
  static boolean isSorted(RelNode plan) {
    final Walk walk = new Walk();
    for (RelNode place = plan;;) {
      final RelNode rel = walk.visit(place);
      for (RelNode member : members(place)) {
        if (member instanceof Sort && !((Sort) member).collation.getKeys().isEmpty()
            && (!(place instanceof RelSubset) || Sorts.isReliedOn((Sort) member, place))) {
          return true;
        }
      }
      final boolean keepsOrder =
          rel instanceof Filter || rel instanceof Project || rel instanceof Calc
              || rel instanceof Sort;
      if (!keepsOrder) {
        return rel instanceof SortExchange;
      }
      place = rel.getInput(0);
    }
  }

  /** Returns whether a plan yields the same rows each time, and reads no outer row. */
  static boolean isRepeatable(RelNode plan) {
    return isRepeatable(plan, ImmutableSet.of(), new Walk());
  }

  private static boolean isRepeatable(RelNode plan, Set<CorrelationId> outer, Walk walk) {
    final RelNode rel = walk.visit(plan);
    final Set<CorrelationId> variables =
        rel instanceof LogicalCorrelate ? Sets.union(outer, rel.getVariablesSet()) : outer;
    for (RelNode input : rel.getInputs()) {
      if (!isRepeatable(input, variables, walk)) {
        return false;
      }
    }
    return isRepeatableNode(rel, outer);
  }

  private static boolean isRepeatableNode(RelNode rel, Set<CorrelationId> variables) {
    final Predicate<RexNode> isPure = e -> Hazards.isFunctionOfRow(e, variables);
    if (rel instanceof Filter) {
      return isPure.test(((Filter) rel).getCondition());
    } else if (rel instanceof Project) {
      return ((Project) rel).getProjects().stream().allMatch(isPure);
    } else if (rel instanceof LogicalJoin) {
      return isPure.test(((Join) rel).getCondition());
    } else if (rel instanceof Aggregate) {
      return ((Aggregate) rel).getAggCallList().stream().allMatch(Hazards::isFunctionOfBag);
    } else if (rel instanceof Sort) {
      // Which rows a limit keeps depends on how ties fall.
      return ((Sort) rel).fetch == null && ((Sort) rel).offset == null;
    } else if (rel instanceof TableScan) {
      final RelOptTable table = ((TableScan) rel).getTable();
      return table.unwrap(StreamableTable.class) == null
          && table.unwrap(TransientTable.class) == null;
    }
    return rel instanceof Values || rel instanceof SetOp || rel instanceof LogicalCorrelate;
  }

  /** Returns whether two plans differ at most in projections that change nothing. */
  static boolean same(RelNode first, RelNode second) {
    return same(first, second, new Walk());
  }

  private static boolean same(RelNode first, RelNode second, Walk walk) {
    final RelNode a = belowIdentities(first, walk);
    final RelNode b = belowIdentities(second, walk);
    return a == b || isSameOperator(a, b) && allInputs(a, b, (x, y) -> same(x, y, walk));
  }

  private static RelNode belowIdentities(RelNode plan, Walk walk) {
    RelNode rel = walk.visit(plan);
    while (Kind.PROJECT.test(rel)
        && RexUtil.isIdentity(((Project) rel).getProjects(), rel.getInput(0).getRowType())) {
      rel = walk.visit(rel.getInput(0));
    }
    return rel;
  }

  /** Returns whether a plan that was just built only repeats one that the planner has. */
  static boolean isRebuilt(RelNode built, RelNode known) {
    if (built instanceof HepRelVertex || built instanceof RelSubset) {
      return strip(built) == strip(known);
    }
    for (RelNode member : members(known)) {
      if (built == member
          || built.getClass() == member.getClass()
              && built.getInputs().size() == member.getInputs().size()
              && allInputs(built, member, Plans::isRebuilt) && isSameOperator(built, member)) {
        return true;
      }
    }
    return false;
  }

  private static boolean allInputs(RelNode a, RelNode b, BiPredicate<RelNode, RelNode> test) {
    for (int i = 0; i < a.getInputs().size(); i++) {
      if (!test.test(a.getInput(i), b.getInput(i))) {
        return false;
      }
    }
    return true;
  }

  /** Returns whether two nodes differ at most in their inputs. */
  private static boolean isSameOperator(RelNode a, RelNode b) {
    if (a.getClass() != b.getClass() || a.getInputs().size() != b.getInputs().size()
        || !Types.sameFields(a.getRowType(), b.getRowType())
        || !a.getVariablesSet().equals(b.getVariablesSet())) {
      return false;
    }
    if (Kind.FILTER.test(a) && Kind.FILTER.test(b)) {
      return isSameCondition(((Filter) a).getCondition(), ((Filter) b).getCondition());
    } else if (Kind.PROJECT.test(a) && Kind.PROJECT.test(b)) {
      return Expressions.same(((Project) a).getProjects(), ((Project) b).getProjects());
    } else if (a instanceof LogicalJoin && !Kind.hasHints(a) && !Kind.hasHints(b)) {
      return joinType(a) == joinType(b)
          && isSameCondition(((Join) a).getCondition(), ((Join) b).getCondition());
    }
    if (a instanceof Aggregate
        && !(((Aggregate) a).getGroupSet().equals(((Aggregate) b).getGroupSet())
            && ((Aggregate) a).getAggCallList().equals(((Aggregate) b).getAggCallList()))) {
      return false;
    }
    if (a instanceof Sort && !((Sort) a).collation.equals(((Sort) b).collation)) {
      return false;
    }
    if (a.getInputs().isEmpty()) {
      return a.deepEquals(b);
    }
    // A node checks its expressions against its inputs, so the copy needs inputs of its types.
    return allInputs(a, b, (x, y) -> x.getRowType().equalsSansFieldNames(y.getRowType()))
        && a.copy(b.getTraitSet(), b.getInputs()).deepEquals(b);
  }

  /** A rule that only reorders conjuncts would never stop. */
  private static boolean isSameCondition(RexNode a, RexNode b) {
    final List<RexNode> first = Selection.split(ImmutableList.of(a), Form.AND);
    final List<RexNode> second = Selection.split(ImmutableList.of(b), Form.AND);
    return first.size() == second.size()
        && containsAll(first, second) && containsAll(second, first);
  }

  private static boolean containsAll(List<RexNode> list, List<RexNode> wanted) {
    final Lookup lookup = new Lookup(list);
    return wanted.stream().allMatch(e -> lookup.find(e) >= 0);
  }
}

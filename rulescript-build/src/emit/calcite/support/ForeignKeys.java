package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.rel.BiRel;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelReferentialConstraint;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.logical.LogicalTableScan;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.schema.StreamableTable;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.util.Util;
import org.apache.calcite.util.mapping.IntPair;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Establishes a foreign key between two plans, from the constraints of their tables.
 *
 * <p>{@code RelMetadataQuery.getColumnOrigins} cannot serve: it tells neither two scans of one
 * table apart, nor whether a row of the parent was filtered out. */
final class ForeignKeys {
  private ForeignKeys() {
  }

  static boolean references(RelNode child, List<RexNode> foreignKey, RelNode parent,
      List<RexNode> key) {
    final Origin from = Origin.of(child, foreignKey, false);
    final Origin to = Origin.of(parent, key, true);
    if (from == null || to == null) {
      return false;
    }
    final Set<IntPair> pairs = new HashSet<>(IntPair.zip(from.fields, to.fields));
    final List<String> childName = from.table.getQualifiedName();
    final List<String> parentName = to.table.getQualifiedName();
    if (childName.equals(parentName) && from.fields.equals(to.fields)) {
      return from.table.unwrap(StreamableTable.class) == null;
    }
    final List<RelReferentialConstraint> constraints = from.table.getReferentialConstraints();
    // A part of a constraint promises nothing where another part is NULL.
    return constraints != null && constraints.stream().anyMatch(constraint ->
        constraint.getSourceQualifiedName().equals(childName)
            && constraint.getTargetQualifiedName().equals(parentName)
            && pairs.equals(new HashSet<>(constraint.getColumnPairs())));
  }

  /** Fields of one scan of a table. */
  private static final class Origin {
    final RelOptTable table;
    final List<Integer> fields;

    Origin(RelOptTable table, List<Integer> fields) {
      this.table = table;
      this.fields = fields;
    }

    /** Traces columns down to a scan, by a way that loses no value if it is to be whole. */
    static @Nullable Origin of(RelNode plan, List<RexNode> columns, boolean whole) {
      final Walk walk = new Walk();
      List<Integer> fields = Util.transform(columns, Origin::fieldOf);
      RelNode rel = walk.visit(plan);
      while (!fields.contains(-1)) {
        if (rel instanceof LogicalTableScan) {
          return new Origin(((TableScan) rel).getTable(), ImmutableList.copyOf(fields));
        }
        final int input = rel instanceof BiRel && Plans.source(rel, 0, fields.get(0)) < 0 ? 1 : 0;
        if (rel.getInputs().isEmpty() || rel instanceof Union || whole && !keepsAll(rel, input)) {
          return null;
        }
        final List<Integer> sources = new ArrayList<>();
        for (int field : fields) {
          sources.add(Plans.source(rel, input, field));
        }
        fields = sources;
        rel = walk.visit(rel.getInput(input));
      }
      return null;
    }

    private static int fieldOf(RexNode e) {
      final boolean widens =
          e.isA(SqlKind.CAST) && Types.holds(e.getType(), Expressions.operand(e, 0).getType());
      return Expressions.column(widens ? Expressions.operand(e, 0) : e);
    }

    private static boolean keepsAll(RelNode rel, int input) {
      if (rel instanceof Sort) {
        return ((Sort) rel).fetch == null && ((Sort) rel).offset == null;
      }
      return rel instanceof Project
          || rel instanceof Aggregate
          || input == 0 && Plans.joinType(rel) == JoinRelType.LEFT;
    }
  }
}

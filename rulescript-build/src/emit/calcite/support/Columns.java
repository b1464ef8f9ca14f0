package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The numbered columns of a match. */
final class Columns {
  final RexBuilder rexBuilder;

  private final Map<Integer, RexNode> definitions = new HashMap<>();
  private final Map<Integer, String> names = new HashMap<>();
  private int count;

  Columns(RexBuilder rexBuilder) {
    this.rexBuilder = rexBuilder;
  }

  /** Returns a new number for each field. */
  int[] newNumbers(RelNode rel) {
    final int[] numbers = new int[rel.getRowType().getFieldCount()];
    for (int i = 0; i < numbers.length; i++) {
      numbers[i] = count++;
    }
    return numbers;
  }

  static List<RexNode> references(int[] numbers, RelDataType rowType) {
    final List<RelDataTypeField> fields = rowType.getFieldList();
    final List<RexNode> references = new ArrayList<>(numbers.length);
    for (int i = 0; i < numbers.length; i++) {
      references.add(new RexInputRef(numbers[i], fields.get(i).getType()));
    }
    return references;
  }

  RexNode fresh(RelDataType type) {
    return new RexInputRef(count++, type);
  }

  /** Returns a new column that stands for an expression. */
  RexNode define(RexNode definition) {
    definitions.put(count, definition);
    return fresh(definition.getType());
  }

  List<RexNode> definitions(List<RexNode> columns) {
    final List<RexNode> list = new ArrayList<>(columns.size());
    for (RexNode column : columns) {
      list.add(definitions.getOrDefault(Expressions.column(column), column));
    }
    return list;
  }

  /** Names a column, and those that it is a copy of, unless they have a name. */
  void name(RexNode column, String name) {
    RexNode e = column;
    while (e instanceof RexInputRef && names.putIfAbsent(Expressions.column(e), name) == null) {
      e = definitions.get(Expressions.column(e));
    }
  }

  @Nullable String name(RexNode column) {
    return names.get(Expressions.column(column));
  }

  /** Restates expressions over the fields of these plans, one plan after another. */
  List<RexNode> localize(List<RexNode> list, Plan... inputs) {
    final RexNode[] fields = new RexNode[count];
    int position = 0;
    for (Plan input : inputs) {
      final List<RelDataTypeField> types = input.rel().getRowType().getFieldList();
      for (int i = 0; i < types.size(); i++) {
        final int number = Expressions.column(input.columns().get(i));
        Declined.unless(fields[number] == null, "two inputs have the same column");
        fields[number] = new RexInputRef(position++, types.get(i).getType());
      }
    }
    final List<RexNode> local = new ArrayList<>(list.size());
    for (RexNode expression : list) {
      local.add(
          Expressions.replace(rexBuilder, expression, e -> {
            final int number = Expressions.column(e);
            Declined.unless(number < 0 || fields[number] != null, "a column is out of reach");
            return number < 0 ? null : fields[number];
          }));
    }
    return local;
  }
}

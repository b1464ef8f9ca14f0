package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** The numbered columns of a match. */
final class Columns {
  final RexBuilder rexBuilder;

  /** By column number. Each is only as long as it has had to be. */
  private @Nullable RexNode[] definitions = {};
  private @Nullable RexNode[] references = {};
  private @Nullable String[] names = {};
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

  /** Returns the columns with these numbers. Most pass through several nodes unchanged. */
  List<RexNode> references(int[] numbers, RelDataType rowType) {
    if (references.length < count) {
      references = Arrays.copyOf(references, count);
    }
    final List<RelDataTypeField> fields = rowType.getFieldList();
    final List<RexNode> row = new ArrayList<>(numbers.length);
    for (int i = 0; i < numbers.length; i++) {
      final RelDataType type = fields.get(i).getType();
      RexNode reference = references[numbers[i]];
      if (reference == null || reference.getType() != type) {
        reference = new RexInputRef(numbers[i], type);
        references[numbers[i]] = reference;
      }
      row.add(reference);
    }
    return row;
  }

  RexNode fresh(RelDataType type) {
    return new RexInputRef(count++, type);
  }

  /** Returns a new column that stands for an expression. */
  RexNode define(RexNode definition) {
    if (count >= definitions.length) {
      definitions = Arrays.copyOf(definitions, 2 * count + 1);
    }
    definitions[count] = definition;
    return fresh(definition.getType());
  }

  List<RexNode> definitions(List<RexNode> columns) {
    final List<RexNode> list = new ArrayList<>(columns.size());
    for (RexNode column : columns) {
      final RexNode definition = entry(definitions, column);
      list.add(definition == null ? column : definition);
    }
    return list;
  }

  /** Names a column, and those that it is a copy of, unless they have a name. */
  void name(RexNode column, String name) {
    if (names.length < count) {
      names = Arrays.copyOf(names, count);
    }
    RexNode e = column;
    while (e != null && Expressions.column(e) >= 0 && name(e) == null) {
      names[Expressions.column(e)] = name;
      e = entry(definitions, e);
    }
  }

  @Nullable String name(RexNode column) {
    return entry(names, column);
  }

  private static <T> @Nullable T entry(@Nullable T[] table, RexNode column) {
    final int number = Expressions.column(column);
    return number >= 0 && number < table.length ? table[number] : null;
  }

  /** Restates expressions over the fields of these plans, one plan after another. */
  List<RexNode> localize(List<RexNode> list, Plan... inputs) {
    final RexNode[] fields = new RexNode[count];
    int position = 0;
    for (Plan input : inputs) {
      final List<RelDataTypeField> types = input.rel().getRowType().getFieldList();
      final List<RexNode> columns = input.columns();
      for (int i = 0; i < types.size(); i++, position++) {
        final RexNode column = columns.get(i);
        final int number = Expressions.column(column);
        final RelDataType type = types.get(i).getType();
        Declined.unless(fields[number] == null, "two inputs have the same column");
        fields[number] =
            number == position && column.getType() == type ? column
                : new RexInputRef(position, type);
      }
    }
    final Function<RexNode, @Nullable RexNode> fieldOf = e -> {
      final int number = Expressions.column(e);
      Declined.unless(number < 0 || fields[number] != null, "a column is out of reach");
      return number < 0 ? null : fields[number];
    };
    final List<RexNode> local = new ArrayList<>(list.size());
    for (int i = 0; i < list.size(); i++) {
      local.add(Expressions.replace(rexBuilder, list.get(i), fieldOf));
    }
    return local;
  }
}

package org.rulescript.calcite;

import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.RelReferentialConstraint;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.Statistic;
import org.apache.calcite.schema.Statistics;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.util.ImmutableBitSet;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.List;

/** A table in memory. It declares {@code UNIQUE} columns as keys, as JDBC's metadata does. */
final class MemoryTable extends AbstractTable implements ScannableTable {
  final List<String> names = new ArrayList<>();
  final List<RelDataType> types = new ArrayList<>();
  final List<ImmutableBitSet> keys = new ArrayList<>();
  final List<RelReferentialConstraint> foreignKeys = new ArrayList<>();
  final List<@Nullable Object[]> rows = new ArrayList<>();

  List<Integer> fields(List<String> columns) {
    final List<Integer> fields = new ArrayList<>();
    for (String column : columns) {
      if (!names.contains(column)) {
        throw new BadInput("there is no column `" + column + "`");
      }
      fields.add(names.indexOf(column));
    }
    return fields;
  }

  @Override public RelDataType getRowType(RelDataTypeFactory factory) {
    return factory.createStructType(types, names);
  }

  @Override public Statistic getStatistic() {
    return Statistics.of((double) rows.size(), keys, foreignKeys, ImmutableList.of());
  }

  @Override public Enumerable<@Nullable Object[]> scan(DataContext root) {
    return Linq4j.asEnumerable(rows);
  }
}

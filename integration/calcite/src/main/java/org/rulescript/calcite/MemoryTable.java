package org.rulescript.calcite;

import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelReferentialConstraint;
import org.apache.calcite.rel.metadata.BuiltInMetadata;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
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
import java.util.stream.Collectors;

/** A table in memory. */
final class MemoryTable extends AbstractTable
    implements ScannableTable, BuiltInMetadata.ColumnUniqueness.Handler {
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
    return Statistics.of((double) rows.size(), keys(false), foreignKeys, ImmutableList.of());
  }

  /** A statistic cannot say that a {@code UNIQUE} column lets NULLs repeat. */
  @Override public Boolean areColumnsUnique(RelNode scan, RelMetadataQuery mq,
      ImmutableBitSet columns, boolean ignoreNulls) {
    return keys(ignoreNulls).stream().anyMatch(columns::contains);
  }

  private List<ImmutableBitSet> keys(boolean ignoreNulls) {
    return keys.stream()
        .filter(key -> ignoreNulls || key.asList().stream().noneMatch(this::isNullable))
        .collect(Collectors.toList());
  }

  private boolean isNullable(int field) {
    return types.get(field).isNullable();
  }

  @Override public Enumerable<@Nullable Object[]> scan(DataContext root) {
    return Linq4j.asEnumerable(rows);
  }
}

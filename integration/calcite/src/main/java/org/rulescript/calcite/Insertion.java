package org.rulescript.calcite;

import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Pair;
import org.apache.calcite.util.Util;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;

/** Runs {@code INSERT}. */
final class Insertion {
  private Insertion() {
  }

  static void run(Database database, MemoryTable table, List<String> columns, String source) {
    final List<Integer> fields =
        columns.isEmpty() ? Util.range(table.names.size()) : table.fields(columns);
    final List<RelDataType> types = Util.select(table.types, fields);
    List<List<@Nullable Object>> rows = literalRows(Query.parse(source), types);
    if (rows == null) {
      rows = computedRows(database, source, types);
    }
    for (List<@Nullable Object> values : rows) {
      final @Nullable Object[] row = new Object[table.names.size()];
      Pair.forEach(fields, values, (field, value) -> row[field] = value);
      for (int i = 0; i < row.length; i++) {
        if (row[i] == null && !table.types.get(i).isNullable()) {
          throw new BadInput("the column `" + table.names.get(i) + "` cannot hold NULL");
        }
      }
      table.rows.add(row);
    }
  }

  private static List<List<@Nullable Object>> computedRows(Database database, String source,
      List<RelDataType> types) {
    final List<String> names = new ArrayList<>();
    final List<String> casts = new ArrayList<>();
    for (RelDataType type : types) {
      names.add("c" + names.size());
      casts.add("CAST(" + Util.last(names) + " AS " + type + ")");
    }
    final String sql =
        "SELECT " + String.join(", ", casts) + " FROM (" + source + ") AS source ("
            + String.join(", ", names) + ")";
    return new Query(database, sql).rows();
  }

  /** Reads plain values without Calcite, which would compile a class for them and lose the sign
   * of zero. Returns null if there is anything else. */
  private static @Nullable List<List<@Nullable Object>> literalRows(SqlNode source,
      List<RelDataType> types) {
    if (source.getKind() != SqlKind.VALUES) {
      return null;
    }
    final List<List<@Nullable Object>> rows = new ArrayList<>();
    for (SqlNode tuple : ((SqlCall) source).getOperandList()) {
      final List<SqlNode> items = ((SqlCall) tuple).getOperandList();
      if (items.size() != types.size()) {
        throw new BadInput("a row has " + items.size() + " values, not " + types.size());
      }
      final List<@Nullable Object> row = new ArrayList<>();
      for (SqlNode item : items) {
        final RelDataType type = types.get(row.size());
        final boolean isFloatCast =
            item.getKind() == SqlKind.CAST && SqlTypeUtil.isApproximateNumeric(type);
        final SqlNode literal = isFloatCast ? ((SqlCall) item).operand(0) : item;
        if (SqlUtil.isNullLiteral(literal, false)) {
          row.add(null);
          continue;
        }
        final Object value = literal instanceof SqlLiteral ? value(literal, type) : null;
        if (value == null) {
          return null;
        }
        row.add(value);
      }
      rows.add(row);
    }
    return rows;
  }

  private static @Nullable Object value(SqlNode literal, RelDataType type) {
    final String text = ((SqlLiteral) literal).toValue();
    switch (type.getSqlTypeName()) {
    case INTEGER:
      return text.matches("-?\\d+") ? Integer.valueOf(text) : null;
    case BIGINT:
      return text.matches("-?\\d+") ? Long.valueOf(text) : null;
    case DECIMAL:
      return new BigDecimal(text).setScale(type.getScale(), RoundingMode.HALF_UP);
    case DOUBLE:
      return Double.valueOf(text);
    case REAL:
      return Float.valueOf(text);
    case VARCHAR:
      return text;
    default:
      return null;
    }
  }
}

package org.rulescript.calcite;

import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.ImmutableBitSet;

import com.google.common.collect.ImmutableMap;
import com.google.common.io.Resources;

import io.trino.tpch.TpchColumn;
import io.trino.tpch.TpchColumnType;
import io.trino.tpch.TpchEntity;
import io.trino.tpch.TpchTable;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** TPC-H's tables, keys and queries, from {@code io.trino.tpch}. */
final class Tpch {
  private static final Map<String, String> PRIMARY_KEYS =
      ImmutableMap.of("lineitem", "l_orderkey l_linenumber", "partsupp", "ps_partkey ps_suppkey");

  private static final String FOREIGN_KEYS = ""
      + "-- foreign key: nation (n_regionkey) references region (r_regionkey)\n"
      + "-- foreign key: supplier (s_nationkey) references nation (n_nationkey)\n"
      + "-- foreign key: customer (c_nationkey) references nation (n_nationkey)\n"
      + "-- foreign key: partsupp (ps_partkey) references part (p_partkey)\n"
      + "-- foreign key: partsupp (ps_suppkey) references supplier (s_suppkey)\n"
      + "-- foreign key: orders (o_custkey) references customer (c_custkey)\n"
      + "-- foreign key: lineitem (l_orderkey) references orders (o_orderkey)\n";

  private Tpch() {
  }

  /** Returns the 22 queries, over data of this scale. */
  static List<Query> queries(double scale) {
    final Database database = new Database();
    TpchTable.getTables().forEach(table -> database.add(table.getTableName(), load(table, scale)));
    final StringBuilder script = new StringBuilder(FOREIGN_KEYS);
    for (int number = 1; number <= 22; number++) {
      // Two of Trino's functions have other names in standard SQL.
      final String sql = resource("q" + number + ".sql").replace("substr(", "substring(");
      script.append(sql.replaceAll("date\\(('.*?')\\)", "DATE $1")).append(";\n");
    }
    final List<Query> queries = new ArrayList<>();
    database.play(Script.parse(Paths.get("tpch"), script.toString()),
        statement -> queries.add(new Query(database, statement.sql)));
    return queries;
  }

  /** Returns how many rows a query's published answer has at scale 0.01. */
  static int expectedRows(int number) {
    return resource("q" + number + ".result").trim().split("\n").length - 1;
  }

  private static String resource(String name) {
    try {
      return Resources.toString(TpchTable.class.getResource("queries/" + name),
          StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static <E extends TpchEntity> MemoryTable load(TpchTable<E> source, double scale) {
    final MemoryTable table = new MemoryTable();
    for (TpchColumn<E> column : source.getColumns()) {
      table.names.add(column.getColumnName());
      table.types.add(type(column.getType().getBase()));
    }
    final String key = PRIMARY_KEYS.getOrDefault(source.getTableName(), table.names.get(0));
    table.keys.add(ImmutableBitSet.of(table.fields(Arrays.asList(key.split(" ")))));
    for (E entity : source.createGenerator(scale, 1, 1)) {
      table.rows.add(source.getColumns().stream().map(column -> value(column, entity)).toArray());
    }
    return table;
  }

  private static RelDataType type(TpchColumnType.Base base) {
    switch (base) {
    case IDENTIFIER:
      return Database.TYPES.createSqlType(SqlTypeName.BIGINT);
    case DOUBLE:
      return Database.TYPES.createSqlType(SqlTypeName.DECIMAL, 15, 2);
    default:
      return Database.TYPES.createSqlType(SqlTypeName.valueOf(base.name()));
    }
  }

  private static <E extends TpchEntity> Object value(TpchColumn<E> column, E entity) {
    switch (column.getType().getBase()) {
    case IDENTIFIER:
      return column.getIdentifier(entity);
    case DOUBLE:
      return BigDecimal.valueOf(Math.round(column.getDouble(entity) * 100), 2);
    case INTEGER:
      return column.getInteger(entity);
    case DATE:
      return column.getDate(entity);
    default:
      return column.getString(entity);
    }
  }
}

package org.rulescript.calcite;

import org.apache.calcite.rel.RelReferentialConstraintImpl;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.mapping.IntPair;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;

import java.util.List;
import java.util.Locale;
import java.util.Map;

import static java.lang.Integer.parseInt;

/** Reads the columns and constraints of {@code CREATE TABLE}. */
final class TableParser {
  private static final Map<String, SqlTypeName> ALIASES =
      ImmutableMap.<String, SqlTypeName>builder()
          .put("int", SqlTypeName.INTEGER)
          .put("int2", SqlTypeName.SMALLINT)
          .put("int4", SqlTypeName.INTEGER)
          .put("int8", SqlTypeName.BIGINT)
          .put("numeric", SqlTypeName.DECIMAL)
          .put("float", SqlTypeName.REAL)
          .put("float4", SqlTypeName.REAL)
          .put("float8", SqlTypeName.DOUBLE)
          .put("bool", SqlTypeName.BOOLEAN)
          .put("text", SqlTypeName.VARCHAR)
          .put("string", SqlTypeName.VARCHAR)
          .put("char", SqlTypeName.VARCHAR)
          .put("character", SqlTypeName.VARCHAR)
          .build();

  private final Database database;
  private final Tokens tokens;
  private final String name;
  private final MemoryTable table;

  TableParser(Database database, Tokens tokens, String name, MemoryTable table) {
    this.database = database;
    this.tokens = tokens;
    this.name = name;
    this.table = table;
  }

  void elements() {
    tokens.expect("(");
    do {
      if (tokens.take("CONSTRAINT")) {
        tokens.name();
      }
      if (tokens.take("PRIMARY KEY")) {
        primaryKey(table.fields(tokens.names()));
      } else if (tokens.take("UNIQUE")) {
        table.keys.add(ImmutableBitSet.of(table.fields(tokens.names())));
      } else if (tokens.take("FOREIGN KEY")) {
        foreignKey(table.fields(tokens.names()));
      } else {
        column();
      }
    } while (tokens.take(","));
    tokens.expect(")");
  }

  private void column() {
    final List<Integer> field = ImmutableList.of(table.names.size());
    table.names.add(tokens.name());
    table.types.add(Database.TYPES.createTypeWithNullability(type(), true));
    while (!tokens.sees(",", ")")) {
      if (tokens.take("NOT NULL")) {
        forbidNulls(field);
      } else if (tokens.take("PRIMARY KEY")) {
        primaryKey(field);
      } else if (tokens.take("UNIQUE")) {
        table.keys.add(ImmutableBitSet.of(field));
      } else if (tokens.sees("REFERENCES")) {
        foreignKey(field);
      } else if (!tokens.take("NULL")) {
        throw tokens.unexpected("a key, NOT NULL or the next column");
      }
    }
  }

  private RelDataType type() {
    final String word = tokens.name();
    final SqlTypeName type =
        ALIASES.getOrDefault(word, SqlTypeName.get(word.toUpperCase(Locale.ROOT)));
    if (type == null) {
      throw new BadInput("unknown type `" + word + "`");
    }
    if (tokens.sees("PRECISION", "VARYING")) {
      tokens.name();
    }
    final List<String> sizes = tokens.names();
    if (type == SqlTypeName.DECIMAL && sizes.isEmpty()) {
      // As in DataFusion. Calcite's has no fraction.
      return Database.TYPES.createSqlType(type, 38, 10);
    }
    if (!type.allowsPrec() || sizes.isEmpty()) {
      return Database.TYPES.createSqlType(type);
    }
    return sizes.size() == 1
        ? Database.TYPES.createSqlType(type, parseInt(sizes.get(0)))
        : Database.TYPES.createSqlType(type, parseInt(sizes.get(0)), parseInt(sizes.get(1)));
  }

  private void primaryKey(List<Integer> fields) {
    table.keys.add(0, ImmutableBitSet.of(fields));
    forbidNulls(fields);
  }

  private void forbidNulls(List<Integer> fields) {
    for (int i : fields) {
      table.types.set(i, Database.TYPES.createTypeWithNullability(table.types.get(i), false));
    }
  }

  /** Reads {@code REFERENCES table (column, ...)}. */
  void foreignKey(List<Integer> fields) {
    tokens.expect("REFERENCES");
    final String parentName = tokens.name();
    final MemoryTable parent = parentName.equals(name) ? table : database.table(parentName);
    final List<String> columns = tokens.names();
    final List<Integer> key =
        columns.isEmpty() && !parent.keys.isEmpty()
            ? parent.keys.get(0).asList()
            : parent.fields(columns);
    if (key.size() != fields.size()) {
      throw new BadInput("the two sides of a foreign key must have as many columns");
    }
    table.foreignKeys.add(
        RelReferentialConstraintImpl.of(ImmutableList.of(name), ImmutableList.of(parentName),
            IntPair.zip(fields, key)));
  }
}

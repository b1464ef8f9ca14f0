package org.rulescript.calcite;

import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.linq4j.QueryProvider;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rel.type.RelDataTypeSystemImpl;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.TranslatableTable;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.type.SqlTypeName;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TimeZone;
import java.util.function.Consumer;

/** The tables and views that a script has set up. */
final class Database implements DataContext {
  /** With the digits that DataFusion has, and strings that a union does not pad. */
  static final JavaTypeFactory TYPES =
      new JavaTypeFactoryImpl(new RelDataTypeSystemImpl() {
        @Override public int getMaxPrecision(SqlTypeName type) {
          return type == SqlTypeName.DECIMAL ? 38 : super.getMaxPrecision(type);
        }

        @Override public boolean shouldConvertRaggedUnionTypesToVarying() {
          return true;
        }
      });

  final CalciteSchema schema = CalciteSchema.createRootSchema(false, false);
  private final Map<String, MemoryTable> tables = new HashMap<>();
  private final Map<String, Object> variables = new HashMap<>();

  Database() {
    final long now = System.currentTimeMillis();
    variables.put(Variable.UTC_TIMESTAMP.camelName, now);
    variables.put(Variable.CURRENT_TIMESTAMP.camelName, now);
    variables.put(Variable.LOCAL_TIMESTAMP.camelName, now);
    variables.put(Variable.TIME_ZONE.camelName, TimeZone.getTimeZone("UTC"));
    variables.put(Variable.LOCALE.camelName, Locale.ROOT);
  }

  /** Runs a script's other statements, and hands over each query in its place. */
  void play(List<Statement> script, Consumer<Statement> onQuery) {
    for (Statement statement : script) {
      if (statement.isQuery()) {
        onQuery.accept(statement);
        continue;
      }
      try {
        execute(new Tokens(statement.sql));
      } catch (RuntimeException e) {
        throw new BadInput(statement.place + ": " + BadInput.describe(e));
      }
    }
  }

  private void execute(Tokens tokens) {
    if (tokens.take("CREATE")) {
      create(tokens);
    } else if (tokens.take("INSERT INTO")) {
      Insertion.run(this, table(tokens.name()), tokens.names(), tokens.rest());
    } else if (tokens.take("DROP TABLE") || tokens.take("DROP VIEW")) {
      final boolean mayBeMissing = tokens.take("IF EXISTS");
      final String name = tokens.name();
      tables.remove(name);
      if (!schema.removeTable(name) && !mayBeMissing) {
        throw new BadInput("there is no table `" + name + "`");
      }
    } else if (tokens.take("FOREIGN KEY")) {
      final String name = tokens.name();
      new TableParser(this, tokens, name, table(name))
          .foreignKey(table(name).fields(tokens.names()));
    } else if (tokens.take("SET datafusion")) {
      tokens.rest();
    } else {
      throw tokens.unexpected("CREATE, INSERT, DROP or a query");
    }
    if (!tokens.isDone()) {
      throw tokens.unexpected("the end of the statement");
    }
  }

  private void create(Tokens tokens) {
    final boolean replaces = tokens.take("OR REPLACE");
    final boolean isView = tokens.take("VIEW");
    if (!isView) {
      tokens.expect("TABLE");
    }
    final boolean mayExist = tokens.take("IF NOT EXISTS");
    final String name = tokens.name();
    if (schema.getTable(name, true) != null && !replaces) {
      if (!mayExist) {
        throw new BadInput("`" + name + "` exists already");
      }
      tokens.rest();
    } else if (isView) {
      final List<String> columns = tokens.names();
      tokens.expect("AS");
      tables.remove(name);
      schema.add(name, new View(this, tokens.rest(), columns));
    } else {
      createTable(tokens, name);
    }
  }

  private void createTable(Tokens tokens, String name) {
    final MemoryTable table = new MemoryTable();
    if (!tokens.sees("AS")) {
      new TableParser(this, tokens, name, table).elements();
    }
    if (tokens.take("AS")) {
      final String source = tokens.rest();
      if (table.names.isEmpty()) {
        for (RelDataTypeField field : new Query(this, source).rowType().getFieldList()) {
          // DataFusion's names for the columns of VALUES.
          final boolean isNameless = field.getName().startsWith("EXPR$");
          table.names.add(isNameless ? "column" + (field.getIndex() + 1) : field.getName());
          table.types.add(TYPES.createTypeWithNullability(field.getType(), true));
        }
      }
      Insertion.run(this, table, ImmutableList.of(), source);
    }
    add(name, table);
  }

  void add(String name, MemoryTable table) {
    tables.put(name, table);
    schema.add(name, table);
  }

  MemoryTable table(String name) {
    final MemoryTable table = tables.get(name);
    if (table == null) {
      throw new BadInput("there is no table `" + name + "`");
    }
    return table;
  }

  @Override public SchemaPlus getRootSchema() {
    return schema.plus();
  }

  @Override public JavaTypeFactory getTypeFactory() {
    return TYPES;
  }

  @Override public QueryProvider getQueryProvider() {
    return Linq4j.DEFAULT_PROVIDER;
  }

  @Override public @Nullable Object get(String name) {
    return variables.get(name);
  }

  /** A query under a name. */
  private static final class View extends AbstractTable implements TranslatableTable {
    private final Database database;
    private final String sql;
    private final RelDataType rowType;

    View(Database database, String sql, List<String> columns) {
      final RelDataType type = new Query(database, sql).rowType();
      if (!columns.isEmpty() && columns.size() != type.getFieldCount()) {
        throw new BadInput("the view's query has " + type.getFieldCount() + " columns");
      }
      this.database = database;
      this.sql = sql;
      this.rowType =
          columns.isEmpty() ? type
              : TYPES.createStructType(RelOptUtil.getFieldTypeList(type), columns);
    }

    @Override public RelDataType getRowType(RelDataTypeFactory factory) {
      return rowType;
    }

    @Override public RelNode toRel(RelOptTable.ToRelContext context, RelOptTable table) {
      final RelNode rel = new Query(database, sql).convert(context.getCluster(), false).project();
      return RelOptUtil.createCastRel(rel, rowType, true);
    }
  }
}

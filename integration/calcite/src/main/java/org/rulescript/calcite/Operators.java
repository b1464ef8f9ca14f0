package org.rulescript.calcite;

import org.apache.calcite.sql.SqlFunctionCategory;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOperatorTable;
import org.apache.calcite.sql.SqlSyntax;
import org.apache.calcite.sql.fun.SqlLibrary;
import org.apache.calcite.sql.fun.SqlLibraryOperatorTableFactory;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlNameMatchers;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.List;

/** The standard functions and PostgreSQL's, in any letter case, although table names have one. */
final class Operators implements SqlOperatorTable {
  private final SqlOperatorTable table =
      SqlLibraryOperatorTableFactory.INSTANCE
          .getOperatorTable(SqlLibrary.STANDARD, SqlLibrary.POSTGRESQL);

  @Override public void lookupOperatorOverloads(SqlIdentifier name,
      @Nullable SqlFunctionCategory category, SqlSyntax syntax, List<SqlOperator> found,
      SqlNameMatcher matcher) {
    table.lookupOperatorOverloads(name, category, syntax, found,
        SqlNameMatchers.withCaseSensitive(false));
  }

  @Override public List<SqlOperator> getOperatorList() {
    return table.getOperatorList();
  }
}

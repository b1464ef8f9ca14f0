package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;

import com.google.common.base.Suppliers;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The SQL that the tests run. Paths are relative to this Maven project. */
final class Corpus {
  static final Path SHARED = Paths.get("../sql");
  private static final Path DOCS = Paths.get("../../docs/calcite.md");
  private static final Pattern GUARD = Pattern.compile("(?m)^\\| `([a-z]+(?: [a-zA-Z]+)+)` \\|");
  private static final Supplier<List<RelNode>> PLANS = Suppliers.memoize(Corpus::convertAll);

  private Corpus() {
  }

  /** Returns the library's cases, and Calcite's own. */
  static List<Path> caseFiles() {
    final List<Path> files = new ArrayList<>();
    for (String directory : Arrays.asList("../../rules/cases", "cases")) {
      try (Stream<Path> paths = Files.list(Paths.get(directory))) {
        paths.filter(path -> path.toString().endsWith(".sql") && !path.endsWith("schema.sql"))
            .sorted()
            .forEach(files::add);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return files;
  }

  /** Returns the messages of the guards that the documentation lists. */
  static List<String> guards() {
    final List<String> guards = new ArrayList<>();
    try {
      final String docs = new String(Files.readAllBytes(DOCS), StandardCharsets.UTF_8);
      for (Matcher row = GUARD.matcher(docs); row.find();) {
        guards.add(row.group(1));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return guards;
  }

  static void forEachCase(BiConsumer<Statement, Query> action) {
    for (Path file : caseFiles()) {
      final Database database = new Database();
      database.play(Script.read(file),
          statement -> action.accept(statement, new Query(database, statement.sql)));
    }
  }

  /** Returns a query over the tables that all cases share. */
  static Query query(String sql) {
    final Database database = new Database();
    database.play(Script.read(Paths.get("../../rules/cases/schema.sql")), unused -> { });
    return new Query(database, sql);
  }

  /** Returns the logical plans of the cases and of TPC-H: as written, with joins for sub-queries,
   * and as Calcite's standard program has them before its cost-based search. */
  static List<RelNode> plans() {
    return PLANS.get();
  }

  private static List<RelNode> convertAll() {
    final Map<String, RelNode> plans = new LinkedHashMap<>();
    final UnaryOperator<RelNode> record = rel -> {
      plans.putIfAbsent(RelOptUtil.toString(rel), rel);
      return rel;
    };
    final BiConsumer<Statement, Query> add = (statement, query) -> {
      Mode.ALONE.prepare(query, Cases.byItself(statement, record));
      Mode.ADDED.prepare(query, record);
    };
    forEachCase(add);
    Tpch.queries(0.001).forEach(query -> add.accept(new Statement(), query));
    return new ArrayList<>(plans.values());
  }
}

package org.rulescript.calcite;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

import static java.lang.Integer.parseInt;

/** A statement of a script, with the directives in its comments. */
final class Statement {
  private static final Pattern QUERY =
      Pattern.compile("\\(|(select|with|values|from)\\b", Pattern.CASE_INSENSITIVE);
  private static final List<String> ENGINES = Arrays.asList("datafusion", "calcite", "cockroach");

  /** Where it starts, as {@code file:line}. */
  String place = "";
  String sql = "";
  @Nullable Integer rows;
  final List<String> fires = new ArrayList<>();
  final List<String> never = new ArrayList<>();
  final List<String> after = new ArrayList<>();
  private final List<String> engines = new ArrayList<>();

  boolean isQuery() {
    return QUERY.matcher(sql).lookingAt();
  }

  boolean isForCalcite() {
    return engines.isEmpty() || engines.contains("calcite");
  }

  void setDirective(String name, String value) {
    final List<String> items = Arrays.asList(value.split("\\s*,\\s*"));
    switch (name) {
    case "rows":
      final String count = value.split("\\s+")[0];
      if (!count.matches("\\d{1,9}")) {
        throw new BadInput("`rows` takes a number of rows, but found `" + value + "`");
      }
      if (rows != null) {
        throw new BadInput("this query has `rows` twice");
      }
      rows = parseInt(count);
      break;
    case "fires":
      fires.addAll(items);
      break;
    case "never":
      never.addAll(items);
      break;
    case "after":
      after.addAll(items);
      break;
    case "engines":
      if (!ENGINES.containsAll(items)) {
        throw new BadInput("unknown engine in `" + value + "`; the engines are " + ENGINES);
      }
      engines.addAll(items);
      break;
    default:
      // Prose may hold a colon too.
      break;
    }
  }
}

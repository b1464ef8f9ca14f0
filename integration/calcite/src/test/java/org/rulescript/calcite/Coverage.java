package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.rules.PruneEmptyRules;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Field;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A row of the table that gives our rules for each of Calcite's. */
final class Coverage {
  private static final Path DOCS = Paths.get("../../docs/calcite-coverage.md");
  private static final Pattern ROW =
      Pattern.compile("(?m)^\\| `([A-Z][A-Z0-9_]+)` +\\|([^|]*)\\|([^|]*)\\|");
  private static final Pattern NAME = Pattern.compile("`([^`]+)`");

  final String constant;
  final List<String> rules = new ArrayList<>();
  private final String label;

  private Coverage(Matcher row) {
    this.constant = row.group(1);
    this.label = row.group(2).trim();
    for (Matcher name = NAME.matcher(row.group(3)); name.find();) {
      rules.add(name.group(1));
    }
  }

  boolean isFull() {
    return label.equals("fully");
  }

  boolean coversMainCase() {
    return isFull() || label.equals("main case");
  }

  static List<Coverage> rows() {
    final List<Coverage> rows = new ArrayList<>();
    try {
      final String docs = new String(Files.readAllBytes(DOCS), StandardCharsets.UTF_8);
      for (Matcher row = ROW.matcher(docs); row.find();) {
        rows.add(new Coverage(row));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return rows;
  }

  /** Returns the rule constants of {@code CoreRules} and {@code PruneEmptyRules}, by name. */
  static Map<String, RelOptRule> constants() {
    final Map<String, RelOptRule> constants = new TreeMap<>();
    for (Class<?> holder : Arrays.asList(CoreRules.class, PruneEmptyRules.class)) {
      for (Field field : holder.getFields()) {
        try {
          if (RelOptRule.class.isAssignableFrom(field.getType())) {
            constants.put(field.getName(), (RelOptRule) field.get(null));
          }
        } catch (IllegalAccessException e) {
          throw new AssertionError(e);
        }
      }
    }
    return constants;
  }
}

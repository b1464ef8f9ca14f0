package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.rules.PruneEmptyRules;

import org.junit.jupiter.api.Test;

import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import static org.junit.jupiter.api.Assertions.assertEquals;

/** The table of coverage is in step with Calcite's rules. */
class CoverageTest {
  private static final Path DOCS = Paths.get("../../docs/calcite-coverage.md");
  private static final Pattern ROW = Pattern.compile("(?m)^\\| `([A-Z][A-Z0-9_]+)` +\\|");

  @Test void everyRuleConstantHasOneRow() throws IOException {
    final String docs = new String(Files.readAllBytes(DOCS), StandardCharsets.UTF_8);
    final List<String> rows = new ArrayList<>();
    for (Matcher row = ROW.matcher(docs); row.find();) {
      rows.add(row.group(1));
    }
    final List<String> missing = new ArrayList<>();
    for (Class<?> holder : Arrays.asList(CoreRules.class, PruneEmptyRules.class)) {
      for (Field field : holder.getFields()) {
        if (RelOptRule.class.isAssignableFrom(field.getType()) && !rows.remove(field.getName())) {
          missing.add(field.getName());
        }
      }
    }
    assertEquals(Collections.emptyList(), missing, "constants without a row");
    assertEquals(Collections.emptyList(), rows, "rows without a constant");
  }
}

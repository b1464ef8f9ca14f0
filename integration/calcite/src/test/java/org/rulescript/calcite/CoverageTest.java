package org.rulescript.calcite;

import org.apache.calcite.util.Util;

import org.junit.jupiter.api.Test;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

import static org.junit.jupiter.api.Assertions.assertEquals;

/** The table of coverage is in step with Calcite's rules. */
class CoverageTest {
  @Test void everyRuleConstantHasOneRow() {
    final List<String> rows = new ArrayList<>(Util.transform(Coverage.rows(), r -> r.constant));
    final List<String> missing = new ArrayList<>(Coverage.constants().keySet());
    missing.removeIf(rows::remove);
    assertEquals(Collections.emptyList(), missing, "constants without a row");
    assertEquals(Collections.emptyList(), rows, "rows without a constant");
  }
}

package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.hint.Hintable;

import org.junit.jupiter.api.Test;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

/** Our rule fires wherever Calcite's does, or the documentation says why not. */
class CounterpartTest {
  private static final Path DOCS = Paths.get("../../docs/calcite.md");
  private static final Pattern GUARD = Pattern.compile("(?m)^\\| `([a-z][a-z ]+)` \\|");

  @Test void everyGapIsDocumented() throws IOException {
    final String docs = new String(Files.readAllBytes(DOCS), StandardCharsets.UTF_8);
    final List<String> guards = new ArrayList<>();
    for (Matcher row = GUARD.matcher(docs); row.find();) {
      guards.add(row.group(1));
    }
    final List<RelNode> subtrees = Counterpart.subtrees();
    final Map<String, String> gaps = new TreeMap<>();
    int theirs = 0;
    int both = 0;
    for (Counterpart pair : Counterpart.ALL) {
      for (RelNode rel : subtrees) {
        if (!Counterpart.firesOn(pair.theirs, rel)) {
          continue;
        }
        theirs++;
        try (Declines declines = new Declines()) {
          if (Counterpart.firesOn(pair.ours, rel)) {
            both++;
            continue;
          }
          final String reasons = declines.messages.toString();
          if (!pair.isNarrower && !isPinned(rel, 3)
              && guards.stream().noneMatch(reasons::contains)) {
            gaps.merge(pair.name, pair.name + ": " + reasons + "\n" + RelOptUtil.toString(rel),
                (a, b) -> a.length() <= b.length() ? a : b);
          }
        }
      }
    }
    System.out.println("Ours fire on " + both + " of the " + theirs + " plans where theirs do, in "
        + Counterpart.ALL.size() + " pairs");
    assertEquals("", String.join("\n", gaps.values()));
    assertTrue(both > theirs / 2);
  }

  /** Returns whether a hint, a correlation variable or a window keeps a node from matching. */
  private static boolean isPinned(RelNode rel, int depth) {
    return rel instanceof Hintable && !((Hintable) rel).getHints().isEmpty()
        || rel instanceof Project && ((Project) rel).containsOver()
        || !rel.getVariablesSet().isEmpty()
        || depth > 1 && rel.getInputs().stream().anyMatch(input -> isPinned(input, depth - 1));
  }
}

package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.hint.Hintable;

import org.junit.jupiter.api.Test;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

/** Our rule fires wherever Calcite's does, or the documentation says why not. */
class CounterpartTest {
  @Test void everyGapIsDocumented() {
    final List<String> guards = Corpus.guards();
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

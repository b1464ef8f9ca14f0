package org.rulescript.calcite;

import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** Finds the limits and offsets that cut between tied rows, where a query has several right
 * answers. */
final class Ties {
  /** Whether one below the top of the query does, so that its answers cannot be listed. */
  boolean cutInside;

  private final Query query;
  /** The rows without the limit at the top, if that one does. */
  private @Nullable Answer pool;

  Ties(Query query) {
    this.query = query;
    ifItRuns(() -> visit(Mode.ALONE.prepare(query, rel -> rel), UnaryOperator.identity()));
  }

  /** What cannot run by itself, such as a part of a correlated query, excuses nothing. */
  private static void ifItRuns(Runnable search) {
    Outcome.of(() -> {
      search.run();
      return null;
    });
  }

  /** Returns whether ties explain all that sets two answers apart. */
  boolean allow(Answer answer, Answer expected) {
    return cutInside || pool != null && answer.differenceAmong(expected, pool) == null;
  }

  /** Looks for cuts. While only projections lie above the node, {@code above} puts them back. */
  private void visit(RelNode rel, @Nullable UnaryOperator<RelNode> above) {
    final boolean isTop =
        above != null && rel instanceof Project && !((Project) rel).containsOver();
    for (RelNode input : rel.getInputs()) {
      final UnaryOperator<RelNode> aboveInput =
          isTop ? below -> above.apply(rel.copy(rel.getTraitSet(), ImmutableList.of(below))) : null;
      ifItRuns(() -> visit(input, aboveInput));
    }
    if (rel instanceof Sort && cutsTie((Sort) rel)) {
      if (above == null) {
        cutInside = true;
      } else {
        pool = query.execute(Mode.ALONE, above.apply(rel.getInput(0)));
      }
    }
  }

  private boolean cutsTie(Sort sort) {
    if (sort.offset == null && sort.fetch == null) {
      return false;
    }
    final RelCollation order = order(sort);
    final List<List<@Nullable Object>> rows =
        query.run(Mode.ALONE, sort.getInput(), order, Mode.ALONE::addRules);
    final int start = sort.offset == null ? 0 : RexLiteral.intValue(sort.offset);
    final long end =
        sort.fetch == null ? rows.size() : start + (long) RexLiteral.intValue(sort.fetch);
    return start < end && (splits(rows, order, start) || splits(rows, order, end));
  }

  /** A limit without keys of its own keeps the order of a sort below it. */
  private static RelCollation order(Sort sort) {
    RelNode rel = sort;
    while (rel instanceof Project || rel instanceof Filter
        || rel instanceof Sort && ((Sort) rel).collation.getKeys().isEmpty()) {
      rel = rel.getInput(0);
    }
    if (rel == sort || !(rel instanceof Sort)) {
      return sort.collation;
    }
    final List<RelCollation> known =
        sort.getCluster().getMetadataQuery().collations(sort.getInput());
    return known == null || known.isEmpty() ? RelCollations.EMPTY : known.get(0);
  }

  /** Returns whether the rows on both sides of a position tie, with some row that differs. */
  private static boolean splits(List<List<@Nullable Object>> rows, RelCollation order, long cut) {
    if (cut <= 0 || cut >= rows.size()) {
      return false;
    }
    final Function<List<@Nullable Object>, List<@Nullable Object>> key =
        row -> new ArrayList<>(Util.select(row, order.getKeys()));
    final List<@Nullable Object> next = rows.get((int) cut);
    final List<@Nullable Object> tied = key.apply(next);
    return key.apply(rows.get((int) cut - 1)).equals(tied)
        && rows.stream().anyMatch(row -> key.apply(row).equals(tied) && !row.equals(next));
  }
}

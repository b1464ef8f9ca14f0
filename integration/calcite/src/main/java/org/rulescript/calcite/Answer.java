package org.rulescript.calcite;

import org.apache.calcite.rel.RelRoot;
import org.apache.calcite.util.Pair;
import org.apache.calcite.util.Util;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;

/** What a query returned, in a form that can be compared. */
final class Answer {
  /** The last digits of a float sum depend on the order in which a join yields its rows. */
  private static final MathContext FLOAT_DIGITS = new MathContext(12);

  final List<List<@Nullable Object>> rows = new ArrayList<>();
  /** Sorted, since a result is a bag. */
  private final List<String> texts = new ArrayList<>();
  /** Each row's sort keys, as the rows arrived. Rows that tie may come in any order. */
  private final List<String> order = new ArrayList<>();

  Answer(RelRoot root, List<List<@Nullable Object>> planRows) {
    final List<Integer> fields = Pair.left(root.fields);
    for (List<@Nullable Object> row : planRows) {
      rows.add(Util.select(row, fields));
      texts.add(show(Util.last(rows)));
      order.add(show(Util.select(row, root.collation.getKeys())));
    }
    Collections.sort(texts);
  }

  private static String show(List<@Nullable Object> row) {
    return row.stream().map(Answer::show).collect(Collectors.joining(", ", "(", ")"));
  }

  private static String show(@Nullable Object value) {
    if (value instanceof Double && Double.isFinite((Double) value) && (Double) value != 0) {
      return show(new BigDecimal((Double) value, FLOAT_DIGITS));
    }
    if (value instanceof BigDecimal) {
      // The scale belongs to the type, which is compared by itself.
      return ((BigDecimal) value).stripTrailingZeros().toPlainString();
    }
    return value == null ? "NULL" : value instanceof String ? "'" + value + "'" : value.toString();
  }

  /** Returns how this departs from {@code expected}, or null. */
  @Nullable String difference(Answer expected, boolean countsOnly) {
    if (rows.size() != expected.rows.size()) {
      return "gives " + rows.size() + " rows, not " + expected.rows.size();
    }
    if (countsOnly) {
      return null;
    }
    if (!texts.equals(expected.texts)) {
      return "gives " + rowNotIn(expected) + " and lacks " + expected.rowNotIn(this);
    }
    return order.equals(expected.order) ? null : "gives another order";
  }

  /** Returns how this departs from {@code expected}, or null, if any rows of {@code pool} that tie
   * with the expected ones will do. */
  @Nullable String differenceAmong(Answer expected, Answer pool) {
    final String size = difference(expected, true);
    if (size != null) {
      return size;
    }
    final List<String> rest = new ArrayList<>(texts);
    pool.texts.forEach(rest::remove);
    if (!rest.isEmpty()) {
      return "gives " + rest.get(0) + " too often";
    }
    return order.equals(expected.order) ? null : "gives another order";
  }

  private String rowNotIn(Answer other) {
    final List<String> rest = new ArrayList<>(texts);
    other.texts.forEach(rest::remove);
    return rest.get(0);
  }
}

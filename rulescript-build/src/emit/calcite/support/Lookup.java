package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rex.RexNode;

import java.util.BitSet;
import java.util.List;

/** Finds expressions in a list. Columns take constant time, since rows can be wide. */
final class Lookup {
  /** A list this short is searched sooner than it is indexed. */
  private static final int SHORT = 4;
  private static final int[] NONE = {};

  private final List<RexNode> list;
  /** For each column number, one more than its first position. */
  private final int[] positions;
  private final boolean hasOthers;

  Lookup(List<RexNode> list) {
    final int size = list.size();
    int highest = -1;
    int lowest = 0;
    for (int i = 0; i < size && size > SHORT; i++) {
      highest = Math.max(highest, Expressions.column(list.get(i)));
      lowest = Math.min(lowest, Expressions.column(list.get(i)));
    }
    this.list = list;
    this.hasOthers = lowest < 0;
    this.positions = highest < 0 ? NONE : new int[highest + 1];
    for (int i = size - 1; i >= 0 && highest >= 0; i--) {
      final int column = Expressions.column(list.get(i));
      if (column >= 0) {
        positions[column] = i + 1;
      }
    }
  }

  /** Returns the first position of an expression, or -1. */
  int find(RexNode e) {
    final int column = Expressions.column(e);
    if (list.size() > SHORT && (column >= 0 || !hasOthers)) {
      return column >= 0 && column < positions.length ? positions[column] - 1 : -1;
    }
    for (int i = 0; i < list.size(); i++) {
      if (Expressions.same(list.get(i), e)) {
        return i;
      }
    }
    return -1;
  }

  /** Returns the first position of an expression, which must be there. */
  int require(RexNode e) {
    final int position = find(e);
    Declined.unless(position >= 0, "an expression is missing");
    return position;
  }

  /** Returns the first position of an expression that is not yet taken, and takes it. */
  int take(RexNode e, BitSet taken) {
    int position = require(e);
    while (taken.get(position) || !Expressions.same(list.get(position), e)) {
      Declined.unless(++position < list.size(), "an expression is missing");
    }
    taken.set(position);
    return position;
  }

  /** Returns whether each column that an expression reads lies inside one of the list's. */
  boolean covers(RexNode e) {
    if (find(e) >= 0) {
      return true;
    }
    final List<RexNode> operands = Expressions.operands(e);
    for (int i = 0; i < operands.size(); i++) {
      if (!covers(operands.get(i))) {
        return false;
      }
    }
    return Expressions.column(e) < 0;
  }
}

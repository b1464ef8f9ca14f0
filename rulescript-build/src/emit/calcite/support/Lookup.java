package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rex.RexNode;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** Finds expressions in a list. Columns take constant time, since rows can be wide. */
final class Lookup {
  private final List<RexNode> list;
  /** For each column number, one more than its first position. */
  private final int[] positions;
  private final List<Integer> others = new ArrayList<>();

  Lookup(List<RexNode> list) {
    this.list = list;
    int highest = -1;
    for (RexNode e : list) {
      highest = Math.max(highest, Expressions.column(e));
    }
    this.positions = new int[highest + 1];
    for (int i = 0; i < list.size(); i++) {
      final int column = Expressions.column(list.get(i));
      if (column < 0) {
        others.add(i);
      } else if (positions[column] == 0) {
        positions[column] = i + 1;
      }
    }
  }

  /** Returns the first position of an expression, or -1. */
  int find(RexNode e) {
    final int column = Expressions.column(e);
    if (column >= 0) {
      return column < positions.length ? positions[column] - 1 : -1;
    }
    for (int position : others) {
      if (Expressions.same(list.get(position), e)) {
        return position;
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
    for (RexNode operand : Expressions.operands(e)) {
      if (!covers(operand)) {
        return false;
      }
    }
    return Expressions.column(e) < 0;
  }
}

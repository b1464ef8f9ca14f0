package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;

import com.google.common.collect.ImmutableList;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;

/** The steps that choose among expressions. Each keeps the order of its list. */
public final class Selection {
  private Selection() {
  }

  /** Returns the lists, one after another. */
  @SafeVarargs
  public static List<RexNode> concat(List<RexNode>... lists) {
    int size = 0;
    for (List<RexNode> list : lists) {
      size += list.size();
    }
    final List<RexNode> result = new ArrayList<>(size);
    for (List<RexNode> list : lists) {
      for (int i = 0; i < list.size(); i++) {
        result.add(list.get(i));
      }
    }
    return result;
  }

  /** Replaces each {@code AND}, or each {@code OR}, by its operands, at any depth. */
  public static List<RexNode> split(List<RexNode> list, Form form) {
    final List<RexNode> result = new ArrayList<>();
    for (int i = 0; i < list.size(); i++) {
      split(list.get(i), form, result);
    }
    return result;
  }

  static void split(RexNode e, Form form, List<RexNode> result) {
    if (!form.describes(e)) {
      result.add(e);
      return;
    }
    for (RexNode operand : Expressions.operands(e)) {
      split(operand, form, result);
    }
  }

  /** Returns those that read columns only through {@code arguments}. */
  public static List<RexNode> reading(List<RexNode> list, List<RexNode> arguments) {
    return keep(list, new Lookup(arguments)::covers);
  }

  /** Returns those that occur anywhere inside {@code readers}. */
  public static List<RexNode> readBy(List<RexNode> list, List<RexNode> readers) {
    final Lookup lookup = new Lookup(list);
    final BitSet found = new BitSet();
    mark(readers, lookup, found);
    return keep(list, e -> found.get(lookup.find(e)));
  }

  private static void mark(List<RexNode> readers, Lookup lookup, BitSet found) {
    for (RexNode e : readers) {
      final int position = lookup.find(e);
      if (position >= 0) {
        found.set(position);
      }
      mark(Expressions.operands(e), lookup, found);
    }
  }

  /** Returns those that cannot fail. */
  public static List<RexNode> infallible(List<RexNode> list) {
    return keep(list, e -> !Hazards.canFail(e));
  }

  /** Returns those of this form. */
  public static List<RexNode> having(List<RexNode> list, Form form) {
    return keep(list, form::describes);
  }

  /** Returns the comparisons of this form between the two sides, turned round where needed. */
  public static List<RexNode> comparing(List<RexNode> list, Form form, List<RexNode> left,
      List<RexNode> right) {
    final Predicate<RexNode> isLeft = side(left);
    final Predicate<RexNode> isRight = side(right);
    final List<RexNode> result = new ArrayList<>();
    for (RexNode e : having(list, form)) {
      final RexNode first = form.operand(e, 0);
      final RexNode second = form.operand(e, 1);
      if (isLeft.test(first) && isRight.test(second)) {
        result.add(e);
      } else if (form.isSymmetric() && isLeft.test(second) && isRight.test(first)) {
        result.add(((RexCall) e).clone(e.getType(), ImmutableList.of(second, first)));
      }
    }
    return result;
  }

  private static Predicate<RexNode> side(List<RexNode> arguments) {
    final Lookup lookup = new Lookup(arguments);
    return e -> lookup.covers(e) && (arguments.isEmpty() || Expressions.readsColumn(e));
  }

  /** Returns those at whose position the other lists have the same expression. */
  public static List<RexNode> agreeing(List<RexNode> list, List<RexNode> first,
      List<RexNode> second) {
    Declined.unless(first.size() == list.size() && second.size() == list.size(),
        "rows have different widths");
    final List<RexNode> result = new ArrayList<>();
    for (int i = 0; i < list.size(); i++) {
      if (Expressions.same(first.get(i), second.get(i))) {
        result.add(list.get(i));
      }
    }
    return result;
  }

  /** Returns as many of the first expressions as {@code like} has. */
  public static List<RexNode> prefix(List<RexNode> list, List<RexNode> like) {
    Declined.unless(like.size() <= list.size(), "a row is too narrow");
    return list.subList(0, like.size());
  }

  /** Returns the first expression. */
  public static List<RexNode> first(List<RexNode> list) {
    Declined.unless(!list.isEmpty(), "no expression has the pattern's form");
    return list.subList(0, 1);
  }

  /** Returns the list less one occurrence of each of {@code taken}. */
  public static List<RexNode> without(List<RexNode> list, List<RexNode> taken) {
    if (taken.isEmpty()) {
      return list;
    }
    final Lookup lookup = new Lookup(list);
    final BitSet positions = new BitSet();
    for (RexNode e : taken) {
      lookup.take(e, positions);
    }
    final List<RexNode> result = new ArrayList<>();
    for (int i = positions.nextClearBit(0); i < list.size(); i = positions.nextClearBit(i + 1)) {
      result.add(list.get(i));
    }
    return result;
  }

  /** Returns, for each item, the entry of {@code to} at the position where {@code from} has it. */
  public static List<RexNode> translate(List<RexNode> items, List<RexNode> from,
      List<RexNode> to) {
    Declined.unless(from.size() == to.size(), "rows have different widths");
    if (Expressions.same(items, from)) {
      return to;
    }
    final Lookup lookup = new Lookup(from);
    final BitSet taken = new BitSet();
    final List<RexNode> result = new ArrayList<>(items.size());
    for (RexNode item : items) {
      result.add(to.get(lookup.take(item, taken)));
    }
    return result;
  }

  static List<RexNode> keep(List<RexNode> list, Predicate<RexNode> test) {
    final List<RexNode> result = new ArrayList<>(list.size());
    for (int i = 0; i < list.size(); i++) {
      if (test.test(list.get(i))) {
        result.add(list.get(i));
      }
    }
    return result;
  }
}

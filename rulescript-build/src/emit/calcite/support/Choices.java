package org.apache.calcite.rel.rules.rulescript.support;

import java.util.ArrayList;
import java.util.List;

/** The choices that a match makes, such as among the inputs of a union, tried in every way. */
final class Choices {
  /** Keeps a very wide union from costing more than it could gain. */
  private static final int MAX_ATTEMPTS = 256;

  private final List<Choice> choices = new ArrayList<>();
  private int next;
  private int attempts;

  /** Returns the option that this attempt is to take. */
  <T> T pick(List<T> options) {
    Declined.unless(!options.isEmpty(), "the plan has another shape");
    if (options.size() == 1) {
      return options.get(0);
    }
    if (next == choices.size()) {
      choices.add(new Choice(options.size()));
    }
    return options.get(choices.get(next++).taken);
  }

  /** Prepares the next attempt, if some combination is still untried. */
  boolean advance() {
    next = 0;
    for (int i = choices.size() - 1; i >= 0; i--) {
      final Choice choice = choices.get(i);
      if (++choice.taken < choice.count) {
        return ++attempts < MAX_ATTEMPTS;
      }
      choices.remove(i);
    }
    return false;
  }

  /** One choice. */
  private static final class Choice {
    final int count;
    int taken;

    Choice(int count) {
      this.count = count;
    }
  }
}

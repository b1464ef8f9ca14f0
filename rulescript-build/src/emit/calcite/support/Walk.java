package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;

/** A walk down a plan that gives up in time: a shared input is visited once for each way to it,
 * and Volcano's sets can form cycles. */
final class Walk {
  private static final int MAX_VISITS = 1_000;

  private int visits;

  /** Returns the node behind a planner's placeholder. */
  RelNode visit(RelNode rel) {
    Declined.unless(++visits <= MAX_VISITS, "a plan is too large to look into");
    return Plans.strip(rel);
  }
}

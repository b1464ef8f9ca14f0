package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptListener;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.rel.RelNode;

import java.util.function.BiConsumer;

/** Hears of each result that a rule hands to a planner. */
final class Firings implements RelOptListener {
  private final BiConsumer<RelOptRuleCall, RelNode> onResult;

  Firings(BiConsumer<RelOptRuleCall, RelNode> onResult) {
    this.onResult = onResult;
  }

  @Override public void ruleProductionSucceeded(RuleProductionEvent event) {
    if (event.isBefore()) {
      onResult.accept(event.getRuleCall(), event.getRel());
    }
  }

  @Override public void relEquivalenceFound(RelEquivalenceEvent event) {
  }

  @Override public void ruleAttempted(RuleAttemptedEvent event) {
  }

  @Override public void relDiscarded(RelDiscardedEvent event) {
  }

  @Override public void relChosen(RelChosenEvent event) {
  }
}

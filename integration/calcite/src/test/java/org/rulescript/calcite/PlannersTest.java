package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.volcano.VolcanoPlanner;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.rules.rulescript.RuleScriptRules;
import org.apache.calcite.rel.rules.rulescript.support.RuleConfig;

import org.junit.jupiter.api.Test;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

/** The rules work in both of Calcite's planners, and stop. */
class PlannersTest {
  private static final int MAX_VOLCANO_RESULTS = 20_000;

  @Test void theNormalizingRulesReachAFixedPoint() {
    final List<RelNode> plans = Corpus.plans();
    assertTrue(plans.size() > 200);
    for (RelNode plan : plans) {
      final RelNode result = new Rewriter(Judgement.NORMALIZING, Mode.ADDED).apply(plan);
      final Rewriter again = new Rewriter(Judgement.NORMALIZING, Mode.ALONE);
      again.apply(result);
      assertEquals(Collections.emptySet(), again.fired, () -> RelOptUtil.toString(result));
    }
  }

  /** The exploring rules search together, on each query where one of them must fire. Redundant
   * semi joins multiply the orders of a larger join, so they are added only where they must be. */
  @Test void theExploringRulesWorkInVolcano() {
    final Set<String> exploring = Rules.names(RuleConfig::isExploring);
    final Set<String> fired = new TreeSet<>();
    Corpus.forEachCase((statement, query) -> {
      if (!Collections.disjoint(statement.fires, exploring)) {
        final Predicate<String> isWanted =
            name -> !name.equals("JoinAddRedundantSemiJoin") || statement.fires.contains(name);
        fired.addAll(
            search(statement, query, Rules.where(c -> c.isExploring() && isWanted.test(c.name()))));
      }
    });
    assertEquals(exploring, fired);
  }

  /** Sets merge and form cycles when a rule's result is one of its inputs. */
  @Test void theNormalizingRulesWorkInVolcanoToo() {
    final Set<String> fired = new TreeSet<>();
    Corpus.forEachCase((statement, query) -> {
      if (statement.place.startsWith("cases/shapes.sql")) {
        fired.addAll(search(statement, query, Judgement.NORMALIZING));
      }
    });
    assertTrue(fired.size() > 15, fired::toString);
  }

  private static Set<String> search(Statement statement, Query query, List<RelOptRule> rules) {
    final RelNode plan = Mode.ALONE.prepare(query, Cases.byItself(statement, rel -> rel));
    final Answer expected = query.execute(Mode.ALONE, plan);
    final List<String> fired = new ArrayList<>();
    final Answer answer = query.execute(Mode.ALONE, plan, planner -> {
      Mode.ALONE.addRules(planner);
      rules.forEach(planner::addRule);
      planner.addListener(
          new Firings((call, result) -> {
            if (Rules.isOurs(call.getRule())) {
              fired.add(Rules.name(call.getRule()));
              assertTrue(fired.size() < MAX_VOLCANO_RESULTS, statement.place + " does not stop");
            }
          }));
    });
    assertNull(answer.difference(expected, false), statement.place);
    return new TreeSet<>(fired);
  }

  /** Calcite's merge join would drop the rows of {@code a} whose key is NULL. */
  @Test void aNewAntiJoinKeepsNullKeys() {
    final Query query =
        Corpus.query("SELECT a.k FROM a LEFT JOIN dept d ON a.k = d.code WHERE d.id IS NULL");
    final Rewriter rewriter = new Rewriter(Rules.named("LeftJoinToAntiJoin"), Mode.ALONE);
    final RelNode plan = Mode.ALONE.prepare(query, rewriter);
    final String text = RelOptUtil.toString(plan);
    assertTrue(text.contains("IS NOT DISTINCT FROM($0, $3), IS NOT NULL($3))], joinType=[anti]"));
    assertEquals(4, query.execute(Mode.ALONE, plan, Mode.ADDED::addRules).rows.size());
  }

  @Test void aPlannerTakesOurRulesBesideCalcitesOfTheSameName() {
    final VolcanoPlanner planner = new VolcanoPlanner();
    RelOptUtil.registerDefaultRules(planner, false, false);
    final int stock = planner.getRules().size();
    RuleScriptRules.normalizing(new NotInHandler()).forEach(planner::addRule);
    RuleScriptRules.exploring(new NotInHandler()).forEach(planner::addRule);
    assertEquals(stock + RuleScriptRules.CONFIGS.size(), planner.getRules().size());
  }
}

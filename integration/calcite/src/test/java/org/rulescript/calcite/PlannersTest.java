package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.volcano.VolcanoPlanner;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.rules.rulescript.RuleScriptRules;
import org.apache.calcite.rel.rules.rulescript.support.RuleConfig;
import org.apache.calcite.tools.RelBuilderFactory;

import org.junit.jupiter.api.Test;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

/** The rules work in both of Calcite's planners, and stop. */
class PlannersTest {
  static final String SEARCH_IS_FULL = "the search has added to this plan already";

  private static final int MAX_VOLCANO_RESULTS = 5_000;
  private static final List<RelOptRule> EXPLORING = Rules.where(RuleConfig::isExploring);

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

  /** With the default factory, most nodes are made without a builder. */
  @Test void aBuilderOfYourOwnMakesTheSamePlans() {
    final AtomicInteger builders = new AtomicInteger();
    final RelBuilderFactory factory = (cluster, schema) -> {
      builders.incrementAndGet();
      return RelFactories.LOGICAL_BUILDER.create(cluster, schema);
    };
    final List<RelOptRule> rules = new ArrayList<>(Judgement.NORMALIZING);
    rules.replaceAll(rule -> Rules.config(rule).withRelBuilderFactory(factory).toRule());
    final List<RelNode> plans = Corpus.plans();
    for (RelNode plan : plans) {
      // Whatever its settings, a builder drops the arguments of COUNT that cannot be NULL.
      if (RelOptUtil.toString(plan).matches("(?s).*COUNT\\([^)].*")) {
        continue;
      }
      assertEquals(
          RelOptUtil.toString(new Rewriter(Judgement.NORMALIZING, Mode.ALONE).apply(plan)),
          RelOptUtil.toString(new Rewriter(rules, Mode.ALONE).apply(plan)));
    }
    assertTrue(builders.get() > plans.size());
  }

  /** Each searches beside rules that reorder and add joins. With all the others, these queries
   * would take minutes. */
  @Test void theExploringRulesWorkInVolcano() {
    final Set<String> exploring = Rules.names(RuleConfig::isExploring);
    final Set<String> fired = new TreeSet<>();
    Corpus.forEachCase((statement, query) -> {
      if (statement.fires.stream().anyMatch(PlannersTest::explores)) {
        final Set<String> names = new TreeSet<>(statement.fires);
        names.addAll(Arrays.asList("JoinCommute", "JoinExtractFilter", "JoinAddRedundantSemiJoin"));
        final List<RelOptRule> rules = new ArrayList<>();
        names.forEach(name -> rules.addAll(Rules.named(name)));
        fired.addAll(search(statement, query, rules));
      }
    });
    exploring.removeAll(fired);
    assertEquals(Collections.emptySet(), exploring);
  }

  private static boolean explores(String name) {
    return Rules.named(name).stream().anyMatch(rule -> Rules.config(rule).isExploring());
  }

  /** Rules that add nodes would each fire on what the others add. */
  @Test void allExploringRulesStopOnAJoinOfThree() {
    final Query query =
        Corpus.query("SELECT a.k, SUM(a.v) FROM a JOIN b ON a.k = b.k"
            + " JOIN c ON b.k = c.k AND a.v < c.v WHERE b.v > 1 GROUP BY a.k");
    try (Declines declines = new Declines()) {
      final Set<String> fired = search(new Statement(), query, EXPLORING);
      assertTrue(
          fired.containsAll(
              Arrays.asList("JoinAssociate", "JoinExtractFilter", "JoinAddRedundantSemiJoin")),
          fired::toString);
      assertTrue(declines.messages.stream().anyMatch(message -> message.contains(SEARCH_IS_FULL)));
    }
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
    final String difference = answer.difference(expected, false);
    assertTrue(difference == null || new Ties(query).allow(answer, expected),
        statement.place + " " + difference);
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

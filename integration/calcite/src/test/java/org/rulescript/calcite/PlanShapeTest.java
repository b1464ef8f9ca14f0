package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.rules.rulescript.NotInToAntiJoinRule;
import org.apache.calcite.rel.rules.rulescript.RuleScriptRules;
import org.apache.calcite.rel.rules.rulescript.support.OperatorHandler;
import org.apache.calcite.rel.rules.rulescript.support.RuleConfig;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;

import org.junit.jupiter.api.Test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

/** What the rules build, where the rows alone would not show a fault. */
class PlanShapeTest {
  private static String normalize(RelNode plan, OperatorHandler... handlers) {
    final HepPlanner planner = new HepPlanner(RuleScriptRules.program(handlers));
    planner.setRoot(plan);
    return RelOptUtil.toString(planner.findBestExp()).replace(System.lineSeparator(), "\n");
  }

  private static RelNode written(String sql) {
    return Corpus.query(sql).asWritten().rel;
  }

  @Test void aUnionKeepsItsBranchesInOrder() {
    assertEquals("LogicalUnion(all=[true])\n"
        + "  LogicalTableScan(table=[[a]])\n"
        + "  LogicalTableScan(table=[[b]])\n"
        + "  LogicalTableScan(table=[[c]])\n",
        normalize(written("SELECT * FROM a UNION ALL SELECT * FROM b UNION ALL SELECT * FROM c")));
  }

  /** RelBuilder would merge the two conjuncts into a SEARCH, and drop the third. */
  @Test void theBuilderSimplifiesNothing() {
    final String sql = "SELECT * FROM (SELECT * FROM a WHERE v > 1) s WHERE v < 9 AND v < 10";
    assertTrue(normalize(written(sql)).contains("AND(>($1, 1), <($1, 9), <($1, 10))"));
  }

  @Test void aSearchRejectsPaddedRowsUnlessItAcceptsNull() {
    final String sql = "SELECT * FROM a LEFT JOIN b ON a.k = b.k WHERE b.v = 10 OR b.v = 15";
    final String rejecting = normalize(Mode.ADDED.prepare(Corpus.query(sql), this::simplify));
    assertTrue(rejecting.contains("SEARCH($1, Sarg[10, 15])"), rejecting);
    assertTrue(rejecting.contains("joinType=[inner]"), rejecting);

    final Query accepts = Corpus.query(sql + " OR b.v IS NULL");
    final String accepting = normalize(Mode.ADDED.prepare(accepts, this::simplify));
    assertTrue(accepting.contains("NULL AS TRUE"), accepting);
    assertTrue(accepting.contains("joinType=[left]"), accepting);
  }

  private RelNode simplify(RelNode rel) {
    final HepPlanner planner =
        new HepPlanner(
            HepProgram.builder().addRuleInstance(CoreRules.FILTER_REDUCE_EXPRESSIONS).build());
    planner.setRoot(rel);
    return planner.findBestExp();
  }

  @Test void aHintBelowThePatternIsKept() {
    final RelNode plan =
        written("SELECT * FROM a /*+ on_scan */ JOIN b ON a.k = b.k WHERE a.v > 10");
    final RelNode result = new Rewriter(Judgement.NORMALIZING, Mode.ALONE).apply(plan);
    final RelNode filter = result.getInput(0);
    assertEquals("[on_scan]",
        Util.transform(((TableScan) filter.getInput(0)).getHints(), h -> h.hintName).toString());
  }

  @Test void aParameterMovesLikeAConstant() {
    final String plan = normalize(written("SELECT * FROM a JOIN b ON a.k = b.k WHERE b.v > ?"));
    assertTrue(plan.contains("  LogicalFilter(condition=[>($1, ?0)])"), plan);
  }

  @Test void aParameterIsNoLimitButStaysOnItsSort() {
    final String union = "SELECT * FROM a UNION ALL SELECT * FROM b ORDER BY k LIMIT ?";
    assertEquals(2, normalize(written(union)).split("fetch=").length);
    final String plan = normalize(written("SELECT * FROM emp ORDER BY id DESC, pay LIMIT ?"));
    assertTrue(plan.contains("LogicalSort(sort0=[$0], dir0=[DESC], fetch=[?0])"), plan);
  }

  @Test void aPushedLimitKeepsItsOrderAndIsPushedOnce() {
    final String sort = "LogicalSort(sort0=[$1], dir0=[DESC-nulls-last], fetch=[2])\n";
    assertEquals(sort
        + "  LogicalUnion(all=[true])\n"
        + "    " + sort
        + "      LogicalTableScan(table=[[a]])\n"
        + "    " + sort
        + "      LogicalTableScan(table=[[b]])\n",
        normalize(
            written("SELECT * FROM a UNION ALL SELECT * FROM b"
                + " ORDER BY v DESC NULLS LAST LIMIT 2")));
  }

  @Test void aWindowNodeStaysOne() {
    final Query query =
        Corpus.query("SELECT * FROM (SELECT dept, pay, MAX(id) OVER (PARTITION BY pay) AS m,"
            + " SUM(boss) OVER (PARTITION BY dept ORDER BY pay DESC RANGE 45 PRECEDING) AS s,"
            + " MIN(7) OVER (PARTITION BY dept) AS n FROM emp) t WHERE dept < 3 AND pay > 20");
    final RelNode plan = Mode.withWindowNodes(query.asWritten().rel);
    final Rewriter rewriter = new Rewriter(Judgement.NORMALIZING, Mode.ALONE);
    final RelNode result = rewriter.apply(plan);
    final String text = RelOptUtil.toString(result);
    assertTrue(rewriter.fired.contains("FilterWindowTranspose"), text);
    assertFalse(text.contains(" OVER "), text);
    final Answer expected = query.execute(Mode.ALONE, plan);
    assertNull(query.execute(Mode.ALONE, result).difference(expected, false));
  }

  /** Calcite's mark is NULL where its condition is unknown. */
  @Test void aThreeValuedMarkIsNoMarkJoin() {
    final RelNode input = written("SELECT * FROM a").getInput(0);
    final RelBuilder b = RelFactories.LOGICAL_BUILDER.create(input.getCluster(), null);
    b.push(input).push(input);
    final RelNode join =
        b.join(JoinRelType.LEFT_MARK, b.greaterThan(b.field(2, 1, "v"), b.literal(5))).build();
    assertEquals(RelOptUtil.toString(join), normalize(join));
  }

  @Test void aRuleWithAUsersOperatorRunsOnlyWithItsHandler() {
    final RelNode plan = written("SELECT * FROM emp WHERE id NOT IN (SELECT budget FROM dept)");
    assertTrue(normalize(plan, new NotInHandler()).contains("joinType=[anti]"));
    assertFalse(normalize(plan).contains("joinType=[anti]"));
    final Exception error =
        assertThrows(IllegalArgumentException.class, NotInToAntiJoinRule.DEFAULT::toRule);
    assertEquals("NotInToAntiJoin needs a handler for the operator NotIn", error.getMessage());
    assertThrows(IllegalArgumentException.class,
        () -> RuleConfig.toRules(ImmutableList.of(), config -> true, new NotInHandler()));
  }
}

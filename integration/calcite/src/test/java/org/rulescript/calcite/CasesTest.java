package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.rules.rulescript.RuleScriptRules;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.tools.RelBuilder;

import com.google.common.collect.ImmutableList;

import org.junit.jupiter.api.Test;

import java.nio.file.Paths;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

/** Each rule fires where a case says so and keeps the answer, and declines where one says so. */
class CasesTest {
  @Test void everyRuleFiresAndEveryGuardHolds() {
    final Cases cases = new Cases();
    Corpus.caseFiles().forEach(file -> cases.check(Script.read(file)));
    assertEquals("", String.join("\n\n", cases.failures));

    cases.shown.addAll(withTruth("FilterReduceTrue", "SELECT * FROM a WHERE 1 = 1"));
    cases.shown.addAll(
        withTruth("JoinReduceTrue", "SELECT * FROM a JOIN b ON a.k = b.k AND 1 = 1"));
    final Set<String> unshown = new TreeSet<>();
    RuleScriptRules.CONFIGS.forEach(config -> unshown.add(config.name()));
    unshown.removeAll(cases.shown);
    assertEquals(Collections.emptySet(), unshown);
  }

  /** Calcite's converter drops a literal TRUE, so it is folded from {@code 1 = 1} afterwards. */
  private static Set<String> withTruth(String rule, String sql) {
    final Query query = Corpus.query(sql);
    final RelNode written = query.asWritten().rel;
    final RexShuttle fold = new RexShuttle() {
      @Override public RexNode visitCall(RexCall call) {
        return call.toString().equals("=(1, 1)")
            ? written.getCluster().getRexBuilder().makeLiteral(true)
            : super.visitCall(call);
      }
    };
    final RelNode folded =
        written.copy(written.getTraitSet(), ImmutableList.of(written.getInput(0).accept(fold)));
    final Rewriter rewriter = new Rewriter(Rules.named(rule), Mode.ALONE);
    final RelNode rewritten = rewriter.apply(folded);
    assertFalse(RelOptUtil.toString(rewritten).contains("true"));
    assertNull(
        query.execute(Mode.ALONE, rewritten).difference(query.execute(Mode.ALONE, written), false));
    return rewriter.fired;
  }

  @Test void everyGuardStopsARuleInSomeCase() {
    final List<String> unseen = Corpus.guards();
    assertTrue(unseen.remove(PlannersTest.SEARCH_IS_FULL));
    try (Declines declines = new Declines()) {
      Corpus.forEachCase((statement, query) -> {
        for (String name : statement.never) {
          final Rewriter rewriter = new Rewriter(Rules.named(name), Mode.ALONE);
          Mode.ALONE.prepare(query, Cases.byItself(statement, rewriter));
        }
      });
      final RelNode union = filterOverMixedUnion();
      final Rewriter rewriter = new Rewriter(Rules.named("FilterSetOpTranspose"), Mode.ALONE);
      assertSame(union, rewriter.apply(union));
      unseen.removeIf(declines.messages.toString()::contains);
    }
    assertEquals(Collections.emptyList(), unseen);
  }

  /** In SQL the validator would cast the integers to floats below the union. */
  private static RelNode filterOverMixedUnion() {
    final RelNode integers = Corpus.query("SELECT CAST(k AS BIGINT) FROM a").asWritten().rel;
    final RelBuilder builder = RelFactories.LOGICAL_BUILDER.create(integers.getCluster(), null);
    return builder.push(integers)
        .push(integers).project(builder.cast(builder.field(0), SqlTypeName.DOUBLE))
        .union(true)
        .filter(builder.greaterThan(builder.field(0), builder.literal(1)))
        .build();
  }

  @Test void aFalseCommentFails() {
    final String script = "CREATE TABLE t (k INT);\n"
        + "SELECT k FROM t; -- fires: FilterMerge\n"
        + "SELECT k FROM t WHERE FALSE; -- never: FilterReduceFalse\n";
    final List<String> failures = new Cases().check(Script.parse(Paths.get("x"), script)).failures;
    assertEquals(2, failures.size());
    assertTrue(failures.get(0).contains("FilterMerge did not fire"));
    assertTrue(failures.get(1).contains("FilterReduceFalse fired"));
  }
}

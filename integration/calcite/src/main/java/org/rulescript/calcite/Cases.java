package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;

/** Checks the {@code -- fires} and {@code -- never} comments of scripts. */
final class Cases {
  /** The rule instances that fired where a case said so, and kept the answer. */
  final Set<String> shown = new TreeSet<>();
  /** A message for each case that failed. */
  final List<String> failures = new ArrayList<>();

  Cases check(List<Statement> script) {
    final Database database = new Database();
    database.play(script, statement -> {
      try {
        check(new Query(database, statement.sql), statement);
      } catch (RuntimeException | AssertionError e) {
        failures.add(statement.place + ": " + statement.sql + "\n" + e.getMessage());
      }
    });
    return this;
  }

  private void check(Query query, Statement statement) {
    for (String name : statement.never) {
      final Rewriter rewriter = rewriter(name);
      final RelNode plan = Mode.ALONE.prepare(query, byItself(statement, rewriter));
      require(rewriter.fired.isEmpty(), name + " fired", plan);
    }
    final Judgement judgement = new Judgement(query, statement.rows);
    for (String name : statement.fires) {
      final Rewriter rewriter = rewriter(name);
      final RelNode plan = Mode.ALONE.prepare(query, byItself(statement, rewriter));
      require(!rewriter.fired.isEmpty(), name + " did not fire", plan);
      final Outcome outcome = Outcome.of(() -> query.execute(Mode.ALONE, plan));
      require(outcome.fault(statement.rows) == null,
          "with " + name + " it " + outcome.fault(statement.rows), plan);
      judgement.judge("with " + name, Mode.ALONE, outcome);
      judgement.tryOnWindowNodes(name, Rules.named(name));
      require(judgement.differences.isEmpty(), String.join("\n", judgement.differences), plan);
      shown.addAll(rewriter.fired);
    }
  }

  private static Rewriter rewriter(String name) {
    final List<RelOptRule> rules = Rules.named(name);
    if (rules.isEmpty()) {
      throw new BadInput("no rule called " + name + " is deployed on Calcite");
    }
    return new Rewriter(rules, Mode.ALONE);
  }

  /** Returns the rewrite that applies a rule after those that the case asks for. */
  static UnaryOperator<RelNode> byItself(Statement statement, UnaryOperator<RelNode> rule) {
    final List<RelOptRule> before = new ArrayList<>();
    statement.after.forEach(name -> before.addAll(Rules.named(name)));
    return rel -> rule.apply(new Rewriter(before, Mode.ALONE).apply(rel));
  }

  private static void require(boolean condition, String message, RelNode plan) {
    if (!condition) {
      throw new AssertionError(message + ":\n" + RelOptUtil.toString(plan));
    }
  }
}

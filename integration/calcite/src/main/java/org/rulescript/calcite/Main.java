package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.util.Util;

import java.io.PrintStream;
import java.nio.file.Paths;
import java.util.Arrays;
import java.util.List;

/** The harness's command line. The Makefile is its usual caller.
 *
 * <p>Exits with 1 if the rules change an answer, and with 2 on bad input. */
public final class Main {
  private Main() {
  }

  /** Runs {@code compare FILE}, {@code cases FILE...} or {@code plans FILE [RULE]}. */
  public static void main(String[] args) {
    System.exit(run(Arrays.asList(args), System.out, System.err));
  }

  static int run(List<String> args, PrintStream out, PrintStream err) {
    try {
      switch (args.size() < 2 ? "" : args.get(0)) {
      case "compare":
        return new Comparison(out).run(Script.read(Paths.get(args.get(1)))).differ > 0 ? 1 : 0;
      case "cases":
        return cases(Util.skip(args), out);
      case "plans":
        plans(Script.read(Paths.get(args.get(1))), Util.skip(args, 2), out);
        return 0;
      default:
        throw new BadInput("usage: compare FILE | cases FILE... | plans FILE [RULE...]");
      }
    } catch (BadInput e) {
      err.println("error: " + e.getMessage());
      return 2;
    }
  }

  private static int cases(List<String> files, PrintStream out) {
    final Cases cases = new Cases();
    files.forEach(file -> cases.check(Script.read(Paths.get(file))));
    cases.failures.forEach(out::println);
    out.println(
        cases.shown.size() + " rules shown to fire, " + cases.failures.size() + " cases failed");
    return cases.failures.isEmpty() ? 0 : 1;
  }

  /** Prints each query's plan without and with the rules alone, and why named rules declined. */
  private static void plans(List<Statement> script, List<String> names, PrintStream out) {
    final List<RelOptRule> rules = Rules.where(config -> names.isEmpty() && !config.isExploring());
    names.forEach(name -> rules.addAll(Rules.named(name)));
    final Database database = new Database();
    database.play(script, statement -> {
      out.println(statement.place + ": " + statement.sql + "\n");
      final Query query = new Query(database, statement.sql);
      try (Declines declines = new Declines()) {
        out.println(RelOptUtil.toString(Mode.ALONE.prepare(query, rel -> rel)));
        final Rewriter rewriter = new Rewriter(rules, Mode.ALONE);
        out.println(RelOptUtil.toString(Mode.ALONE.prepare(query, rewriter)));
        if (!names.isEmpty()) {
          declines.messages.forEach(out::println);
        }
      } catch (RuntimeException | AssertionError e) {
        out.println("fails: " + BadInput.describe(e));
      }
    });
  }
}

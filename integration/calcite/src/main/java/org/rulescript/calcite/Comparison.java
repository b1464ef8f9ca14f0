package org.rulescript.calcite;

import java.io.PrintStream;
import java.util.List;

/** Runs a script's queries with and without the rules, and reports on each. */
final class Comparison {
  int queries;
  int rewritten;
  int differ;
  int leftOut;
  int stockFaults;

  private final PrintStream out;

  Comparison(PrintStream out) {
    this.out = out;
  }

  /** Compares each query, and writes a report that ends with the totals. */
  Comparison run(List<Statement> script) {
    final Database database = new Database();
    database.play(script, statement -> compare(new Query(database, statement.sql), statement));
    if (leftOut > 0) {
      out.println(leftOut + " left out because stock Calcite cannot run them");
    }
    if (stockFaults > 0) {
      out.println(stockFaults + " wrong on stock Calcite itself");
    }
    out.println(queries + " queries, " + rewritten + " rewritten, " + differ + " differ");
    return this;
  }

  private void compare(Query query, Statement statement) {
    final Judgement judgement = new Judgement(query, statement.rows).tryAll();
    final String error = judgement.reference(Mode.ADDED).error;
    // The unoptimized plan may still run, and then a difference from it counts.
    if (error != null && judgement.differences.isEmpty()) {
      leftOut++;
      out.println(statement.place + ": left out: " + error);
      return;
    }
    queries++;
    rewritten += judgement.allFired().isEmpty() ? 0 : 1;
    if (judgement.differences.isEmpty()) {
      out.println(statement.place + ": ok");
    } else {
      differ++;
      out.println(statement.place + ": DIFFERS\n    " + statement.sql);
      judgement.differences.forEach(difference -> out.println("    " + difference));
    }
    final String fault = judgement.stockFault();
    if (fault != null) {
      stockFaults++;
      out.println("    stock Calcite " + fault + "; judged with the rules alone");
    }
    if (judgement.varies) {
      out.println("    the rows vary from run to run; only their number is compared");
    }
    if (judgement.isOpen()) {
      out.println("    a limit inside the query cuts between tied rows; the rows are not compared");
    }
    judgement.fired.forEach((how, names) -> {
      if (!names.isEmpty()) {
        out.println("    fired " + how + ": " + String.join(", ", names));
      }
    });
  }
}

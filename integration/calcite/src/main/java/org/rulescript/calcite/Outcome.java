package org.rulescript.calcite;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.function.Supplier;

/** An answer, or the message of the error in its place. */
final class Outcome {
  final @Nullable Answer answer;
  final @Nullable String error;

  private Outcome(@Nullable Answer answer, @Nullable String error) {
    this.answer = answer;
    this.error = error;
  }

  static Outcome of(Supplier<Answer> run) {
    try {
      return new Outcome(run.get(), null);
    } catch (RuntimeException | AssertionError | StackOverflowError | LinkageError e) {
      // Calcite reports many a limit by an assertion, and folds constants in static initializers.
      return new Outcome(null, BadInput.describe(e));
    }
  }

  /** Returns how this departs from an outcome that has an answer, or null. */
  @Nullable String difference(Outcome expected, boolean countsOnly) {
    return answer == null ? "fails: " + error : answer.difference(expected.answer, countsOnly);
  }

  /** Returns how this misses the number of rows that a script promises, or null. */
  @Nullable String fault(@Nullable Integer rows) {
    if (answer == null) {
      return "fails: " + error;
    }
    final int count = answer.rows.size();
    return rows == null || rows == count ? null : "gives " + count + " rows, not " + rows;
  }
}

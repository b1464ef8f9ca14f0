package org.apache.calcite.rel.rules.rulescript.support;

/** Abandons a match. It is routine, so it has no stack trace. */
final class Declined extends RuntimeException {
  private static final long serialVersionUID = 1L;

  Declined(String reason) {
    super(reason, null, false, false);
  }

  static void unless(boolean condition, String reason) {
    if (!condition) {
      throw new Declined(reason);
    }
  }
}

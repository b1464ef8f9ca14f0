package org.rulescript.calcite;

import org.apache.calcite.rel.rules.rulescript.support.RuleConfig;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** Collects the reasons that the rules log for declining, while it is open. */
final class Declines extends Handler implements AutoCloseable {
  final Set<String> messages = new LinkedHashSet<>();

  private final Logger logger = Logger.getLogger(RuleConfig.class.getPackage().getName());

  Declines() {
    logger.setLevel(Level.FINEST);
    logger.addHandler(this);
  }

  @Override public void publish(LogRecord record) {
    messages.add(record.getMessage());
  }

  @Override public void flush() {
  }

  @Override public void close() {
    logger.removeHandler(this);
    logger.setLevel(null);
  }
}

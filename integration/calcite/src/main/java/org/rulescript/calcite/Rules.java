package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelRule;
import org.apache.calcite.rel.rules.rulescript.RuleScriptRules;
import org.apache.calcite.rel.rules.rulescript.support.OperatorHandler;
import org.apache.calcite.rel.rules.rulescript.support.RuleConfig;

import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Chooses among the generated rules. */
final class Rules {
  private static final OperatorHandler HANDLER = new NotInHandler();

  private Rules() {
  }

  /** Returns the rules that pass a test, less those whose operators have no handler here. */
  static List<RelOptRule> where(Predicate<RuleConfig> test) {
    return RuleScriptRules.CONFIGS.stream()
        .filter(config -> config.operators().stream().allMatch(HANDLER.name()::equals))
        .filter(test)
        .map(config -> config.withHandlers(HANDLER).toRule())
        .collect(Collectors.toList());
  }

  /** Returns a rule, named as a whole or by one instance. */
  static List<RelOptRule> named(String name) {
    return where(config -> config.name().equals(name) || config.name().startsWith(name + "["));
  }

  static Set<String> names(Predicate<RuleConfig> test) {
    return where(test).stream().map(Rules::name).collect(Collectors.toCollection(TreeSet::new));
  }

  static boolean isOurs(RelOptRule rule) {
    return rule instanceof RelRule && ((RelRule<?>) rule).config instanceof RuleConfig;
  }

  static RuleConfig config(RelOptRule rule) {
    return (RuleConfig) ((RelRule<?>) rule).config;
  }

  static String name(RelOptRule rule) {
    return config(rule).name();
  }
}

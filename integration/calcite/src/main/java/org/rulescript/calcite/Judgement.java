package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.rules.rulescript.support.RuleConfig;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * Runs one query in several ways, and finds those that the rules made wrong.
 *
 * <p>Calcite has faults of its own, so there are two references: its standard program, and the
 * unoptimized plan. A run is right if it agrees with its own reference, or with the other one
 * unless a {@code -- rows} comment refutes that.
 */
final class Judgement {
  static final List<RelOptRule> NORMALIZING = Rules.where(config -> !config.isExploring());
  private static final Map<String, List<RelOptRule>> EXPLORING =
      Rules.names(RuleConfig::isExploring).stream()
          .collect(Collectors.toMap(name -> name, Rules::named, (a, b) -> a, TreeMap::new));

  /** The rules that fired, by how they were run. */
  final Map<String, Set<String>> fired = new LinkedHashMap<>();
  /** Each run that the rules made wrong or made fail. */
  final List<String> differences = new ArrayList<>();
  /** Whether the same plan gave two answers, so that only their sizes were compared. */
  boolean varies;

  private final Query query;
  private final @Nullable Integer rows;
  private final Map<Mode, Outcome> references = new EnumMap<>(Mode.class);
  private @Nullable Ties ties;

  Judgement(Query query, @Nullable Integer rows) {
    this.query = query;
    this.rows = rows;
  }

  /** Tries the normalizing rules, added and alone, and each exploring rule by itself. */
  Judgement tryAll() {
    for (Mode mode : Mode.values()) {
      tryRules(mode.toString(), "the rules", mode, NORMALIZING);
    }
    EXPLORING.forEach((name, rules) -> tryRules("by itself", name, Mode.ALONE, rules));
    return this;
  }

  /** Judges some rules, unless they neither fire nor fail. */
  void tryRules(String how, String what, Mode mode, List<RelOptRule> rules) {
    final Rewriter rewriter = new Rewriter(rules, mode);
    final Outcome outcome = Outcome.of(() -> {
      final RelNode plan = mode.prepare(query, rewriter);
      return rewriter.fired.isEmpty() ? null : query.execute(mode, plan);
    });
    if (outcome.answer != null || outcome.error != null) {
      judge("with " + what + " " + mode, mode, outcome);
    }
    fired.computeIfAbsent(how, unused -> new TreeSet<>()).addAll(rewriter.fired);
  }

  void judge(String label, Mode mode, Outcome outcome) {
    final Outcome own = reference(mode);
    if (agree(outcome, own)) {
      return;
    }
    if (outcome.answer != null && own.answer != null && ties().allow(outcome.answer, own.answer)
        && (rows == null || outcome.fault(rows) == null)) {
      return;
    }
    final Outcome other = reference(mode == Mode.ADDED ? Mode.ALONE : Mode.ADDED);
    varies |= own.answer != null && !agree(run(mode), own);
    if (agree(outcome, own) || other.fault(rows) == null && agree(outcome, other)) {
      return;
    }
    // Rules that are added to a program that is wrong already cannot be blamed.
    if (mode == Mode.ADDED && stockFault() != null) {
      return;
    }
    final Outcome expected = own.fault(rows) == null ? own : other;
    final String difference =
        expected.fault(rows) == null ? outcome.difference(expected, varies)
            : rows == null ? null
            : outcome.fault(rows);
    if (difference != null) {
      differences.add(label + " it " + difference);
    }
  }

  private Ties ties() {
    if (ties == null) {
      ties = new Ties(query);
    }
    return ties;
  }

  /** Returns whether the rows went unchecked because a limit inside the query may keep others. */
  boolean isOpen() {
    return ties != null && ties.cutInside;
  }

  private boolean agree(Outcome a, Outcome b) {
    return b.answer == null ? a.answer == null : a.difference(b, varies) == null;
  }

  Outcome reference(Mode mode) {
    return references.computeIfAbsent(mode, this::run);
  }

  private Outcome run(Mode mode) {
    return Outcome.of(() -> query.execute(mode, mode.prepare(query, rel -> rel)));
  }

  /** Returns what stock Calcite is known to get wrong by itself, or null. */
  @Nullable String stockFault() {
    final Outcome stock = reference(Mode.ADDED);
    final Outcome unoptimized = references.get(Mode.ALONE);
    if (stock.fault(rows) != null || unoptimized == null || unoptimized.fault(rows) != null
        || agree(stock, unoptimized) || ties().allow(stock.answer, unoptimized.answer)) {
      return stock.fault(rows);
    }
    varies |= !agree(run(Mode.ADDED), stock);
    return agree(stock, unoptimized) ? null
        : stock.difference(unoptimized, varies) + ", unlike its unoptimized plan";
  }

  Set<String> allFired() {
    final Set<String> names = new TreeSet<>();
    fired.values().forEach(names::addAll);
    return names;
  }
}

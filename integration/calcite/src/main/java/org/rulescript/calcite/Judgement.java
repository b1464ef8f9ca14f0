package org.rulescript.calcite;

import org.apache.calcite.plan.RelDigest;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.rules.rulescript.support.RuleConfig;
import org.apache.calcite.util.Pair;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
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
  private final Map<Pair<Mode, RelDigest>, Answer> answers = new HashMap<>();
  private @Nullable Ties ties;
  private @Nullable List<RelNode> stages;
  /** The last of the stages with a node for each window, if it has any. */
  private @Nullable RelNode windowNodes;

  Judgement(Query query, @Nullable Integer rows) {
    this.query = query;
    this.rows = rows;
  }

  /** Tries the normalizing rules, added and alone, and each exploring rule by itself. */
  Judgement tryAll() {
    for (Mode mode : Mode.values()) {
      tryRules(mode.toString(), "the rules", mode, NORMALIZING);
    }
    tryOnWindowNodes("the rules", NORMALIZING);
    EXPLORING.forEach((name, rules) -> {
      if (stages().stream().anyMatch(stage -> touches(rules, stage))) {
        tryRules("by itself", name, Mode.ALONE, rules);
      }
      tryOnWindowNodes(name, rules);
    });
    return this;
  }

  /** Returns the plans that a rule is shown by itself, as long as it has not fired. */
  private List<RelNode> stages() {
    if (stages == null) {
      final List<RelNode> shown = new ArrayList<>();
      stages = shown;
      Outcome.of(() -> {
        final RelNode last = Mode.ALONE.prepare(query, rel -> {
          shown.add(rel);
          return rel;
        });
        windowNodes = Mode.hasOver(last) ? Mode.withWindowNodes(last) : null;
        return null;
      });
    }
    return stages;
  }

  /** Returns whether rules fire or fail on a plan. */
  private static boolean touches(List<RelOptRule> rules, RelNode plan) {
    if (!hasRoot(rules, plan)) {
      return false;
    }
    try {
      return new Rewriter(rules, Mode.ALONE).apply(plan) != plan;
    } catch (RuntimeException | AssertionError | StackOverflowError e) {
      return true;
    }
  }

  private static boolean hasRoot(List<RelOptRule> rules, RelNode rel) {
    return rules.stream().anyMatch(rule -> rule.getOperand().matches(rel))
        || rel.getInputs().stream().anyMatch(input -> hasRoot(rules, input));
  }

  /** Judges some rules, unless they neither fire nor fail. */
  private void tryRules(String how, String what, Mode mode, List<RelOptRule> rules) {
    tryRules(how, "with " + what + " " + mode, mode, rules, rule -> mode.prepare(query, rule));
  }

  /** Judges some rules on Calcite's other form of a window, if the query has one. */
  void tryOnWindowNodes(String what, List<RelOptRule> rules) {
    if (!stages().isEmpty() && windowNodes != null && touches(rules, windowNodes)) {
      final String how = "on window nodes";
      tryRules(how, "with " + what + " " + how, Mode.ALONE, rules, rule -> rule.apply(windowNodes));
    }
  }

  private void tryRules(String how, String label, Mode mode, List<RelOptRule> rules,
      Function<Rewriter, RelNode> prepare) {
    final Rewriter rewriter = new Rewriter(rules, mode);
    final Outcome outcome = Outcome.of(() -> {
      final RelNode plan = prepare.apply(rewriter);
      return rewriter.fired.isEmpty() ? null : execute(mode, plan);
    });
    if (outcome.answer != null || outcome.error != null) {
      judge(label, mode, outcome);
    }
    fired.computeIfAbsent(how, unused -> new TreeSet<>()).addAll(rewriter.fired);
  }

  /** Runs a plan, unless other rules have led to the same one. */
  private Answer execute(Mode mode, RelNode plan) {
    return answers.computeIfAbsent(Pair.of(mode, plan.getRelDigest()),
        unused -> query.execute(mode, plan));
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

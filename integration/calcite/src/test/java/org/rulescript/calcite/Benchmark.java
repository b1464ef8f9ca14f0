package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelNode;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Times our rules against Calcite's, in {@code HepPlanner}, on the plans where both fire.
 *
 * <p>One of Calcite's rules may do the work of several of ours. Like is compared with like by
 * timing, on each plan, the one of ours that rewrites it. The last column times them all together,
 * so it includes those that decline.
 *
 * <p>It takes the thread's CPU time and alternates between the sides, so a busy machine will do. */
public final class Benchmark {
  private static final int WARM_UP_ROUNDS = 20;
  private static final int ROUNDS = 11;
  private static final int PLANS_PER_SAMPLE = 150;
  private static final int MAX_PLANS = 50;
  private static final double TARGET = 1.2;
  private static final String ROW = "%-46s %5d %11.1f %9.1f %6.2f %6.2f%n";
  private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

  private Benchmark() {
  }

  /** Prints a row for each pair of rules. */
  public static void main(String[] args) {
    final List<RelNode> subtrees = Counterpart.subtrees();
    final List<Race> races = new ArrayList<>();
    for (Counterpart pair : Counterpart.ALL) {
      final List<RelNode> plans =
          subtrees.stream()
              .filter(rel -> Counterpart.firesOn(pair.theirs, rel))
              .filter(rel -> Counterpart.firesOn(pair.ours, rel))
              .limit(MAX_PLANS)
              .collect(Collectors.toList());
      if (!plans.isEmpty()) {
        races.add(new Race(pair, plans));
      }
    }
    for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      for (Race race : races) {
        race.run(round);
      }
    }
    System.out.printf(Locale.ROOT, "%-46s %5s %11s %9s %6s %6s%n", "Calcite's rule", "plans",
        "Calcite, us", "ours, us", "ratio", "group");
    races.forEach(Race::print);
    final double theirs = races.stream().mapToDouble(race -> race.total(race.theirs)).sum();
    final double ours = races.stream().mapToDouble(race -> race.total(race.ours)).sum();
    final double group = races.stream().mapToDouble(race -> race.total(race.group)).sum();
    final int plans = races.stream().mapToInt(race -> race.plans.size()).sum();
    System.out.printf(Locale.ROOT, ROW, "all", plans, theirs / plans, ours / plans, ours / theirs,
        group / theirs);
    summarize("ratio", races.stream().mapToDouble(race -> race.ratio(race.ours)).toArray());
    summarize("group", races.stream().mapToDouble(race -> race.ratio(race.group)).toArray());
  }

  private static void summarize(String column, double[] ratios) {
    System.out.printf(Locale.ROOT, "%s: %d pairs, %d above %.1f; geometric mean %.2f; worst %.2f%n",
        column, ratios.length, Arrays.stream(ratios).filter(ratio -> ratio > TARGET).count(),
        TARGET, Math.exp(Arrays.stream(ratios).map(Math::log).average().orElse(0)),
        Arrays.stream(ratios).max().orElse(0));
  }

  private static double median(double[] samples) {
    return Arrays.stream(samples).sorted().toArray()[samples.length / 2];
  }

  /** The samples of one pair of rules. */
  private static final class Race {
    private final String name;
    private final List<RelNode> plans;
    private final Side theirs;
    private final Side ours;
    private final Side group;

    Race(Counterpart pair, List<RelNode> plans) {
      this.name = pair.name;
      this.plans = plans;
      this.theirs = new Side(plans, plan -> pair.theirs);
      this.ours = new Side(plans, plan -> firing(pair.ours, plan));
      final boolean isOne = pair.ours.stream().map(Rules::name).distinct().count() == 1;
      this.group = isOne ? ours : new Side(plans, plan -> pair.ours);
    }

    /** Returns the configurations of the first rule that rewrites the plan. */
    private static List<RelOptRule> firing(List<RelOptRule> rules, RelNode plan) {
      return rules.stream()
          .map(rule -> Rules.named(Rules.name(rule)))
          .filter(configurations -> Counterpart.firesOn(configurations, plan))
          .findFirst()
          .orElse(rules);
    }

    void run(int round) {
      final List<Side> sides =
          Stream.of(theirs, ours, group).distinct().collect(Collectors.toList());
      Collections.rotate(sides, round);
      sides.forEach(side -> side.run(Math.max(round, 0)));
    }

    double total(Side side) {
      return median(side.microseconds) * plans.size();
    }

    double ratio(Side side) {
      return median(
          IntStream.range(0, ROUNDS)
              .mapToDouble(i -> side.microseconds[i] / theirs.microseconds[i])
              .toArray());
    }

    void print() {
      System.out.printf(Locale.ROOT, ROW, name, plans.size(), median(theirs.microseconds),
          median(ours.microseconds), ratio(ours), ratio(group));
    }
  }

  /** A program for each plan, and their time for one plan in each round. */
  private static final class Side {
    private final List<RelNode> plans;
    private final List<HepProgram> programs = new ArrayList<>();
    private final double[] microseconds = new double[ROUNDS];

    Side(List<RelNode> plans, Function<RelNode, List<RelOptRule>> rules) {
      this.plans = plans;
      plans.forEach(plan -> programs.add(Counterpart.once(rules.apply(plan))));
    }

    void run(int round) {
      final int count = PLANS_PER_SAMPLE / plans.size() * plans.size();
      final long start = THREADS.getCurrentThreadCpuTime();
      for (int i = 0; i < count; i++) {
        final int plan = i % plans.size();
        Counterpart.run(new HepPlanner(programs.get(plan)), plans.get(plan));
      }
      microseconds[round] = (THREADS.getCurrentThreadCpuTime() - start) / 1e3 / count;
    }
  }
}

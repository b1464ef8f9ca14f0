package org.rulescript.calcite;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelNode;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Times our rules against Calcite's, in {@code HepPlanner}, on the plans where both fire.
 *
 * <p>It takes the thread's CPU time and alternates between the two, so a busy machine will do. */
public final class Benchmark {
  private static final int WARM_UP_ROUNDS = 20;
  private static final int ROUNDS = 15;
  private static final int PLANS_PER_SAMPLE = 250;
  private static final String ROW = "%-36s %5d %11.1f %9.1f %6.2f%n";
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
    System.out.printf(Locale.ROOT, "%-36s %5s %11s %9s %6s%n", "rule", "plans", "Calcite, us",
        "ours, us", "ratio");
    races.forEach(Race::print);
    final double theirs = races.stream().mapToDouble(race -> race.total(race.theirs)).sum();
    final double ours = races.stream().mapToDouble(race -> race.total(race.ours)).sum();
    final int plans = races.stream().mapToInt(race -> race.plans.size()).sum();
    System.out.printf(Locale.ROOT, ROW, "all", plans, theirs / plans, ours / plans, ours / theirs);
    System.out.printf(Locale.ROOT, "%d pairs; geometric mean %.2f; worst %.2f%n", races.size(),
        Math.exp(races.stream().mapToDouble(race -> Math.log(race.ratio())).average().orElse(0)),
        races.stream().mapToDouble(Race::ratio).max().orElse(0));
  }

  private static double median(double[] samples) {
    return Arrays.stream(samples).sorted().toArray()[samples.length / 2];
  }

  /** The samples of one pair of rules. */
  private static final class Race {
    private final Counterpart pair;
    private final List<RelNode> plans;
    private final double[] theirs = new double[ROUNDS];
    private final double[] ours = new double[ROUNDS];

    Race(Counterpart pair, List<RelNode> plans) {
      this.pair = pair;
      this.plans = plans;
    }

    void run(int round) {
      final int slot = Math.max(round, 0);
      if (round % 2 == 0) {
        theirs[slot] = microseconds(pair.theirs);
        ours[slot] = microseconds(pair.ours);
      } else {
        ours[slot] = microseconds(pair.ours);
        theirs[slot] = microseconds(pair.theirs);
      }
    }

    private double microseconds(List<RelOptRule> rules) {
      final HepProgram program = Counterpart.once(rules);
      final int count = Math.max(PLANS_PER_SAMPLE, plans.size());
      final long start = THREADS.getCurrentThreadCpuTime();
      for (int i = 0; i < count; i++) {
        Counterpart.run(new HepPlanner(program), plans.get(i % plans.size()));
      }
      return (THREADS.getCurrentThreadCpuTime() - start) / 1e3 / count;
    }

    double total(double[] samples) {
      return median(samples) * plans.size();
    }

    double ratio() {
      return median(IntStream.range(0, ROUNDS).mapToDouble(i -> ours[i] / theirs[i]).toArray());
    }

    void print() {
      System.out.printf(Locale.ROOT, ROW, pair.name, plans.size(), median(theirs), median(ours),
          ratio());
    }
  }
}

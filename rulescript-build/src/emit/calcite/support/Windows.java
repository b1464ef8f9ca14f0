package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Window;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.logical.LogicalWindow;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexWindow;
import org.apache.calcite.util.Pair;
import org.apache.calcite.util.Util;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

import static java.util.Objects.requireNonNull;

/**
 * Finds and makes windows, in both of Calcite's forms.
 *
 * <p>SQL gives a projection with {@code OVER}, from which one of Calcite's rules makes a
 * {@link Window}. A projection is itself a window if it passes on all of its input and then adds
 * calls with one partition key.
 */
final class Windows {
  private Windows() {
  }

  static boolean containsOver(List<RexNode> list) {
    for (int i = 0; i < list.size(); i++) {
      final RexNode e = list.get(i);
      if (e instanceof RexOver || e instanceof RexCall && containsOver(((RexCall) e).operands)) {
        return true;
      }
    }
    return false;
  }

  /** Returns whether a node's outermost layer is a window. */
  static boolean isWindow(RelNode rel) {
    if (!(rel instanceof LogicalProject)) {
      return rel instanceof LogicalWindow;
    }
    final List<RexNode> projects = ((Project) rel).getProjects();
    final int count = ((Project) rel).getInput().getRowType().getFieldCount();
    final RexOver first = count < projects.size() ? WindowCalls.over(projects.get(count)) : null;
    for (int i = 0; first != null && i < projects.size(); i++) {
      final RexNode e = projects.get(i);
      if (i < count ? Expressions.column(e) != i : !partitionsAlike(WindowCalls.over(e), first)) {
        return false;
      }
    }
    return first != null;
  }

  private static boolean partitionsAlike(@Nullable RexOver call, RexOver other) {
    return call != null && partitionKey(call).equals(partitionKey(other));
  }

  private static Set<RexNode> partitionKey(RexOver call) {
    return ImmutableSet.copyOf(call.getWindow().partitionKeys);
  }

  /** Moves the calls of a projection into windows below it. */
  static RelNode unfold(Project project) {
    if (!containsOver(project.getProjects()) || isWindow(project)) {
      return project;
    }
    final RexBuilder rexBuilder = project.getCluster().getRexBuilder();
    final Map<Set<RexNode>, Set<RexNode>> partitions = new LinkedHashMap<>();
    for (RexNode expression : project.getProjects()) {
      if (!collect(expression, partitions)) {
        return project;
      }
    }
    RelNode input = project.getInput();
    final List<RexNode> fields = new ArrayList<>(rexBuilder.identityProjects(input.getRowType()));
    for (Set<RexNode> calls : partitions.values()) {
      final List<RexNode> projects =
          new ArrayList<>(rexBuilder.identityProjects(input.getRowType()));
      projects.addAll(calls);
      fields.addAll(calls);
      final List<@Nullable String> names = new ArrayList<>(input.getRowType().getFieldNames());
      names.addAll(Collections.nCopies(calls.size(), null));
      input = LogicalProject.create(input, ImmutableList.of(), projects, names, ImmutableSet.of());
    }
    final List<RexNode> projects = new ArrayList<>(project.getProjects());
    projects.replaceAll(expression ->
        Expressions.replace(rexBuilder, expression, e ->
            WindowCalls.over(e) == null ? null : new RexInputRef(fields.indexOf(e), e.getType())));
    return project.copy(project.getTraitSet(), input, projects, project.getRowType());
  }

  /** Adds the calls in an expression, and returns whether it is safe to take them out. */
  private static boolean collect(RexNode e, Map<Set<RexNode>, Set<RexNode>> partitions) {
    final RexOver over = WindowCalls.over(e);
    if (over == null) {
      return (e.getClass() == RexCall.class || !RexOver.containsOver(e))
          && Expressions.operands(e).stream().allMatch(operand -> collect(operand, partitions));
    }
    partitions.computeIfAbsent(partitionKey(over), key -> new LinkedHashSet<>()).add(e);
    return reads(over).stream().allMatch(r -> Hazards.isFunctionOfRow(r, ImmutableSet.of()));
  }

  private static List<RexNode> reads(RexOver over) {
    final RexWindow window = over.getWindow();
    return Selection.concat(over.operands, window.partitionKeys, Pair.left(window.orderKeys));
  }

  /** Merges expressions with the window that they read, or returns null if that nests calls. */
  static @Nullable List<RexNode> fold(List<RexNode> projects, Project window) {
    final List<RexNode> merged = RelOptUtil.pushPastProject(projects, window);
    return merged.stream().anyMatch(Windows::nests) ? null : merged;
  }

  private static boolean nests(RexNode e) {
    return e instanceof RexOver ? containsOver(reads((RexOver) e))
        : Expressions.operands(e).stream().anyMatch(Windows::nests);
  }

  /** Returns a window without its last groups, which share a partition key. */
  static RelNode belowLastPartition(Window window) {
    final List<Window.Group> groups = Util.skipLast(window.groups, lastPartition(window).size());
    if (groups.isEmpty()) {
      return window.getInput();
    }
    final int count =
        window.getInput().getRowType().getFieldCount()
            + groups.stream().mapToInt(group -> group.aggCalls.size()).sum();
    final RelDataType rowType =
        window.getCluster().getTypeFactory()
            .createStructType(window.getRowType().getFieldList().subList(0, count));
    return new LogicalWindow(window.getCluster(), window.getTraitSet(), window.getInput(),
        window.constants, rowType, groups);
  }

  private static List<Window.Group> lastPartition(Window window) {
    int start = window.groups.size() - 1;
    while (start > 0 && window.groups.get(start - 1).keys.equals(window.groups.get(start).keys)) {
      start--;
    }
    return Util.skip(window.groups, start);
  }

  /** Returns the partition key of a node's outermost window. */
  static List<RexNode> partition(RelNode rel) {
    if (rel instanceof Window) {
      final RelDataType rowType = rel.getRowType();
      return Util.transform(Util.last(((Window) rel).groups).keys.asList(),
          field -> RexInputRef.of(field, rowType));
    }
    final RexOver last = WindowCalls.over(Util.last(((Project) rel).getProjects()));
    return requireNonNull(last, "last").getWindow().partitionKeys;
  }

  /** Returns the call behind a field that a window adds. */
  static RexNode call(RelNode rel, int field) {
    if (rel instanceof Project) {
      return WindowCalls.read(((Project) rel).getProjects().get(field));
    }
    final Window window = (Window) rel;
    int index = field - window.getInput().getRowType().getFieldCount();
    int group = 0;
    while (index >= window.groups.get(group).aggCalls.size()) {
      index -= window.groups.get(group++).aggCalls.size();
    }
    return WindowCalls.read(window, window.groups.get(group), index);
  }
}

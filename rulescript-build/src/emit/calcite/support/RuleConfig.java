package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleOperand;
import org.apache.calcite.plan.RelRule;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.tools.RelBuilderFactory;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

/** The configuration of a generated rule. It is immutable. */
public final class RuleConfig implements RelRule.Config {
  private final String name;
  private final Function<RuleConfig, RelOptRule> constructor;
  private @Nullable String description;
  private RelBuilderFactory relBuilderFactory = RelFactories.LOGICAL_BUILDER;
  private RelRule.OperandTransform operandSupplier = b -> b.operand(RelNode.class).anyInputs();
  private List<String> operators = ImmutableList.of();
  private List<OperatorHandler> handlers = ImmutableList.of();
  private boolean exploring;
  /** Null unless this is the variant that looks through projections. */
  private @Nullable RelOptRuleOperand pattern;

  private RuleConfig(String name, Function<RuleConfig, RelOptRule> constructor) {
    this.name = name;
    this.constructor = constructor;
  }

  /** Creates the configuration of a normalizing rule. */
  public static RuleConfig of(String name, Function<RuleConfig, RelOptRule> constructor) {
    // A planner refuses two rules of one description, and Calcite has many of these names.
    return new RuleConfig(name, constructor).withDescription("RuleScript:" + name);
  }

  /** Creates the wanted rules for which all handlers are given.
   *
   * @throws IllegalArgumentException if no rule at all uses one of the handlers
   */
  public static List<RelOptRule> toRules(List<RuleConfig> configs, Predicate<RuleConfig> wanted,
      OperatorHandler... handlers) {
    final Set<String> handled = new HashSet<>();
    for (OperatorHandler handler : handlers) {
      if (configs.stream().noneMatch(config -> config.operators.contains(handler.name()))) {
        throw new IllegalArgumentException("No rule uses the operator " + handler.name());
      }
      handled.add(handler.name());
    }
    final ImmutableList.Builder<RelOptRule> rules = ImmutableList.builder();
    for (RuleConfig config : configs) {
      if (wanted.test(config) && handled.containsAll(config.operators)) {
        rules.add(config.withHandlers(handlers).toRule());
      }
    }
    return rules.build();
  }

  private RuleConfig with(Consumer<RuleConfig> change) {
    final RuleConfig copy = new RuleConfig(name, constructor);
    copy.description = description;
    copy.relBuilderFactory = relBuilderFactory;
    copy.operandSupplier = operandSupplier;
    copy.operators = operators;
    copy.handlers = handlers;
    copy.exploring = exploring;
    copy.pattern = pattern;
    change.accept(copy);
    return copy;
  }

  /** Creates the rule.
   *
   * @throws IllegalArgumentException if one of its operators has no handler
   */
  @Override public RelOptRule toRule() {
    operators.forEach(this::handler);
    return constructor.apply(this);
  }

  /** Returns the rule's name in its source, such as {@code UnionMerge[Union]}. */
  public String name() {
    return name;
  }

  /** Returns whether the rule only offers an alternative to a cost-based search. */
  public boolean isExploring() {
    return exploring;
  }

  /** Sets {@link #isExploring()}. */
  public RuleConfig withExploring(boolean exploring) {
    return with(copy -> copy.exploring = exploring);
  }

  /** Returns the names of the user's operators that the rule matches or builds. */
  public List<String> operators() {
    return operators;
  }

  /** Sets {@link #operators()}. */
  public RuleConfig withOperators(String... operators) {
    return with(copy -> copy.operators = ImmutableList.copyOf(operators));
  }

  /** Sets the handlers of the user's operators. */
  public RuleConfig withHandlers(OperatorHandler... handlers) {
    return with(copy -> copy.handlers = ImmutableList.copyOf(handlers));
  }

  OperatorHandler handler(String operator) {
    for (OperatorHandler handler : handlers) {
      if (handler.name().equals(operator)) {
        return handler;
      }
    }
    throw new IllegalArgumentException(name + " needs a handler for the operator " + operator);
  }

  /** Returns the variant that matches only where projections stand between the pattern's nodes.
   * No one tree of operands can describe both. */
  public RuleConfig throughProjections(RelRule.OperandTransform transform) {
    return with(copy -> copy.pattern = constructor.apply(this).getOperand())
        .withOperandSupplier(transform)
        .withDescription(description + ":project");
  }

  boolean looksThroughProjections() {
    return pattern != null;
  }

  /** Rules out, at less cost than a match that declines, what the operands cannot. */
  boolean couldMatch(RelNode root) {
    return pattern == null || hasInputs(pattern, root);
  }

  private static boolean hasInputs(RelOptRuleOperand operand, RelNode rel) {
    for (RelOptRuleOperand child : operand.getChildOperands()) {
      boolean found = false;
      for (RelNode input : rel.getInputs()) {
        found = found || leadsTo(child, input);
      }
      if (!found) {
        return false;
      }
    }
    return true;
  }

  private static boolean leadsTo(RelOptRuleOperand operand, RelNode input) {
    if (input instanceof RelSubset) {
      return true;
    }
    final RelNode rel = Plans.strip(input);
    return operand.matches(rel) && hasInputs(operand, rel)
        || rel instanceof Project && leadsTo(operand, rel.getInput(0));
  }

  @Override public RelBuilderFactory relBuilderFactory() {
    return relBuilderFactory;
  }

  @Override public RuleConfig withRelBuilderFactory(RelBuilderFactory factory) {
    return with(copy -> copy.relBuilderFactory = factory);
  }

  @Override public @Nullable String description() {
    return description;
  }

  @Override public RuleConfig withDescription(@Nullable String description) {
    return with(copy -> copy.description = description);
  }

  @Override public RelRule.OperandTransform operandSupplier() {
    return operandSupplier;
  }

  @Override public RuleConfig withOperandSupplier(RelRule.OperandTransform transform) {
    return with(copy -> copy.operandSupplier = transform);
  }
}

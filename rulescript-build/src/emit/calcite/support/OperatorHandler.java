package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.tools.RelBuilder;

import com.google.common.collect.ImmutableList;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.List;

/**
 * Tells the rules how Calcite represents an operator that a rule file defines.
 *
 * <p>A handler is trusted: what it matches and builds must mean what the definition says.
 *
 * <p>The operator's plans are its inputs, and its other parameters are its arguments, each in the
 * order of the definition. An argument is a list of expressions, one for each of its columns. Like
 * a join's condition, they read the fields of all inputs, one input after another.
 */
public interface OperatorHandler {
  /** Returns the operator's name in the rule file. */
  String name();

  /** Takes a node apart, or returns null if it is not this operator. */
  @Nullable Call match(RelNode rel);

  /** Builds the operator, or returns null to leave the plan alone. */
  @Nullable RelNode build(RelBuilder builder, Call call);

  /** The operands of one use of an operator. */
  final class Call {
    public final List<RelNode> inputs;
    public final List<List<RexNode>> arguments;

    /** Creates a Call. */
    public Call(List<RelNode> inputs, List<List<RexNode>> arguments) {
      this.inputs = ImmutableList.copyOf(inputs);
      this.arguments = ImmutableList.copyOf(arguments);
    }
  }
}

package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;

import org.checkerframework.checker.nullness.qual.Nullable;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** What a function symbol is bound to: expressions with holes for arguments. */
public final class Lambda {
  /** How many nodes a substitution may add, as in {@code RelBuilder.Config#bloat}. Without a
   * limit, merging a stack of projections takes exponential space. */
  private static final int BLOAT = 100;

  private final RexBuilder rexBuilder;
  private final List<RexNode> body;
  private final List<RexNode> parameters;
  private final Lookup holes;

  Lambda(RexBuilder rexBuilder, List<RexNode> body, List<RexNode> parameters) {
    this.rexBuilder = rexBuilder;
    this.body = body;
    this.parameters = parameters;
    this.holes = new Lookup(parameters);
    for (int i = 0; i < body.size() && body != parameters; i++) {
      Declined.unless(holes.covers(body.get(i)), "an expression reads more than its arguments");
    }
  }

  /** Returns the body, with these arguments in its holes. */
  public List<RexNode> apply(List<RexNode> arguments) {
    Declined.unless(arguments.size() == parameters.size(), "arguments have another width");
    if (arguments == parameters) {
      return body;
    }
    final List<RexNode> result = new ArrayList<>(body.size());
    final Function<RexNode, @Nullable RexNode> fill = e -> argumentFor(e, arguments);
    for (int i = 0; i < body.size(); i++) {
      result.add(Expressions.replace(rexBuilder, body.get(i), fill));
    }
    final int size = size(result);
    Declined.unless(size <= BLOAT || size <= size(body) + size(arguments) + BLOAT,
        "an expression would grow too much");
    return result;
  }

  private @Nullable RexNode argumentFor(RexNode e, List<RexNode> arguments) {
    final int hole = holes.find(e);
    // A constant stays, since many operators insist on a literal.
    if (hole < 0 || !Expressions.readsColumn(e)) {
      return null;
    }
    return Types.widen(rexBuilder, arguments.get(hole), e.getType());
  }

  private static int size(List<RexNode> list) {
    int size = 0;
    for (RexNode e : list) {
      size += e.nodeCount();
    }
    return size;
  }
}

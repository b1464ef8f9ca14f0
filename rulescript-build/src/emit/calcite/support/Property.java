package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlTypeUtil;

import java.util.List;

/** Something that a proof assumed of a list of expressions. */
public enum Property {
  /** It has no expression. */
  EMPTY("something is left that the pattern does not match"),
  /** It has at least one. */
  NOT_EMPTY("a part of the pattern matches nothing"),
  /** It has exactly one. */
  SINGLE("a value is not one column"),
  /** It is one truth value. */
  BOOL("a value is not one truth value"),
  /** It is one exact number. */
  NUM("a value is not one exact number"),
  /** In each one's type, values that compare equal cannot be told apart. */
  SUBSTITUTABLE("equal values of a type can be told apart"),
  /** None can fail, on any row. */
  INFALLIBLE("an expression that can fail would see new rows");

  final String complaint;

  Property(String complaint) {
    this.complaint = complaint;
  }

  boolean holdsFor(List<RexNode> list) {
    switch (this) {
    case EMPTY:
      return list.isEmpty();
    case NOT_EMPTY:
      return !list.isEmpty();
    case SINGLE:
      return list.size() == 1;
    case BOOL:
      return list.size() == 1 && SqlTypeUtil.isBoolean(list.get(0).getType());
    case NUM:
      return list.size() == 1 && SqlTypeUtil.isExactNumeric(list.get(0).getType());
    case SUBSTITUTABLE:
      return Selection.keep(list, e -> !Types.isSubstitutable(e.getType())).isEmpty();
    case INFALLIBLE:
      return Selection.keep(list, Hazards::canFail).isEmpty();
    default:
      throw new AssertionError(this);
    }
  }
}

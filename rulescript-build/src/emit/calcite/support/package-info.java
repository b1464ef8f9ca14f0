/**
 * The steps that generated rules are made of. Nothing here knows any one rule.
 *
 * <p>A rule first tests nodes. Then each column gets a number, and from there on a
 * {@code RexInputRef} holds that number in place of a position, so that an expression keeps its
 * meaning wherever it is moved. Numbers become positions again when a node is built. Any step may
 * decline, which leaves the plan alone.
 *
 * <p>Only {@code RuleConfig}, {@code OperatorHandler} and {@code AggregateExpression} are meant
 * for code that is not generated.
 */
package org.apache.calcite.rel.rules.rulescript.support;

/**
 * Planner rules that RuleScript has proved correct.
 *
 * <p>{@code RuleScriptRules} lists them.
 */
package org.apache.calcite.rel.rules.rulescript;

/** Runs the generated rules in Calcite, and compares the answers with and without them. */
package org.rulescript.calcite;

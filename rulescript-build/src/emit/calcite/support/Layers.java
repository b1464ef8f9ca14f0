package org.apache.calcite.rel.rules.rulescript.support;

import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.Window;
import org.apache.calcite.rel.logical.LogicalSort;
import org.apache.calcite.rel.logical.LogicalWindow;
import org.apache.calcite.rex.RexNode;

import com.google.common.collect.ImmutableList;

import java.util.ArrayList;
import java.util.List;

/**
 * Sees a node that does the work of several operators as a stack of nodes, one for each.
 *
 * <p>A sort is a limit over an offset over a sort. A projection with {@code OVER} is a projection
 * over a window for each partition key. The inner layers are nodes that no planner knows of.
 */
final class Layers {
  private Layers() {
  }

  /** Returns the node in a form whose outermost layer is one operator. */
  static RelNode unfold(RelNode rel) {
    return Kind.PROJECT.test(rel) ? Windows.unfold((Project) rel) : rel;
  }

  /** Returns the inputs of the outermost layer. */
  static List<RelNode> inputs(RelNode rel) {
    if (rel instanceof LogicalSort) {
      final Sort sort = (Sort) rel;
      final RexNode offset = sort.fetch == null ? null : sort.offset;
      final boolean slices = sort.fetch != null || sort.offset != null;
      if (slices && (offset != null || !sort.collation.getKeys().isEmpty())) {
        return ImmutableList.of(
            sort.copy(sort.getTraitSet(), sort.getInput(), sort.collation, offset, null));
      }
    } else if (rel instanceof LogicalWindow) {
      return ImmutableList.of(Windows.belowLastPartition((Window) rel));
    }
    return rel.getInputs();
  }

  /** Returns the layers that a rule may start at, the outermost first. */
  static List<RelNode> of(RelNode rel) {
    final List<RelNode> layers = new ArrayList<>();
    RelNode layer = unfold(rel);
    do {
      layers.add(layer);
      layer = inputs(layer).get(0);
    } while (layer != rel.getInput(0) && !(layer instanceof Window));
    return layers;
  }

  /** Puts an outer layer back on top of what replaces the layers below it. */
  static RelNode restore(Nodes nodes, RelNode layer, RelNode input) {
    if (layer instanceof Sort) {
      final Sort sort = (Sort) layer;
      return Sorts.slice(input, sort.fetch == null ? sort.offset : null, sort.fetch);
    }
    return nodes.project(input, ((Project) layer).getProjects(), layer.getRowType());
  }
}

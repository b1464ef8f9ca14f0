//! Draws rules in Graphviz's language.

use rulescript_build::RuleReport;
use rulescript_build::ir::Rule;

use super::tree::Tree;

const STYLE: &str = r##"  graph [fontname="Helvetica", bgcolor=white, style=rounded, color=gray, ordering=out, ranksep=0.3, pad=0.1];
  node [fontname="Helvetica", fontsize=12, shape=box, style="rounded,filled", fillcolor="#e8f0fe", color="#5b7db1"];
  edge [dir=back, arrowsize=0.6, color="#666666"];
"##;

/// One graph, with the instances side by side.
pub fn graph(instances: &[(&RuleReport, &Rule)]) -> String {
    let mut graph = Graph::default();
    for (report, rule) in instances {
        let mut title = format!("<b>{}</b>: {}", escape(&rule.name), report.verdict());
        for constraint in &rule.written.constraints {
            title += &format!("<br/>where {}", code(&rule.show(constraint).to_string()));
        }
        // Hanging both sides from the title keeps them in order.
        let top = graph.next_id();
        graph.text += &format!("  n{top} [label=<{title}>, shape=plain, style=solid];\n");
        for (side, plan) in [("from", &rule.written.from), ("to", &rule.written.to)] {
            graph.text += &format!("  subgraph cluster_{side}_{top} {{\n    label={side};\n");
            let root = graph.tree(&Tree::of(rule, plan));
            graph.text += &format!("  }}\n  n{top} -> n{root} [style=invis];\n");
        }
    }
    format!("digraph rule {{\n{STYLE}{}}}", graph.text)
}

fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    text.replace('>', "&gt;").replace('|', "&#124;")
}

fn code(text: &str) -> String {
    format!(r#"<font face="Courier">{}</font>"#, escape(text))
}

#[derive(Default)]
struct Graph {
    text: String,
    ids: usize,
}

impl Graph {
    fn next_id(&mut self) -> usize {
        self.ids += 1;
        self.ids
    }

    /// Draws a tree, and gives its root.
    fn tree(&mut self, tree: &Tree) -> usize {
        let id = self.next_id();
        let mut label = format!("<b>{}</b>", escape(&tree.name));
        for argument in &tree.arguments {
            label += &format!("<br/>{}", code(argument));
        }
        let shape = match tree.is_symbol {
            true => ", shape=ellipse, fillcolor=white, height=0.4",
            false => "",
        };
        self.text += &format!("    n{id} [label=<{label}>{shape}];\n");
        for input in &tree.inputs {
            let input = self.tree(input);
            self.text += &format!("    n{id} -> n{input};\n");
        }
        id
    }
}

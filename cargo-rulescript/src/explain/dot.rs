//! Draws rules in Graphviz's language.

use rulescript_build::RuleReport;
use rulescript_build::ir::Rule;

use super::tree::Tree;

const STYLE: &str = r##"  graph [fontname="Helvetica", bgcolor=white, ordering=out, ranksep=0.3, pad=0.1];
  node [fontname="Helvetica", fontsize=12, shape=box, style="rounded,filled", fillcolor="#e8f0fe", color="#5b7db1"];
  edge [dir=back, arrowsize=0.6, color="#666666"];
"##;

/// One graph, with a frame for each instance.
pub fn graph(instances: &[(&RuleReport, &Rule)]) -> String {
    let mut graph = Graph::default();
    for (report, rule) in instances {
        let mut title = format!("<b>{}</b>: {}", escape(&rule.name), report.verdict());
        for constraint in &rule.written.constraints {
            title += &format!("<br/>where {}", code(&rule.show(constraint).to_string()));
        }
        graph.open(&title, "white");
        for (side, plan) in [("from", &rule.written.from), ("to", &rule.written.to)] {
            graph.open(side, "gray");
            graph.tree(&Tree::of(rule, plan));
            graph.text += "  }\n";
        }
        graph.text += "  }\n";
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

    fn open(&mut self, label: &str, color: &str) {
        let id = self.next_id();
        self.text += &format!(
            "  subgraph cluster_{id} {{\n    label=<{label}>; style=rounded; color={color};\n"
        );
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

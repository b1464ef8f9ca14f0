//! Errors that point into a rule file.

use std::fmt;

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};

use crate::source::Span;
use crate::{Location, limits};

/// The most bytes of a message, and of the source shown with it.
const BRIEF: usize = 600;

/// A mistake in a rule file. It displays with a snippet of the source.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    span: Span,
    message: String,
    help: Option<String>,
    /// Another place that bears on it, with its label.
    related: Option<Box<(Span, String)>>,
}

fn brief(mut text: String) -> String {
    if text.len() > BRIEF {
        text.replace_range(text.floor_char_boundary(BRIEF).., "...");
    }
    text
}

impl Diagnostic {
    pub(crate) fn new(span: &Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            span: span.clone(),
            message: brief(message.into()),
            help: None,
            related: None,
        }
    }

    pub(crate) fn help(self, help: impl Into<Option<String>>) -> Diagnostic {
        Diagnostic {
            help: help.into().map(brief),
            ..self
        }
    }

    pub(crate) fn related(self, span: &Span, label: impl Into<String>) -> Diagnostic {
        Diagnostic {
            related: Some(Box::new((span.clone(), label.into()))),
            ..self
        }
    }

    pub(crate) fn offset(&self) -> usize {
        self.span.bytes.start
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// How it might be put right.
    pub fn suggestion(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// Where it is wrong.
    pub fn location(&self) -> Location {
        self.span.location()
    }
}

/// The text of each diagnostic, up to a number that anyone would read.
pub(crate) fn paragraphs(diagnostics: &[Diagnostic]) -> Vec<String> {
    let (shown, rest) = diagnostics.split_at(diagnostics.len().min(limits::DIAGNOSTICS_SHOWN));
    let more = (!rest.is_empty()).then(|| format!("error: and {} more", rest.len()));
    let shown = shown.iter().map(Diagnostic::to_string);
    shown.chain(more).collect()
}

impl PartialEq for Diagnostic {
    fn eq(&self, other: &Diagnostic) -> bool {
        self.message == other.message
            && self.span.bytes == other.span.bytes
            && self.span.source.path == other.span.source.path
    }
}

/// The lines that a span is on, or just its place if it is far into an enormous line.
fn excerpt<'a>(span: &'a Span, kind: AnnotationKind, label: Option<&'a str>) -> Element<'a> {
    let (source, path) = (&span.source, span.source.path.to_string_lossy());
    let (line, line_start) = source.line_at(span.bytes.start);
    let text = &source.text[line_start..];
    let start = span.bytes.start - line_start;
    if start > BRIEF {
        let column = text[..start].chars().count() + 1;
        return Origin::path(path).line(line).char_column(column).into();
    }
    let text = &text[..text.floor_char_boundary(start + BRIEF)];
    let end = text.len().min(span.bytes.end - line_start);
    let snippet = Snippet::source(text).line_start(line).path(path);
    snippet
        .annotation(kind.span(start..end).label(label))
        .into()
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let related = self.related.as_deref();
        let report = Level::ERROR
            .primary_title(&self.message)
            .element(excerpt(&self.span, AnnotationKind::Primary, None))
            .elements(related.map(|(at, label)| excerpt(at, AnnotationKind::Context, Some(label))))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        f.write_str(&Renderer::plain().render(&[report]))
    }
}

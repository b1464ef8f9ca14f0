//! Errors that point into a rule file.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::Location;
use crate::source::Span;

/// A mistake in a rule file. It displays with a snippet of the source.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    span: Span,
    message: String,
    help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(span: &Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            span: span.clone(),
            message: message.into(),
            help: None,
        }
    }

    pub(crate) fn help(self, help: impl Into<Option<String>>) -> Diagnostic {
        Diagnostic {
            help: help.into(),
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

    /// Where it is wrong.
    pub fn location(&self) -> Location {
        self.span.location()
    }
}

impl PartialEq for Diagnostic {
    fn eq(&self, other: &Diagnostic) -> bool {
        self.message == other.message
            && self.span.bytes == other.span.bytes
            && self.span.source.path == other.span.source.path
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = &self.span.source;
        let snippet = Snippet::source(source.text.as_str())
            .path(source.path.to_string_lossy())
            .annotation(AnnotationKind::Primary.span(self.span.bytes.clone()));
        let report = Level::ERROR
            .primary_title(&self.message)
            .element(snippet)
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        f.write_str(&Renderer::plain().render(&[report]))
    }
}

//! What became of each rule in a directory.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::check::Checked;
use crate::diagnostic::paragraphs;
use crate::ir::Rule;
use crate::prove::{self, Outcome, ProvedRule, Verdict};
use crate::{Diagnostic, Error, Location};

/// The verdicts on a rule directory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Every rule instance, in source order.
    pub rules: Vec<RuleReport>,
    /// Why rules or operators are invalid.
    pub errors: Vec<Diagnostic>,
}

/// The verdict on one rule instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleReport {
    /// The instance's name.
    pub name: String,
    /// Where the rule is.
    pub location: Location,
    /// What the prover found. An invalid rule never reaches it.
    pub outcome: Option<Outcome>,
    /// The rule with its types, unless it is invalid.
    pub rule: Option<Arc<Rule>>,
}

/// How far the prover has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The instance that was decided last, if any is yet.
    pub latest: Option<&'a str>,
    /// How many are decided.
    pub done: usize,
    /// How many there are to decide.
    pub total: usize,
}

impl Report {
    pub(crate) fn prove(
        checked: Checked,
        options: &prove::Options,
        on_progress: impl Fn(Progress) + Sync,
    ) -> Result<Report, Error> {
        let (mut rules, mut valid, mut indices) = (Vec::new(), Vec::new(), Vec::new());
        for instance in checked.instances {
            let (name, location) = match instance {
                Err(invalid) => (invalid.name, invalid.location),
                Ok(rule) => {
                    let identity = (rule.name.clone(), rule.location.clone());
                    indices.push(rules.len());
                    valid.push(rule);
                    identity
                }
            };
            rules.push(RuleReport {
                name,
                location,
                outcome: None,
                rule: None,
            });
        }
        let (decided, total) = (AtomicUsize::new(0), valid.len());
        let tell = |latest: Option<&str>, done| {
            on_progress(Progress {
                latest,
                done,
                total,
            })
        };
        let on_done = |rule: &Rule| tell(Some(&rule.name), decided.fetch_add(1, Relaxed) + 1);
        tell(None, 0);
        let smt_directory = options.emit_smt.as_deref().unwrap_or(Path::new(""));
        let outcomes =
            prove::prove_observed(&valid, options, &on_done).map_err(Error::io(smt_directory))?;
        for ((index, rule), outcome) in indices.into_iter().zip(valid).zip(outcomes) {
            rules[index].outcome = Some(outcome);
            rules[index].rule = Some(Arc::new(rule));
        }
        warn_of_loops(&mut rules);
        Ok(Report {
            rules,
            errors: checked.errors,
        })
    }

    /// The rules, if all are proved. Otherwise the error says all that is wrong.
    pub fn proved(&self) -> Result<Vec<ProvedRule>, Error> {
        let invalid = paragraphs(&self.errors).into_iter();
        let problems: Vec<String> = invalid
            .chain(self.rules.iter().filter_map(RuleReport::problem))
            .collect();
        if !problems.is_empty() {
            return Err(Error::NotProved(problems));
        }
        Ok(self
            .rules
            .iter()
            .filter_map(RuleReport::proved)
            .cloned()
            .collect())
    }
}

fn warn_of_loops(rules: &mut [RuleReport]) {
    let (indices, proved): (Vec<usize>, Vec<_>) = (rules.iter().enumerate())
        .filter_map(|(index, rule)| Some((index, rule.proved()?)))
        .unzip();
    for (position, warning) in crate::loops::warnings(&proved) {
        if let Some(outcome) = &mut rules[indices[position]].outcome {
            outcome.warnings.push(warning);
        }
    }
}

impl RuleReport {
    /// `proved`, `refuted`, `unknown`, `vacuous` or `invalid`.
    pub fn verdict(&self) -> &'static str {
        match self.outcome.as_ref().map(|outcome| &outcome.verdict) {
            Some(Verdict::Proved(_)) => "proved",
            Some(Verdict::Refuted { .. }) => "refuted",
            Some(Verdict::Unknown(_)) => "unknown",
            Some(Verdict::Vacuous) => "vacuous",
            None => "invalid",
        }
    }

    /// The rule, if it is proved.
    pub fn proved(&self) -> Option<&ProvedRule> {
        match &self.outcome.as_ref()?.verdict {
            Verdict::Proved(rule) => Some(rule),
            _ => None,
        }
    }

    /// What the author could improve in a proved rule.
    pub fn warnings(&self) -> &[String] {
        self.outcome
            .as_ref()
            .map_or(&[], |outcome| &outcome.warnings)
    }

    /// Why a valid rule is not proved: the counterexample and any advice, or the reason.
    pub fn details(&self) -> Option<String> {
        Some(match &self.outcome.as_ref()?.verdict {
            Verdict::Proved(_) => return None,
            Verdict::Refuted {
                counterexample,
                suggestion,
            } => {
                let help = suggestion
                    .iter()
                    .map(|constraint| format!("\n\nhelp: it is proved with `where {constraint}`"));
                counterexample.to_string().trim_end().to_owned() + &help.collect::<String>()
            }
            Verdict::Unknown(reason) => reason.clone(),
            Verdict::Vacuous => {
                "its constraints contradict each other, so it could never fire".to_owned()
            }
        })
    }

    /// The error message for a valid rule that is not proved.
    pub fn problem(&self) -> Option<String> {
        let details = self.details()?;
        let lines = details.lines().map(|line| format!("    {line}"));
        let lines = Vec::from_iter(lines.map(|line| line.trim_end().to_owned()));
        let verdict = match self.verdict() {
            "unknown" => "unknown: it is neither proved nor refuted",
            verdict => verdict,
        };
        Some(format!(
            "error: rule `{}` is {verdict}\n --> {}\n\n{}",
            self.name,
            self.location,
            lines.join("\n")
        ))
    }
}

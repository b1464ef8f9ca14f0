//! What became of each rule in a directory.

use std::path::Path;

use crate::check::Checked;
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
}

impl Report {
    pub(crate) fn prove(checked: Checked, options: &prove::Options) -> Result<Report, Error> {
        let (mut rules, mut valid) = (Vec::new(), Vec::new());
        for instance in checked.instances {
            let (name, location) = match instance {
                Err(invalid) => (invalid.name, invalid.location),
                Ok(rule) => {
                    let identity = (rule.name.clone(), rule.location.clone());
                    valid.push((rules.len(), rule));
                    identity
                }
            };
            rules.push(RuleReport {
                name,
                location,
                outcome: None,
            });
        }
        let (indices, valid): (Vec<usize>, Vec<_>) = valid.into_iter().unzip();
        let smt_directory = options.emit_smt.as_deref().unwrap_or(Path::new(""));
        let outcomes = prove::prove_all(&valid, options).map_err(Error::io(smt_directory))?;
        for (index, outcome) in indices.into_iter().zip(outcomes) {
            rules[index].outcome = Some(outcome);
        }
        let (indices, proved): (Vec<usize>, Vec<_>) = (rules.iter().enumerate())
            .filter_map(|(index, rule)| Some((index, rule.proved()?)))
            .unzip();
        for (position, warning) in crate::loops::warnings(&proved) {
            if let Some(outcome) = &mut rules[indices[position]].outcome {
                outcome.warnings.push(warning);
            }
        }
        Ok(Report {
            rules,
            errors: checked.errors,
        })
    }

    /// The rules, if all are proved. Otherwise the error says all that is wrong.
    pub fn proved(&self) -> Result<Vec<ProvedRule>, Error> {
        let invalid = self.errors.iter().map(Diagnostic::to_string);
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

    /// The error message for a valid rule that is not proved.
    pub fn problem(&self) -> Option<String> {
        let (headline, details) = match &self.outcome.as_ref()?.verdict {
            Verdict::Proved(_) => return None,
            Verdict::Refuted {
                counterexample,
                suggestion,
            } => {
                let help = suggestion
                    .iter()
                    .map(|constraint| format!("\n\nhelp: it is proved with `where {constraint}`"));
                (
                    "is refuted",
                    counterexample.to_string().trim_end().to_owned() + &help.collect::<String>(),
                )
            }
            Verdict::Unknown(reason) => (
                "is unknown: it is neither proved nor refuted",
                reason.clone(),
            ),
            Verdict::Vacuous => (
                "is vacuous",
                "its constraints contradict each other, so it could never fire".to_owned(),
            ),
        };
        let details: Vec<String> = details
            .lines()
            .map(|line| format!("    {line}").trim_end().to_owned())
            .collect();
        Some(format!(
            "error: rule `{}` {headline}\n --> {}\n\n{}",
            self.name,
            self.location,
            details.join("\n")
        ))
    }
}

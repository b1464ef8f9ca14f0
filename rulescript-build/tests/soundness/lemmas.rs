//! A property test for each lemma about order: among random rules of its shape, some of which meet
//! its conditions, those that are proved survive every way to break ties.

use std::collections::HashSet;

use fastrand::Rng;

use crate::setting;
use crate::sketch::{Phrase, Sketch};
use crate::verdict::{Tally, Verdict, judge, testable, with_prover};

#[derive(Clone, Copy, Debug)]
pub enum Lemma {
    MergeCuts,
    RefineKey,
    IdleCut,
    PushLimit,
    PullLimit,
    LiftCut,
    FirstRow,
    PickAnyRows,
    PairChoices,
    RepeatedChoices,
    Existence,
}

/// The phrases that each `<name>` may stand for. Every plan has rows of one type, and `$` is its input.
const GRAMMAR: &[(&str, &[&str])] = &[
    (
        "count",
        &["N()", "N()", "N()", "M()", "N() + M()", "0", "1", "1", "2"],
    ),
    (
        "end",
        &[
            "N()",
            "N()",
            "N()",
            "N() + M()",
            "N() + M()",
            "N() + 1",
            "1",
            "2",
        ],
    ),
    (
        "stack",
        &[
            "Limit(N(), Limit(M(), $))",
            "Offset(N(), Project(|x| x, Offset(M(), $)))",
            "Limit(N(), Offset(M(), $))",
            "Offset(M(), Limit(N() + M(), $))",
        ],
    ),
    (
        "merged",
        &[
            "Limit(if N() < M() then N() else M(), $)",
            "Offset(N() + M(), $)",
            "Offset(M(), Limit(M() + N(), $))",
            "Limit(N(), Offset(M(), $))",
            "Limit(N() - M(), Offset(M(), $))",
        ],
    ),
    (
        "key",
        &[
            "K",
            "K",
            "K",
            "K",
            "J",
            "|x| (K(x), J(x))",
            "|x| (J(x), K(x))",
            "|x| (C(), K(x))",
            "|x| (K(x), x)",
            "|x| x",
            "|x| K(F(x))",
        ],
    ),
    ("sort", &["$", "Sort(<key>, $)", "Sort(K, $)"]),
    (
        "cut",
        &[
            "Limit(<count>, $)",
            "Limit(<count>, $)",
            "Offset(<count>, $)",
            "Limit(N(), Offset(M(), $))",
        ],
    ),
    (
        "outer",
        &[
            "Limit(N(), $)",
            "Limit(N(), $)",
            "Limit(1, $)",
            "Limit(N(), Offset(M(), $))",
            "Offset(M(), Limit(N(), $))",
        ],
    ),
    (
        "inner",
        &[
            "Limit(<end>, $)",
            "Limit(<end>, $)",
            "Limit(N() + M(), $)",
            "<cut>",
        ],
    ),
    (
        "link",
        &["$", "$", "Project(F, $)", "Filter(P, $)", "Sort(K, $)"],
    ),
    (
        "input",
        &[
            "L",
            "L",
            "L",
            "Filter(P, L)",
            "Project(F, L)",
            "Distinct(L)",
            "Union(L, R)",
        ],
    ),
    (
        "small",
        &[
            "L",
            "Values(V())",
            "Values(V(), U())",
            "Filter(|x| K(x) = I(), L)",
            "Limit(<count>, L)",
            "Filter(P, Limit(<count>, L))",
            "ScalarAggregate(|x| max(x), L)",
        ],
    ),
    (
        "on",
        &[
            "Q",
            "Q",
            "|_, _| true",
            "|x, y| K(x) = H(y)",
            "|x, _| P(x)",
            "|_, y| O(y)",
        ],
    ),
    (
        "join",
        &[
            "Join",
            "LeftJoin",
            "LeftJoin",
            "LeftJoin",
            "RightJoin",
            "FullJoin",
        ],
    ),
    ("pair", &["|x, _| x", "|x, _| x", "G"]),
    (
        "context",
        &[
            "Union($, R)",
            "Union(R, $, R)",
            "Twice($)",
            "Project(F, $)",
            "Filter(P, $)",
            "Filter(|_| B(), $)",
            "Distinct($)",
            "Project(<pair>, <join>(<on>, $, S))",
            "Project(<pair>, <join>(<on>, $, S))",
            "Project(|_, x| x, <join>(|y, x| Q(x, y), S, $))",
            "Project(|x, _| x, MarkJoin(<on>, $, S))",
            "SemiJoin(<on>, $, S)",
            "AntiJoin(<on>, $, S)",
            "ExceptAll(R, $)",
            "Project(|x, _| x, Apply(|x| ScalarAggregate(A, Filter(|y| Q(x, y), S)), $))",
            "Project(|x, _| x, Apply(|_| Filter(O, Limit(1, S)), $))",
            "Project(|_, x| x, Apply(|y| Filter(|x| Q(x, y), $), S))",
            "Project(|_, x| x, Apply(|_| $, S))",
            "Project(|x, _| x, Window(K, W, $))",
        ],
    ),
    (
        "rerun",
        &[
            "Project(|_, x| x, Apply(|_| $, <rows>))",
            "Project(|_, x| x, Join(|_, _| true, <rows>, $))",
            "Twice(Project(|_, x| x, Apply(|_| $, S)))",
            "Project(|_, x| x, Filter(|y, _| O(y), Apply(|_| $, S)))",
        ],
    ),
    (
        "rows",
        &["S", "S", "Distinct(S)", "Union(S, S)", "Filter(O, S)"],
    ),
    (
        "copies",
        &[
            "Twice($)",
            "Union($, $)",
            "Union(Filter(P, $), Filter(|x| P(x) is not true, Twice($)), Filter(P, $))",
            "Union($, Project(|x| x, $))",
        ],
    ),
    (
        "test",
        &[
            "SemiJoin(|_, _| true, S, $)",
            "AntiJoin(|y, _| O(y), S, $)",
            "Filter(|_| exists($), S)",
            "Filter(|_| not exists(Union($, R)), S)",
            "SemiJoin(|y, x| Q(x, y), S, $)",
            "Filter(|_| exists(Filter(P, $)), S)",
            "Project(|y, _| y, Apply(|_| Limit(1, $), S))",
        ],
    ),
    (
        "constraint",
        &[
            "key(K, L)",
            "key(K, L)",
            "unique(K, L)",
            "key(|_| (), L)",
            "unique(H, S)",
            "every(P, L)",
            "M() <= N()",
            "N() >= 1",
            "injective(F)",
        ],
    ),
];

const OPERATORS: &str = "operator Twice(L: Bag<X>) -> Bag<X> { Union(L, L) }\n";

impl Lemma {
    pub const ALL: [Lemma; 11] = [
        Lemma::MergeCuts,
        Lemma::RefineKey,
        Lemma::IdleCut,
        Lemma::PushLimit,
        Lemma::PullLimit,
        Lemma::LiftCut,
        Lemma::FirstRow,
        Lemma::PickAnyRows,
        Lemma::PairChoices,
        Lemma::RepeatedChoices,
        Lemma::Existence,
    ];

    /// Each side as a stack of phrases, outermost first. Those with the same name are the same.
    fn shape(self) -> [&'static str; 2] {
        match self {
            Lemma::MergeCuts => ["link stack sort L", "link merged sort L"],
            Lemma::RefineKey => ["link cut sort input", "link cut sort2 input"],
            Lemma::IdleCut => ["link cut sort small", "link sort small"],
            Lemma::PushLimit => [
                "outer sort context input",
                "outer sort context inner alike input",
            ],
            Lemma::PullLimit => [
                "outer sort context inner alike input",
                "outer sort context input",
            ],
            Lemma::LiftCut => ["cut sort context input", "sort context cut sort input"],
            Lemma::FirstRow => ["cut sort input", "cut sort duplicates input"],
            Lemma::PickAnyRows => ["cut sort small", "small2"],
            Lemma::PairChoices => [
                "context copies cut sort input",
                "context copies2 cut sort input",
            ],
            Lemma::RepeatedChoices => ["link rerun cut sort L", "link rerun2 cut sort L"],
            Lemma::Existence => ["test input", "test cut sort input"],
        }
    }

    pub fn sketch(self, rng: &mut Rng) -> Sketch {
        let mut chosen: Vec<(&str, String)> = Vec::new();
        let mut sides = self.shape().map(|side| {
            side.split(' ').fold(String::from("$"), |plan, name| {
                let known = |name| {
                    chosen
                        .iter()
                        .find(|(other, _)| *other == name)
                        .map(|(_, phrase)| phrase.clone())
                };
                let phrase = known(name).unwrap_or_else(|| match name {
                    "L" => name.to_owned(),
                    "alike" if rng.bool() => known("sort").unwrap(),
                    "alike" => expand(rng, "<sort>"),
                    "context" if rng.u8(..4) == 0 => {
                        expand(rng, "<context>").replace('$', &expand(rng, "<context>"))
                    }
                    "duplicates" => {
                        pick(rng, &["Distinct($)", "Twice($)", "Filter(P, $)"]).to_owned()
                    }
                    _ => expand(rng, &format!("<{}>", name.trim_end_matches('2'))),
                });
                let plan = plan.replace('$', &phrase);
                chosen.push((name, phrase));
                plan
            })
        });
        if !matches!(self, Lemma::PushLimit | Lemma::PullLimit) && rng.u8(..3) == 0 {
            sides.reverse();
        }
        let [from, to] = sides.map(|side| Phrase::parse(&side));
        let constraints = (0..rng.usize(..=1)).map(|_| Phrase::parse(&expand(rng, "<constraint>")));
        Sketch {
            from,
            to,
            constraints: constraints.collect(),
            operators: OPERATORS.to_owned(),
        }
    }

    fn check(self) {
        let count = setting("RULESCRIPT_LEMMA_COUNT").unwrap_or(30);
        let rng = &mut Rng::with_seed(setting("RULESCRIPT_FUZZ_SEED").unwrap_or(0));
        let (mut seen, mut tally) = (HashSet::new(), Tally::default());
        with_prover(|prover| {
            let sources = std::iter::repeat_with(|| self.sketch(rng).to_string());
            let new = sources
                .take(100 * count as usize)
                .filter(|source| seen.insert(source.clone()));
            let rules = new.filter_map(|source| Some((testable(&source, |_| true)?, source)));
            for (rule, source) in rules.take(count as usize) {
                let verdict = judge(prover, &rule, false);
                match &verdict {
                    Verdict::Faulty(why) => panic!("{source}\n{why}"),
                    Verdict::Unknown => println!("// unknown: {self:?}\n{source}\n"),
                    _ => {}
                }
                tally.add(&verdict);
            }
        });
        println!(
            "{:<18}{}\n{:<18}{tally}",
            "",
            Tally::HEADING,
            format!("{self:?}")
        );
        assert!(
            tally.proved > 0 && tally.refuted > 0,
            "the rules are lopsided"
        );
    }
}

fn pick(rng: &mut Rng, options: &[&'static str]) -> &'static str {
    options[rng.usize(..options.len())]
}

/// The text with a random phrase for each `<name>`.
fn expand(rng: &mut Rng, text: &str) -> String {
    let mut text = text.to_owned();
    while let Some((name, phrases)) = GRAMMAR
        .iter()
        .find(|(name, _)| text.contains(&format!("<{name}>")))
    {
        text = text.replacen(&format!("<{name}>"), pick(rng, phrases), 1);
    }
    text
}

macro_rules! tests {
    ($($test:ident: $lemma:ident,)*) => {$(
        #[test]
        fn $test() {
            Lemma::$lemma.check();
        }
    )*};
}

tests! {
    stacked_cuts_are_one_cut: MergeCuts,
    a_finer_key_has_fewer_results: RefineKey,
    a_cut_that_removes_nothing_can_go: IdleCut,
    a_covered_limit_adds_no_result: PushLimit,
    a_covered_limit_takes_no_result_away: PullLimit,
    a_cut_passes_a_plan_that_makes_one_row_of_each: LiftCut,
    the_first_row_ignores_duplicates: FirstRow,
    an_unordered_cut_takes_any_rows: PickAnyRows,
    each_choice_on_the_left_follows_one_on_the_right: PairChoices,
    each_run_of_a_cut_chooses_afresh: RepeatedChoices,
    existence_does_not_depend_on_the_choice: Existence,
}

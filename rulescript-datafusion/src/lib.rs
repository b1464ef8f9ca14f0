//! Runs RuleScript rules in DataFusion's optimizer

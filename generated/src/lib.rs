//! The RuleScript rule library as DataFusion optimizer rules

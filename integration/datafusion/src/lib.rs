//! Runs the generated rules in DataFusion and compares the rows

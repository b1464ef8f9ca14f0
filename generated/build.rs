//! Proves the rule library and generates its DataFusion rules.

fn main() -> Result<(), rulescript_build::Error> {
    // `cargo rulescript list` reports the few instances that DataFusion has no operator for.
    rulescript_build::Config::new()
        .rules("../rules")
        .warn_undeployed(false)
        .compile()
}

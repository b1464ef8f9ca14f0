//! Proves and compiles the rules of the example operator.

fn main() -> Result<(), rulescript_build::Error> {
    rulescript_build::compile("src/oversample/rules")
}

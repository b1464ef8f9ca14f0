//! The ways in which a proof is tried, cheapest first.

/// Which of the costlier axioms and normal forms a query uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Eliminates only the variables that an equation defines.
    Direct,
    /// Also those that the solver shows to be determined, and knows sums of one addend.
    Keys,
    /// As `Keys`, and sums over a chosen row of each group in place of the group's key.
    Representatives,
    /// As `Keys`, and says when one sum is less than another, for the parts of totals too.
    Bounds,
}

impl Strategy {
    pub const ALL: [Strategy; 4] = [
        Strategy::Direct,
        Strategy::Keys,
        Strategy::Representatives,
        Strategy::Bounds,
    ];

    /// The strategies whose normal forms this one compares.
    pub fn normal_forms(self) -> &'static [Strategy] {
        match self {
            Strategy::Direct => &Strategy::ALL[..1],
            Strategy::Keys | Strategy::Bounds => &Strategy::ALL[..2],
            Strategy::Representatives => &Strategy::ALL[..3],
        }
    }
}

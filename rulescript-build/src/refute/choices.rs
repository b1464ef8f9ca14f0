//! Goes through every way for a run to choose, as an odometer does.

/// The choices of the current run.
#[derive(Default)]
pub struct Choices {
    /// Each option taken, and how many there were.
    made: Vec<(usize, usize)>,
    /// How many of those this run has come to.
    reached: usize,
}

impl Choices {
    /// A number below `options`.
    pub fn choose(&mut self, options: usize) -> usize {
        if options == 1 {
            return 0;
        }
        if self.reached == self.made.len() {
            self.made.push((0, options));
        }
        self.reached += 1;
        self.made[self.reached - 1].0
    }

    /// Prepares the next run, unless every way has been tried.
    pub fn advance(&mut self) -> bool {
        self.reached = 0;
        while let Some((taken, options)) = self.made.pop() {
            if taken + 1 < options {
                self.made.push((taken + 1, options));
                return true;
            }
        }
        false
    }
}

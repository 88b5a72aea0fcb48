//! A setup, with the steps that made its path.

use std::ops::Deref;
use std::sync::Arc;

use jmak_model::Setup;
use jmak_steel::Schedule;

/// The model knows only a path's points, while studies and overrides change the numbers of its steps.
#[derive(Clone, Debug, Default)]
pub struct Treatment {
    pub setup: Setup,
    pub schedule: Option<Arc<Schedule>>,
}

impl Treatment {
    /// The same steps, with a `change` to the setup that leaves its path alone.
    pub fn map(self, change: impl FnOnce(Setup) -> Setup) -> Self {
        Self {
            setup: change(self.setup),
            ..self
        }
    }
}

impl Deref for Treatment {
    type Target = Setup;

    fn deref(&self) -> &Setup {
        &self.setup
    }
}

//! The flags that bound a search.

use std::time::Duration;

use clap::Args;
use dstruct_logic::Limits;

#[derive(Args)]
pub(crate) struct LimitFlags {
    /// Give up on a verdict after this long, and call it `unknown`
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    /// Give up on a verdict that needs more memory, and call it `unknown`
    #[arg(long, value_name = "MIB", default_value_t = Limits::default().memory >> 20)]
    max_memory: usize,
}

impl LimitFlags {
    pub(crate) fn limits(&self) -> Limits {
        Limits { time: self.timeout, memory: self.max_memory.saturating_mul(1 << 20) }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 30 or 0.5")
}

use std::cell::OnceCell;
use std::fmt::Display;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// Work that ends sooner than this shows no bar, which would only flicker.
const QUIET_TIME: Duration = Duration::from_millis(100);

/// Counts files on standard error, if that is a terminal. It clears itself when dropped.
pub(crate) struct FileProgress(ProgressBar);

impl FileProgress {
    pub(crate) fn new(verb: &'static str, files: usize) -> FileProgress {
        let style = ProgressStyle::with_template("{msg} {bar:30} {pos}/{len} files");
        let bar = ProgressBar::with_draw_target(Some(files as u64), ProgressDrawTarget::hidden())
            .with_style(style.expect("the template is valid"))
            .with_message(verb);
        FileProgress(bar.with_finish(ProgressFinish::AndClear))
    }

    pub(crate) fn advance(&self) {
        let is_last = Some(self.0.position() + 1) == self.0.length();
        if !is_last && self.0.elapsed() > QUIET_TIME && self.0.is_hidden() {
            self.0.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.0.inc(1);
    }
}

/// Says on standard error, if that is a terminal, how one long piece of work is going. It appears
/// with the first [`Spinner::show`], and clears itself when dropped.
pub(crate) struct Spinner {
    title: String,
    start: Instant,
    bar: OnceCell<ProgressBar>,
}

impl Spinner {
    pub(crate) fn new(title: String) -> Spinner {
        Spinner { title, start: Instant::now(), bar: OnceCell::new() }
    }

    pub(crate) fn show(&self, stage: impl Display) {
        let bar = self.bar.get_or_init(|| {
            let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}");
            let bar = ProgressBar::new_spinner().with_style(style.expect("the template is valid"));
            bar.with_elapsed(self.start.elapsed()).with_finish(ProgressFinish::AndClear)
        });
        bar.set_message(format!("{}: {stage}", self.title));
        bar.tick();
    }
}

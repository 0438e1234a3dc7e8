use clap::Args;
use dstruct_check::Code;

use crate::failure::Failure;
use crate::messages::print;

/// Explain a diagnostic's code, or list them all
#[derive(Args)]
pub(crate) struct Explain {
    /// Such as not-a-bt
    code: Option<String>,
}

impl Explain {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let Some(name) = self.code else {
            let line = |code: &Code| {
                format!("{code:<22}{:<9}{}\n", code.severity().name(), code.summary())
            };
            return Ok(print(&Code::ALL.iter().map(line).collect::<String>())?);
        };
        let code = Code::from_name(&name).ok_or_else(|| {
            let hint = match Code::nearest(&name) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => "`dstruct explain` lists them".into(),
            };
            Failure::Usage(format!("no diagnostic has the code `{name}`; {hint}"))
        })?;
        let title = format!("{}[{code}]", code.severity().name());
        Ok(print(&format!("{title}\n\n{}", plain_text(code.explanation())))?)
    }
}

/// Indents the examples, in place of their fences.
fn plain_text(markdown: &str) -> String {
    let (mut text, mut in_example) = (String::new(), false);
    for line in markdown.lines() {
        if line.starts_with("```") {
            in_example = !in_example;
        } else {
            text.extend([if in_example && !line.is_empty() { "    " } else { "" }, line, "\n"]);
        }
    }
    text
}

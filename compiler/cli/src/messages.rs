//! Where diagnostics go, and in which form.

use std::io::{self, Write};

use anstream::AutoStream;
use clap::{Args, ColorChoice, ValueEnum};
use dstruct_check::Diagnostic;
use dstruct_driver::{
    FileError, MessageFormat, Renderer, Workspace, printable, write_standard_output,
};

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Messages")]
pub(crate) struct MessageArgs {
    /// How to print diagnostics
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    message_format: Format,
    /// When to use colour; `auto` follows the terminal and NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Drawn with the source
    Human,
    /// file:line:column: severity[code]: message
    Short,
    /// JSON Lines
    Json,
    /// Annotations for GitHub Actions
    Github,
}

pub(crate) struct Messages {
    args: MessageArgs,
    renderer: Renderer,
    on_standard_output: bool,
}

impl Messages {
    pub(crate) fn new(args: MessageArgs) -> Messages {
        let format = match args.message_format {
            Format::Human => MessageFormat::Human,
            Format::Short => MessageFormat::Short,
            Format::Json => MessageFormat::Json,
            Format::Github => MessageFormat::Github,
        };
        let color = match args.color {
            ColorChoice::Auto => AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        };
        Messages { args, renderer: Renderer::new(format, color), on_standard_output: false }
    }

    /// The same form, for the files of another database.
    pub(crate) fn fork(&self) -> Messages {
        Messages::new(self.args)
    }

    /// Lets diagnostics that were shown be shown again.
    pub(crate) fn start_over(&mut self) {
        *self = Messages::new(self.args);
    }

    /// For a command whose result is its diagnostics: JSON then goes to standard output.
    pub(crate) fn treat_as_result(&mut self) {
        self.on_standard_output = self.args.message_format == Format::Json;
    }

    /// Prints the diagnostics that were not printed before, and returns those.
    pub(crate) fn show<'a>(
        &mut self,
        workspace: &Workspace,
        diagnostics: &'a [Diagnostic],
    ) -> Result<Vec<&'a Diagnostic>, FileError> {
        let (mut text, mut shown) = (String::new(), Vec::new());
        for diagnostic in diagnostics {
            if let Some(rendered) = self.renderer.render(workspace, diagnostic) {
                text += &rendered;
                shown.push(diagnostic);
            }
        }
        if self.on_standard_output {
            print(&text)?;
        } else {
            print_message(&text);
        }
        Ok(shown)
    }

    pub(crate) fn show_failure(&self, message: &str) {
        print_message(&self.renderer.render_failure(message));
    }

    /// Prints a warning about the command line, and not about a source file.
    pub(crate) fn show_warning(&self, message: &str) {
        print_message(&self.renderer.render_warning(message));
    }

    pub(crate) fn are_for_people(&self) -> bool {
        self.args.message_format == Format::Human
    }

    /// A line for people, which programs that read the other formats do not get.
    pub(crate) fn tell(&self, line: &str) {
        if self.are_for_people() {
            print_message(&(printable(line) + "\n"));
        }
    }
}

/// Writes a result that a program may read, such as JSON or source text, to standard output.
pub(crate) fn print(text: &str) -> Result<(), FileError> {
    write_standard_output(|out| out.write_all(text.as_bytes()))
}

/// Writes a result for people, which stays printable in a pipe or a log.
pub(crate) fn print_lines(
    lines: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<(), FileError> {
    write_standard_output(|out| {
        lines.into_iter().try_for_each(|line| writeln!(out, "{}", printable(line.as_ref())))
    })
}

/// If standard error fails there is nobody to tell, and the exit status still stands.
fn print_message(text: &str) {
    _ = AutoStream::always(io::stderr().lock()).write_all(text.as_bytes());
}

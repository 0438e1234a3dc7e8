//! Results are exact in a file or a pipe, but must not send a user's text to a terminal as it is.

use std::io::{self, BufWriter, IsTerminal, Write};

use dstruct_db::words::printable;

use crate::FileError;

/// Buffered, and printable if it is a terminal. Every result goes through this.
pub fn standard_output() -> impl Write {
    BufWriter::new(guard(io::stdout().lock()))
}

/// Sends [`standard_output`] all that `fill` writes.
pub fn write_standard_output(
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FileError> {
    let mut out = standard_output();
    fill(&mut out).and_then(|()| out.flush()).map_err(FileError::standard_output)
}

/// Makes what is written printable if `out` is a terminal. The caller must flush the result.
pub(crate) fn guard<'a>(out: impl Write + IsTerminal + 'a) -> Box<dyn Write + 'a> {
    if out.is_terminal() { Box::new(Printable { out, pending: Vec::new() }) } else { Box::new(out) }
}

/// Like [`printable`], for a line of source text, whose tabs are its layout.
pub(crate) fn printable_with_tabs(line: &str) -> String {
    line.split('\t').map(printable).collect::<Vec<_>>().join("\t")
}

struct Printable<W> {
    out: W,
    /// The start of a line, which may end in the middle of a character.
    pending: Vec<u8>,
}

impl<W: Write> Write for Printable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.pending.extend(piece);
            if piece.ends_with(b"\n") {
                self.flush()?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let text = String::from_utf8_lossy(&self.pending);
        let line = printable_with_tabs(text.lines().next().unwrap_or_default());
        write!(self.out, "{line}{}", if text.ends_with('\n') { "\n" } else { "" })?;
        self.pending.clear();
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_terminal_gets_the_same_text_however_it_is_cut() {
        let text = "é\u{1b}[2J\r\n\ta\rb\u{9b}\n\nend\u{202E}";
        for size in 1..=text.len() {
            let mut terminal = Printable { out: Vec::new(), pending: Vec::new() };
            text.as_bytes().chunks(size).for_each(|chunk| terminal.write_all(chunk).unwrap());
            terminal.flush().unwrap();
            assert_eq!(String::from_utf8(terminal.out).unwrap(), "é�[2J\n\ta�b�\n\nend�");
        }
    }
}

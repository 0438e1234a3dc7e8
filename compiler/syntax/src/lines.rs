use crate::TextRange;

/// Where a text's lines start. Lines end in LF, CRLF or CR, and are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineIndex {
    starts: Vec<u32>,
    is_ascii: bool,
}

impl LineIndex {
    pub fn new(text: &str) -> LineIndex {
        let bytes = text.as_bytes();
        let mut starts = vec![0];
        for (offset, &byte) in bytes.iter().enumerate() {
            if byte == b'\n' || (byte == b'\r' && bytes.get(offset + 1) != Some(&b'\n')) {
                starts.push(offset as u32 + 1);
            }
        }
        LineIndex { starts, is_ascii: text.is_ascii() }
    }

    pub fn line_count(&self) -> usize {
        self.starts.len()
    }

    /// Whether bytes, characters and UTF-16 units all count alike.
    pub fn is_ascii(&self) -> bool {
        self.is_ascii
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start as usize <= offset) - 1
    }

    /// A line without its ending. Lines past the last are empty, at the end of the text.
    pub fn line(&self, text: &str, line: usize) -> TextRange {
        let start_of = |line: usize| self.starts.get(line).map_or(text.len(), |&at| at as usize);
        let start = start_of(line);
        let content = text[start..start_of(line.saturating_add(1))].trim_end_matches(['\r', '\n']);
        TextRange::new(start, start + content.len())
    }

    /// The line and column that people see: from 1, and in characters.
    pub fn position(&self, text: &str, offset: usize) -> (usize, usize) {
        let line = self.line_of(offset);
        let before = &text[self.starts[line] as usize..offset];
        (line + 1, if self.is_ascii { before.len() } else { before.chars().count() } + 1)
    }
}

/// The ending of the first line; LF if there is one line.
pub fn line_ending(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

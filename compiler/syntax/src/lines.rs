use crate::range::TextRange;

/// Where a text's lines start. Lines end in LF, CRLF or CR, and are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineIndex {
    starts: Vec<u32>,
    is_ascii: bool,
    /// The characters before each [`BLOCK`], so that a column on a huge line is quick to find.
    characters_before: Vec<u32>,
}

const BLOCK: usize = 1024;

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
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
        let (is_ascii, mut total) = (text.is_ascii(), 0);
        let mut characters_before = vec![0];
        characters_before.extend(bytes.chunks(BLOCK).filter(|_| !is_ascii).map(|block| {
            total += count_characters(block) as u32;
            total
        }));
        LineIndex { starts, is_ascii, characters_before }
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
        let characters = |end: usize| match self.is_ascii {
            true => end,
            false => {
                let rest = &text.as_bytes()[end - end % BLOCK..end];
                self.characters_before[end / BLOCK] as usize + count_characters(rest)
            }
        };
        (line + 1, characters(offset) - characters(self.starts[line] as usize) + 1)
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

//! Reads a file of cases, and writes a case with new expectations.

pub(super) struct Case<'a> {
    pub(super) title: &'a str,
    /// As written, with its expectations.
    pub(super) text: String,
    pub(super) files: Vec<Source<'a>>,
}

pub(super) struct Source<'a> {
    pub(super) name: &'a str,
    /// Without expectations, and without blank lines at the end.
    lines: Vec<&'a str>,
}

/// A diagnostic's line, counted from 0, and what to write under it.
pub(super) type Expectation = (usize, Vec<String>);

const DEFAULT_NAME: &str = "main.dstruct";
const SOURCE_COMMENT: (&str, &str) = ("//~ ", "");
const XML_COMMENT: (&str, &str) = ("<!--~ ", " -->");

pub(super) fn read(text: &str) -> Vec<Case<'_>> {
    let mut cases: Vec<Case<'_>> = Vec::new();
    for line in text.lines() {
        if let Some(title) = line.strip_prefix("=== ") {
            cases.push(Case { title, text: String::new(), files: Vec::new() });
        }
        let case = cases.last_mut().expect("a file of cases starts with `=== title`");
        case.text.extend([line, "\n"]);
        if let Some(name) = line.strip_prefix("--- ") {
            case.files.push(Source { name, lines: Vec::new() });
        } else if !["=== ", SOURCE_COMMENT.0, XML_COMMENT.0].iter().any(|it| line.starts_with(it)) {
            match case.files.last_mut() {
                Some(file) => file.lines.push(line),
                None => case.files.push(Source { name: DEFAULT_NAME, lines: vec![line] }),
            }
        }
    }
    for file in cases.iter_mut().flat_map(|case| &mut case.files) {
        while file.lines.pop_if(|line| line.is_empty()).is_some() {}
    }
    cases
}

impl Case<'_> {
    /// `expectations` gives those of each file, by its index.
    pub(super) fn write(&self, expectations: impl Fn(usize) -> Vec<Expectation>) -> String {
        let mut text = format!("=== {}\n", self.title);
        for (index, file) in self.files.iter().enumerate() {
            match index {
                0 if file.name == DEFAULT_NAME => {}
                0 => text += &format!("--- {}\n", file.name),
                _ => text += &format!("\n--- {}\n", file.name),
            }
            file.write(&expectations(index), &mut text);
        }
        text
    }
}

impl Source<'_> {
    fn write(&self, expectations: &[Expectation], text: &mut String) {
        let (open, close) = if self.name.ends_with(".xml") { XML_COMMENT } else { SOURCE_COMMENT };
        let last = self.lines.len().saturating_sub(1);
        for number in 0..=last {
            text.extend(self.lines.get(number).map(|line| format!("{line}\n")));
            for (_, lines) in expectations.iter().filter(|(line, _)| last.min(*line) == number) {
                text.extend(lines.iter().map(|line| format!("{open}{}{close}\n", line.trim_end())));
            }
        }
    }

    /// What the compiler reads. The last line has no ending.
    pub(super) fn bytes(&self, line_ending: &str) -> Vec<u8> {
        let text = self.lines.join(line_ending);
        let mut bytes = Vec::new();
        for (index, part) in text.split(['⟦', '⟧']).enumerate() {
            match part.split_once('×') {
                _ if index % 2 == 0 => bytes.extend(part.bytes()),
                Some((count, unit)) => bytes.extend(unit.repeat(count.parse().unwrap()).bytes()),
                None => bytes.extend(part.split(' ').map(|it| u8::from_str_radix(it, 16).unwrap())),
            }
        }
        bytes
    }
}

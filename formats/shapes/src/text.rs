//! The records of the text formats: each is a line of words, of which the first is a keyword.

use crate::{Error, Point, Result};

pub struct Record<'a> {
    pub line: u32,
    keyword: &'a str,
    /// Those after the keyword.
    pub words: Vec<&'a str>,
}

/// The lines that hold more than a `#` comment. One that ends with `\` runs on into the next.
pub fn records(text: &str) -> impl Iterator<Item = Record<'_>> {
    let content = |line| str::split(line, '#').next().unwrap_or_default().trim_end();
    let mut lines = (1..).zip(text.lines().map(content)).filter(|(_, text)| !text.is_empty());
    std::iter::from_fn(move || {
        let (line, mut text) = lines.next()?;
        let mut words = Vec::new();
        // A name may end with a backslash too, as a folder's does.
        while let Some(start) =
            text.strip_suffix('\\').filter(|start| start.starts_with("f ") || !words.is_empty())
        {
            words.extend(start.split_whitespace());
            text = lines.next().map_or("", |(_, text)| text);
        }
        words.extend(text.split_whitespace());
        Some(Record { line, keyword: words.remove(0), words })
    })
}

impl Record<'_> {
    pub fn is(&self, keyword: &str) -> bool {
        self.keyword.eq_ignore_ascii_case(keyword)
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error { line: Some(self.line), cause: cause.into() }
    }

    /// The word at `index`, which is to be `what`.
    pub fn word(&self, index: usize, what: &str) -> Result<&str> {
        let missing = || self.error(format!("this `{}` lacks {what}", self.keyword));
        self.words.get(index).copied().ok_or_else(missing)
    }

    /// The three numbers from the word at `first` on.
    pub fn point(&self, first: usize) -> Result<Point> {
        let coordinate = |axis: usize| {
            let word = self.word(first + axis, ["its x", "its y", "its z"][axis])?;
            let number = word.replace(['d', 'D'], "e").parse().ok().filter(|n: &f64| n.is_finite());
            let hint =
                if word.contains(',') { "; write decimal points, and no commas" } else { "" };
            number.ok_or_else(|| self.error(format!("`{word}` is not a coordinate{hint}")))
        };
        Ok([coordinate(0)?, coordinate(1)?, coordinate(2)?])
    }
}

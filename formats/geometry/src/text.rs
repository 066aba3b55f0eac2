//! Lines and numbers, as Fortran programs and people write them.

use crate::{Error, Result};

/// One line of a file.
#[derive(Clone, Copy)]
pub struct Line<'t> {
    /// From 1.
    pub number: u32,
    pub text: &'t str,
}

/// The lines that are not blank.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let all = (1..).zip(text.lines());
    all.map(|(number, text)| Line { number, text }).filter(|line| !line.text.trim().is_empty())
}

/// The lines that are not blank without their comments, which start with `#` or `!`.
pub fn statements(text: &str) -> impl Iterator<Item = Line<'_>> {
    lines(text)
        .map(|line| Line { text: line.text.split(['#', '!']).next().unwrap_or("").trim(), ..line })
        .filter(|line| !line.text.is_empty())
}

impl Line<'_> {
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::new(self.number, cause)
    }

    /// One of its words as a finite number, such as `1.d15`. `what` names it for the error.
    pub fn number(&self, word: &str, what: &str) -> Result<f64> {
        let parsed = word
            .parse()
            .or_else(|_| word.replace(['d', 'D'], "e").replace('\u{2212}', "-").parse::<f64>());
        let refusal = || match word {
            "" => self.error(format!("{what} is missing")),
            _ => self.error(format!("{what} is `{word}`, which is not a number")),
        };
        parsed.ok().filter(|number| number.is_finite()).ok_or_else(refusal)
    }

    /// A number of it that must be whole and not negative.
    pub fn count(&self, number: f64, what: &str) -> Result<u32> {
        match number.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&number) {
            true => Ok(number as u32),
            false => {
                Err(self.error(format!("{what} is {number}, and not a whole number from 0 up")))
            }
        }
    }

    /// All its words as numbers, one for each of `names`.
    pub fn numbers<const N: usize>(&self, names: [&str; N]) -> Result<[f64; N]> {
        let (words, mut numbers) = (self.text.split_whitespace(), [0.0; N]);
        let found = words.clone().count();
        if found != N {
            let names = names.join(" ");
            return Err(self.error(format!("expected {N} numbers ({names}), found {found}")));
        }
        for ((number, word), name) in numbers.iter_mut().zip(words).zip(names) {
            *number = self.number(word, name)?;
        }
        Ok(numbers)
    }
}

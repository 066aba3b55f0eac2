//! Splits PTX into tokens, and hands them out one at a time.

use super::{Error, Type};

pub type Result<T> = std::result::Result<T, Error>;

/// The rest of a text. A token is a word (dots included), a quoted string or a single symbol.
pub struct Tokens<'a> {
    /// Always starts with a token, unless it is empty.
    rest: &'a str,
    line: u32,
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_$%.".contains(character)
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut tokens = Self { rest: text, line: 1 };
        tokens.advance(0);
        tokens
    }

    /// The line of the next token.
    pub fn line(&self) -> u32 {
        self.line
    }

    /// The next token, which is empty at the end of the text.
    pub fn peek(&self) -> &'a str {
        let length = match self.rest.chars().next() {
            None => Some(0),
            Some('"') => self.rest[1..].find('"').map(|end| end + 2),
            Some(first) if is_word_character(first) => self.rest.find(|c| !is_word_character(c)),
            Some(symbol) => Some(symbol.len_utf8()),
        };
        &self.rest[..length.unwrap_or(self.rest.len())]
    }

    /// Takes the next token if `interpret` makes something of it.
    pub fn take_if<T>(&mut self, interpret: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let token = self.peek();
        let value = interpret(token)?;
        self.advance(token.len());
        Some(value)
    }

    /// Takes the next token, which `interpret` must recognise as `what`.
    pub fn take<T>(&mut self, what: &str, interpret: impl Fn(&'a str) -> Option<T>) -> Result<T> {
        self.take_if(interpret).ok_or_else(|| self.expected(what))
    }

    pub fn accept(&mut self, token: &str) -> bool {
        self.take_if(|next| (next == token).then_some(())).is_some()
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.accept(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn name(&mut self) -> Result<&'a str> {
        let starts_name = |c: char| c.is_ascii_alphabetic() || "_$%".contains(c);
        self.take("a name", |token| token.starts_with(starts_name).then_some(token))
    }

    pub fn count(&mut self) -> Result<u32> {
        self.take("a count", |token| token.parse().ok())
    }

    pub fn type_directive(&mut self) -> Result<Type> {
        self.take("a type", |token| Type::named(token.strip_prefix('.')?))
    }

    /// The type and bits of a number.
    pub fn literal(&mut self) -> Result<(Type, u64)> {
        if self.accept("-") {
            return Ok((Type::U64, self.take("an integer", integer)?.wrapping_neg()));
        }
        self.take("a number", |token| match token.split_at_checked(2) {
            Some(("0f" | "0F", bits)) => Some((Type::F32, u64::from_str_radix(bits, 16).ok()?)),
            Some(("0d" | "0D", bits)) => Some((Type::F64, u64::from_str_radix(bits, 16).ok()?)),
            _ => Some((Type::U64, integer(token)?)),
        })
    }

    /// Items separated by commas, up to and including the token `end`.
    pub fn list<T>(&mut self, end: &str, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.accept(end) {
            if !items.is_empty() && !self.accept(",") {
                return Err(self.expected(&format!("`,` or `{end}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Drops everything up to and including `end`.
    pub fn skip_past(&mut self, end: char) {
        self.advance(self.rest.find(end).map_or(self.rest.len(), |at| at + end.len_utf8()));
    }

    pub fn expected(&self, what: &str) -> Error {
        let message = match self.peek() {
            "" => format!("expected {what}, found the end of the text"),
            token => format!("expected {what}, found `{token}`"),
        };
        Error { line: self.line, message }
    }

    /// Moves on by `length` bytes, and then past any white space and comments.
    fn advance(&mut self, length: usize) {
        let mut rest = self.rest[length..].trim_start();
        while let Some(end) = comment_end(rest) {
            rest = rest.split_once(end).map_or("", |(_, after)| after.trim_start());
        }
        self.line += self.rest[..self.rest.len() - rest.len()].matches('\n').count() as u32;
        self.rest = rest;
    }
}

/// What closes the comment that `text` starts with, if it does.
fn comment_end(text: &str) -> Option<&'static str> {
    match text.get(..2)? {
        "//" => Some("\n"),
        "/*" => Some("*/"),
        _ => None,
    }
}

fn integer(token: &str) -> Option<u64> {
    let digits = token.strip_suffix('U').unwrap_or(token);
    match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16).ok(),
        None => u64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }).ok(),
    }
}

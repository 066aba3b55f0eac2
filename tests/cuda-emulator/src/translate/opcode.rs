//! An instruction's modifiers, each of which its translation must account for.

use super::Result;
use crate::ptx::{Space, Type};

/// An opcode whose modifiers are taken away as they are understood.
pub struct Opcode<'a> {
    pub name: &'a str,
    modifiers: Vec<&'a str>,
}

impl<'a> Opcode<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut parts = text.split('.');
        Self { name: parts.next().unwrap_or_default(), modifiers: parts.collect() }
    }

    /// Takes the first modifier that `interpret` makes something of.
    fn take_with<T>(&mut self, interpret: impl Fn(&'a str) -> Option<T>) -> Option<T> {
        let mut candidates = self.modifiers.iter().enumerate();
        let (index, value) = candidates.find_map(|(index, m)| Some((index, interpret(m)?)))?;
        self.modifiers.remove(index);
        Some(value)
    }

    pub fn has(&self, modifier: &str) -> bool {
        self.modifiers.contains(&modifier)
    }

    pub fn take(&mut self, modifier: &str) -> bool {
        self.take_any(&[modifier]).is_some()
    }

    pub fn take_any(&mut self, choices: &[&str]) -> Option<&'a str> {
        self.take_with(|modifier| choices.contains(&modifier).then_some(modifier))
    }

    pub fn require(&mut self, choices: &[&str]) -> Result<&'a str> {
        self.take_any(choices).ok_or_else(|| format!("needs one of .{}", choices.join(", .")))
    }

    pub fn take_type(&mut self) -> Result<Type> {
        self.take_with(Type::named).ok_or_else(|| "unknown instruction or type".into())
    }

    pub fn take_space(&mut self) -> Option<Space> {
        self.take_with(Space::named)
    }

    /// Fails if a modifier is left.
    pub fn finish(self) -> Result<()> {
        self.modifiers.first().map_or(Ok(()), |left| Err(format!("unknown modifier .{left}")))
    }
}

pub fn unknown_instruction<T>() -> Result<T> {
    Err("unknown instruction, or wrong operands".into())
}

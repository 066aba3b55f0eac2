//! The syntax of PTX. What an instruction means is the business of [`crate::translate`].

mod lexer;
mod parser;
mod statements;
#[cfg(test)]
mod tests;
mod types;

pub use parser::parse;
pub use types::{Kind, Space, Type};

/// Why some PTX cannot be run.
#[derive(Debug, PartialEq)]
pub struct Error {
    pub line: u32,
    pub message: String,
}

/// One PTX file.
#[derive(Debug, Default)]
pub struct Module<'a> {
    /// The number in `.target sm_80`.
    pub target: u32,
    pub variables: Vec<Variable<'a>>,
    /// Kernels and device functions that have a body.
    pub functions: Vec<Function<'a>>,
}

/// A variable or a parameter.
#[derive(Debug, PartialEq)]
pub struct Variable<'a> {
    pub name: &'a str,
    pub space: Space,
    pub alignment: usize,
    /// In bytes; zero for an array without a length, which is dynamic shared memory.
    pub size: usize,
    /// The first bytes of the initial value; the rest are zero.
    pub initial: Vec<u8>,
}

/// An `.entry` or a `.func`.
#[derive(Debug, Default)]
pub struct Function<'a> {
    pub name: &'a str,
    pub is_kernel: bool,
    pub results: Vec<Variable<'a>>,
    pub parameters: Vec<Variable<'a>>,
    /// The product of the extents in `.maxntid`.
    pub max_threads: Option<u32>,
    pub body: Vec<Statement<'a>>,
}

/// A statement of a function's body.
#[derive(Debug, PartialEq)]
pub enum Statement<'a> {
    Registers(Type, Vec<String>),
    Variable(Variable<'a>),
    Label(&'a str),
    /// A named table of labels, for `brx.idx`.
    BranchTargets(&'a str, Vec<&'a str>),
    Scope(Vec<Statement<'a>>),
    Instruction(Instruction<'a>),
}

/// `@guard opcode operands;`
#[derive(Debug, PartialEq)]
pub struct Instruction<'a> {
    pub line: u32,
    pub guard: Option<Operand<'a>>,
    /// With all its modifiers, as in `ld.global.v2.f32`.
    pub opcode: &'a str,
    pub operands: Vec<Operand<'a>>,
}

/// An operand of an instruction.
#[derive(Debug, PartialEq)]
pub enum Operand<'a> {
    /// A register, variable, label or function.
    Name(&'a str),
    /// The bits of a number; integers are 64 bits wide.
    Literal(Type, u64),
    /// `!p`
    Not(&'a str),
    /// `d|p`
    Pair(Box<[Operand<'a>; 2]>),
    /// `{a, b}`
    Vector(Vec<Operand<'a>>),
    /// `(a, b)`, in a call.
    Arguments(Vec<&'a str>),
    /// `[base+offset]`
    Address(Box<Operand<'a>>, i64),
}

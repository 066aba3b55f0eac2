//! Moves, conversions, comparisons and selection: the instructions that serve every type.

use super::Result;
use super::emitter::Emitter;
use super::float::{finished, math, rounded};
use super::opcode::{Opcode, unknown_instruction};
use crate::ptx::{Kind, Operand, Type};

const COMPARISONS: [&str; 18] = [
    "eq", "ne", "lt", "le", "gt", "ge", "lo", "ls", "hi", "hs", "equ", "neu", "ltu", "leu", "gtu",
    "geu", "num", "nan",
];

impl Emitter<'_> {
    /// `mov`, which also packs a vector into a register and unpacks one.
    pub fn copy(&mut self, opcode: &mut Opcode, operands: &[Operand]) -> Result<()> {
        let ty = opcode.take_type()?;
        let part_of = |parts: &[Operand]| match parts.len() {
            count @ (2 | 4) if ty.bytes() >= count => Ok(ty.with_bits(ty.bits / count)),
            _ => unknown_instruction(),
        };
        match operands {
            [Operand::Vector(parts), source] => {
                let (part, whole) = (part_of(parts)?, self.read(source, ty)?);
                parts.iter().enumerate().try_for_each(|(index, destination)| {
                    self.write(destination, part, &format!("{whole} >> {}", index * part.bits))
                })
            }
            [destination, Operand::Vector(parts)] => {
                let part = part_of(parts)?;
                let place = |(index, value)| format!("({ty}){value} << {}", index * part.bits);
                let values = self.read_all(parts, part)?;
                let placed: Vec<_> = values.iter().enumerate().map(place).collect();
                self.write(destination, ty, &placed.join(" | "))
            }
            [destination, source] => {
                let value = self.read(source, ty)?;
                self.write(destination, ty, &value)
            }
            _ => unknown_instruction(),
        }
    }

    pub fn convert(&mut self, opcode: &mut Opcode, operands: &[Operand]) -> Result<()> {
        let [destination, source] = operands else { return unknown_instruction() };
        let (to, from) = (opcode.take_type()?, opcode.take_type()?);
        let mut value = self.read(source, from)?;
        if !from.is_float() && !to.is_float() {
            return self.write(destination, to, &value);
        }
        value = match opcode.take_any(&["rni", "rzi", "rmi", "rpi"]) {
            Some("rni") => math("rint", from, &[&value]),
            Some("rzi") => math("trunc", from, &[&value]),
            Some("rmi") => math("floor", from, &[&value]),
            Some(_) => math("ceil", from, &[&value]),
            None => value,
        };
        value = match to.kind {
            Kind::Float => rounded(opcode, to, &[value], |held| Ok(format!("({to}){}", held[0])))?,
            Kind::Signed => format!("clamp_to_signed({value}, {})", to.bits),
            _ => format!("clamp_to_unsigned({value}, {})", to.bits),
        };
        self.write(destination, to, &finished(opcode, to, value))
    }

    pub fn select(&mut self, opcode: &mut Opcode, operands: &[Operand]) -> Result<()> {
        let [destination, choices @ .., condition] = operands else { return unknown_instruction() };
        let ty = opcode.take_type()?;
        let [a, b] = self.read_each(choices, ty)?;
        let condition = self.read(condition, Type::PREDICATE)?;
        self.write(destination, ty, &format!("{condition} ? {a} : {b}"))
    }

    pub fn compare(&mut self, opcode: &mut Opcode, operands: &[Operand]) -> Result<()> {
        let [destination, sources @ ..] = operands else { return unknown_instruction() };
        let ty = opcode.take_type()?;
        let mut values = self.read_each(sources, ty)?;
        if ty == Type::F32 && opcode.take("ftz") {
            values = values.map(|value| format!("flush_subnormal({value})"));
        }
        let [a, b] = values;
        // A name that ends in `u` is also true when either side is NaN.
        let condition = match opcode.require(&COMPARISONS)? {
            "eq" => format!("{a} == {b}"),
            "ne" if ty.is_float() => format!("__builtin_islessgreater({a}, {b})"),
            "ne" | "neu" => format!("{a} != {b}"),
            "lt" | "lo" => format!("{a} < {b}"),
            "le" | "ls" => format!("{a} <= {b}"),
            "gt" | "hi" => format!("{a} > {b}"),
            "ge" | "hs" => format!("{a} >= {b}"),
            "equ" => format!("!__builtin_islessgreater({a}, {b})"),
            "ltu" => format!("!({a} >= {b})"),
            "leu" => format!("!({a} > {b})"),
            "gtu" => format!("!({a} <= {b})"),
            "geu" => format!("!({a} < {b})"),
            "num" => format!("!__builtin_isunordered({a}, {b})"),
            _ => format!("__builtin_isunordered({a}, {b})"),
        };
        self.write(destination, Type::PREDICATE, &condition)
    }
}

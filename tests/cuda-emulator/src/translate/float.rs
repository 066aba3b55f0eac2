//! Floating-point arithmetic.

use super::Result;
use super::emitter::Emitter;
use super::opcode::{Opcode, unknown_instruction};
use crate::ptx::{Operand, Type};

impl Emitter<'_> {
    pub fn float(&mut self, opcode: &mut Opcode, ty: Type, operands: &[Operand]) -> Result<()> {
        let [destination, sources @ ..] = operands else { return unknown_instruction() };
        if opcode.name == "testp" {
            let [a] = self.read_each(sources, ty)?;
            return self.write(destination, Type::PREDICATE, &classification(opcode, &a)?);
        }
        // The exact value is one of those that an approximation may give.
        opcode.take_any(&["approx", "full"]);
        let (name, sources) = (opcode.name, self.read_all(sources, ty)?);
        self.flushes_throughout |= matches!(name, "add" | "mul" | "fma") && opcode.has("ftz");
        let value = rounded(opcode, ty, &sources, |sources| expression(name, ty, sources))?;
        self.write(destination, ty, &finished(opcode, ty, value))
    }
}

/// Evaluates `expression` of `sources` in the rounding mode that the opcode names.
pub fn rounded(
    opcode: &mut Opcode,
    result: Type,
    sources: &[String],
    expression: impl Fn(&[String]) -> Result<String>,
) -> Result<String> {
    let mode = match opcode.take_any(&["rn", "rz", "rm", "rp"]) {
        Some("rz") => "FE_TOWARDZERO",
        Some("rm") => "FE_DOWNWARD",
        Some("rp") => "FE_UPWARD",
        _ => return expression(sources),
    };
    // The volatile variables hold the operation between the two changes of mode.
    let names: Vec<_> = (0..sources.len()).map(|index| format!("held{index}")).collect();
    let hold = |(name, source)| format!("volatile __typeof__({source}) {name} = {source}; ");
    Ok(format!(
        "({{ {}fesetround({mode}); volatile {result} result = {}; \
         fesetround(FE_TONEAREST); result; }})",
        names.iter().zip(sources).map(hold).collect::<String>(),
        expression(&names)?
    ))
}

/// Applies `.ftz` and `.sat` to a result.
pub fn finished(opcode: &mut Opcode, result: Type, mut value: String) -> String {
    if opcode.take("ftz") && result == Type::F32 {
        value = format!("flush_subnormal({value})");
    }
    // Conversions to integers saturate with or without being told to.
    if opcode.take("sat") && result.is_float() {
        value = format!("saturate({value})");
    }
    value
}

/// A call of the C library's `function` for this precision.
pub fn math(function: &str, ty: Type, arguments: &[&str]) -> String {
    let suffix = if ty == Type::F32 { "f" } else { "" };
    format!("__builtin_{function}{suffix}({})", arguments.join(", "))
}

fn expression(name: &str, ty: Type, sources: &[String]) -> Result<String> {
    Ok(match (name, sources) {
        ("neg", [a]) => format!("-{a}"),
        ("abs", [a]) => math("fabs", ty, &[a]),
        ("rcp", [a]) => format!("1 / {a}"),
        ("rsqrt", [a]) => format!("1 / __builtin_sqrt({a})"),
        ("sqrt" | "sin" | "cos" | "tanh", [a]) => math(name, ty, &[a]),
        ("ex2", [a]) => math("exp2", ty, &[a]),
        ("lg2", [a]) => math("log2", ty, &[a]),
        ("add", [a, b]) => format!("{a} + {b}"),
        ("sub", [a, b]) => format!("{a} - {b}"),
        ("mul", [a, b]) => format!("{a} * {b}"),
        ("div", [a, b]) => format!("{a} / {b}"),
        ("min", [a, b]) => math("fmin", ty, &[a, b]),
        ("max", [a, b]) => math("fmax", ty, &[a, b]),
        ("copysign", [sign, magnitude]) => math("copysign", ty, &[magnitude, sign]),
        ("fma" | "mad", [a, b, c]) => math("fma", ty, &[a, b, c]),
        _ => return unknown_instruction(),
    })
}

fn classification(opcode: &mut Opcode, a: &str) -> Result<String> {
    Ok(match opcode.require(&["finite", "infinite", "number", "notanumber"])? {
        "finite" => format!("__builtin_isfinite({a})"),
        "infinite" => format!("__builtin_isinf({a})"),
        "number" => format!("!__builtin_isnan({a})"),
        _ => format!("__builtin_isnan({a})"),
    })
}

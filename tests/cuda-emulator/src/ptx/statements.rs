//! Parses the bodies of functions.

use super::lexer::{Result, Tokens};
use super::{Instruction, Operand, Statement, parser};

/// `{ statements }`
pub fn scope<'a>(tokens: &mut Tokens<'a>) -> Result<Vec<Statement<'a>>> {
    tokens.expect("{")?;
    let mut statements = Vec::new();
    while !tokens.accept("}") {
        match tokens.peek() {
            // Debugging information, and hints to the optimiser.
            ".loc" => tokens.skip_past('\n'),
            ".pragma" => tokens.skip_past(';'),
            "{" => statements.push(Statement::Scope(scope(tokens)?)),
            ".reg" => statements.push(registers(tokens)?),
            ".local" | ".shared" | ".param" => {
                statements.push(Statement::Variable(parser::variable(tokens)?));
                tokens.expect(";")?;
            }
            _ => statements.push(label_or_instruction(tokens)?),
        }
    }
    Ok(statements)
}

/// `.reg .type a, b<2>;` declares `a`, `b0` and `b1`.
fn registers<'a>(tokens: &mut Tokens<'a>) -> Result<Statement<'a>> {
    tokens.expect(".reg")?;
    let declared = tokens.type_directive()?;
    let families = tokens.list(";", |tokens| {
        let name = tokens.name()?;
        if !tokens.accept("<") {
            return Ok(vec![name.to_owned()]);
        }
        let count = tokens.count()?;
        tokens.expect(">")?;
        Ok((0..count).map(|number| format!("{name}{number}")).collect())
    })?;
    Ok(Statement::Registers(declared, families.concat()))
}

fn label_or_instruction<'a>(tokens: &mut Tokens<'a>) -> Result<Statement<'a>> {
    let line = tokens.line();
    let guard = if tokens.accept("@") { Some(operand(tokens)?) } else { None };
    let word = tokens.name()?;
    if guard.is_some() || !tokens.accept(":") {
        let operands = tokens.list(";", operand)?;
        Ok(Statement::Instruction(Instruction { line, guard, opcode: word, operands }))
    } else if tokens.accept(".branchtargets") {
        Ok(Statement::BranchTargets(word, tokens.list(";", Tokens::name)?))
    } else {
        Ok(Statement::Label(word))
    }
}

fn operand<'a>(tokens: &mut Tokens<'a>) -> Result<Operand<'a>> {
    if tokens.accept("!") {
        Ok(Operand::Not(tokens.name()?))
    } else if tokens.accept("{") {
        Ok(Operand::Vector(tokens.list("}", name_or_literal)?))
    } else if tokens.accept("(") {
        Ok(Operand::Arguments(tokens.list(")", Tokens::name)?))
    } else if tokens.accept("[") {
        let base = name_or_literal(tokens)?;
        let offset = if tokens.accept("+") { tokens.literal()?.1 as i64 } else { 0 };
        tokens.expect("]")?;
        Ok(Operand::Address(Box::new(base), offset))
    } else {
        let first = name_or_literal(tokens)?;
        if tokens.accept("|") {
            return Ok(Operand::Pair(Box::new([first, Operand::Name(tokens.name()?)])));
        }
        Ok(first)
    }
}

fn name_or_literal<'a>(tokens: &mut Tokens<'a>) -> Result<Operand<'a>> {
    if tokens.peek().starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
        tokens.literal().map(|(written, bits)| Operand::Literal(written, bits))
    } else {
        tokens.name().map(Operand::Name)
    }
}

//! Parses a module's directives, variables and function headers.

use super::lexer::{Result, Tokens};
use super::{Function, Module, Space, Type, Variable, statements};

/// Parses a PTX file. A directive that is not known is an error.
pub fn parse(text: &str) -> Result<Module<'_>> {
    let tokens = &mut Tokens::new(text);
    let mut module = Module { target: header(tokens)?, ..Module::default() };
    loop {
        match tokens.peek() {
            "" => return Ok(module),
            // Linkage means nothing in a module that is never linked.
            linkage @ (".visible" | ".weak" | ".extern") => tokens.expect(linkage)?,
            // Debugging information.
            ".file" => tokens.skip_past('\n'),
            ".section" => tokens.skip_past('}'),
            ".entry" | ".func" => module.functions.extend(function(tokens)?),
            ".global" | ".const" | ".shared" => {
                module.variables.push(variable(tokens)?);
                tokens.expect(";")?;
            }
            _ => return Err(tokens.expected("a variable or a function")),
        }
    }
}

/// Returns the target architecture.
fn header(tokens: &mut Tokens) -> Result<u32> {
    tokens.expect(".version")?;
    tokens.take("a version", |token| token.parse::<f32>().ok())?;
    tokens.expect(".target")?;
    let target = tokens.take("a target", |token| token.strip_prefix("sm_")?.parse().ok())?;
    tokens.expect(".address_size")?;
    tokens.expect("64")?;
    Ok(target)
}

/// Returns nothing for a declaration without a body.
fn function<'a>(tokens: &mut Tokens<'a>) -> Result<Option<Function<'a>>> {
    let mut function = Function { is_kernel: tokens.accept(".entry"), ..Function::default() };
    if !function.is_kernel {
        tokens.expect(".func")?;
        function.results = parameters(tokens)?;
    }
    function.name = tokens.name()?;
    function.parameters = parameters(tokens)?;
    loop {
        if tokens.accept(".maxntid") {
            let mut threads = tokens.count()?;
            while tokens.accept(",") {
                threads = threads.saturating_mul(tokens.count()?);
            }
            function.max_threads = Some(threads);
        } else if tokens.accept(".minnctapersm") || tokens.accept(".maxnreg") {
            // These only guide register allocation.
            tokens.count()?;
        } else if tokens.accept(";") {
            return Ok(None);
        } else {
            function.body = statements::scope(tokens)?;
            return Ok(Some(function));
        }
    }
}

fn parameters<'a>(tokens: &mut Tokens<'a>) -> Result<Vec<Variable<'a>>> {
    if tokens.accept("(") { tokens.list(")", variable) } else { Ok(Vec::new()) }
}

/// `.space .align N .type name[length] = initialiser`
pub fn variable<'a>(tokens: &mut Tokens<'a>) -> Result<Variable<'a>> {
    let space = tokens.take("a state space", |token| Space::named(token.strip_prefix('.')?))?;
    let alignment = alignment(tokens)?;
    let element = tokens.type_directive()?;
    if tokens.accept(".ptr") {
        // A promise about what a parameter points to, which every access checks anyway.
        tokens.accept(".global");
        self::alignment(tokens)?;
    }
    let name = tokens.name()?;
    let lengths = if tokens.accept("[") { tokens.list("]", Tokens::count)? } else { vec![1] };
    let initial = if tokens.accept("=") { initialiser(tokens, element)? } else { Vec::new() };
    let size = match lengths[..] {
        [] => initial.len(),
        [length] if initial.len() <= length as usize * element.bytes() => {
            length as usize * element.bytes()
        }
        _ => return Err(tokens.expected("one length that holds the initialiser")),
    };
    Ok(Variable { name, space, alignment: alignment.max(element.bytes()), size, initial })
}

fn alignment(tokens: &mut Tokens) -> Result<usize> {
    Ok(if tokens.accept(".align") { tokens.count()? as usize } else { 1 })
}

fn initialiser(tokens: &mut Tokens, element: Type) -> Result<Vec<u8>> {
    let value = |tokens: &mut Tokens| match tokens.literal()? {
        (written, bits) if written == element || !element.is_float() => Ok(bits),
        _ => Err(tokens.expected(&format!("values of type {element}"))),
    };
    let values = if tokens.accept("{") { tokens.list("}", value)? } else { vec![value(tokens)?] };
    Ok(values.iter().flat_map(|v| v.to_le_bytes().into_iter().take(element.bytes())).collect())
}

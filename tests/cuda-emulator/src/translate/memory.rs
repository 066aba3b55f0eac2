//! Loads, stores, atomics and address conversions.

use std::slice;

use super::Result;
use super::emitter::{Emitter, Symbol};
use super::layout::MAX_ACCESS;
use super::opcode::{Opcode, unknown_instruction};
use crate::ptx::{Operand, Space, Type};
use crate::runtime::abi::{Access, LOCAL_WINDOW, SHARED_WINDOW};

/// Modifiers about caching and ordering, which cannot matter when threads run one at a time.
const HINTS: [&str; 16] = [
    "nc", "ca", "cg", "cs", "lu", "cv", "wb", "wt", "volatile", "relaxed", "acquire", "release",
    "acq_rel", "cta", "gpu", "sys",
];

impl Emitter<'_> {
    pub fn load_or_store(&mut self, opcode: &mut Opcode, operands: &[Operand]) -> Result<()> {
        let (access, address, data) = match (opcode.name, operands) {
            ("st", [address, data]) => (Access::Write, address, data),
            (_, [data, address]) => (Access::Read, address, data),
            _ => return unknown_instruction(),
        };
        let elements = match (opcode.take_any(&["v2", "v4"]), data) {
            (None, scalar) => slice::from_ref(scalar),
            (Some("v2"), Operand::Vector(elements)) if elements.len() == 2 => elements,
            (Some("v4"), Operand::Vector(elements)) if elements.len() == 4 => elements,
            _ => return unknown_instruction(),
        };
        let ty = opcode.take_type()?;
        let pointer = self.pointer(opcode, address, access, ty.bytes() * elements.len())?;
        self.emit(format!("{{ {ty} *p = {pointer};"));
        for (index, element) in elements.iter().enumerate() {
            if access == Access::Read {
                self.write(element, ty, &format!("p[{index}]"))?;
            } else {
                let value = self.read(element, ty)?;
                self.emit(format!("p[{index}] = {value};"));
            }
        }
        self.emit("}");
        Ok(())
    }

    pub fn atomic(&mut self, opcode: &mut Opcode, operands: &[Operand]) -> Result<()> {
        let (destination, address, sources) = match (opcode.name, operands) {
            ("atom", [destination, address, sources @ ..]) => (destination, address, sources),
            ("red", [address, sources @ ..]) => (&Operand::Name("_"), address, sources),
            _ => return unknown_instruction(),
        };
        let operation = opcode
            .require(&["add", "min", "max", "and", "or", "xor", "inc", "dec", "exch", "cas"])?;
        let ty = opcode.take_type()?;
        let new = match (operation, &self.read_all(sources, ty)?[..]) {
            ("add", [b]) => format!("old + {b}"),
            ("min", [b]) => format!("old < {b} ? old : {b}"),
            ("max", [b]) => format!("old > {b} ? old : {b}"),
            ("and", [b]) => format!("old & {b}"),
            ("or", [b]) => format!("old | {b}"),
            ("xor", [b]) => format!("old ^ {b}"),
            ("inc", [b]) => format!("old >= {b} ? 0 : old + 1"),
            ("dec", [b]) => format!("old == 0 || old > {b} ? {b} : old - 1"),
            ("exch", [b]) => b.clone(),
            ("cas", [b, c]) => format!("old == {b} ? {c} : old"),
            _ => return unknown_instruction(),
        };
        let pointer = self.pointer(opcode, address, Access::Update, ty.bytes())?;
        self.emit(format!("{{ {ty} *p = {pointer}, old = *p; *p = {new};"));
        self.write(destination, ty, "old")?;
        self.emit("}");
        Ok(())
    }

    pub fn convert_address(&mut self, opcode: &mut Opcode, operands: &[Operand]) -> Result<()> {
        let ([destination, source], Some(space)) = (operands, opcode.take_space()) else {
            return unknown_instruction();
        };
        opcode.require(&["u64"])?;
        let window = match space {
            Space::Shared => SHARED_WINDOW,
            Space::Local => LOCAL_WINDOW,
            Space::Global | Space::Constant | Space::Parameter => 0,
        };
        let address = self.read(source, Type::U64)?;
        let converted = match (opcode.take("to"), window) {
            (_, 0) => address,
            (true, _) => format!("(u32){address}"),
            (false, _) => format!("{window}ull + (u32){address}"),
        };
        self.write(destination, Type::U64, &converted)
    }

    /// The C expression that checks an access and gives its host pointer.
    fn pointer(
        &mut self,
        opcode: &mut Opcode,
        address: &Operand,
        access: Access,
        size: usize,
    ) -> Result<String> {
        let Operand::Address(base, offset) = address else { return unknown_instruction() };
        if size > MAX_ACCESS {
            return Err(format!("an access of {size} bytes is too wide"));
        }
        while opcode.take_any(&HINTS).is_some() {}
        let space = match opcode.take_space() {
            Some(Space::Constant) if access != Access::Read => return unknown_instruction(),
            Some(Space::Global | Space::Constant) => "global",
            Some(Space::Shared) => "shared",
            Some(Space::Local) => "local",
            Some(Space::Parameter) => match self.parameter(base, *offset, access, size) {
                Some(pointer) => return Ok(pointer),
                None => "generic",
            },
            None => "generic",
        };
        if access != Access::Read && matches!(space, "shared" | "generic") {
            self.granule = self.granule.min(size);
        }
        let access = match access {
            Access::Read => "READ",
            Access::Write => "WRITE",
            Access::Update => "UPDATE",
        };
        self.accessors.insert(format!("{space}, {access}, {size}"));
        let base = self.read(base, Type::U64)?;
        Ok(format!("{space}_{access}_{size}(block, {base} + {offset}, {})", self.line))
    }

    /// The pointer into a named parameter, if the access is known to be in bounds and aligned.
    fn parameter(&self, base: &Operand, at: i64, access: Access, size: usize) -> Option<String> {
        let Operand::Name(name) = base else { return None };
        let (region, span) = match self.lookup(name).ok()? {
            Symbol::KernelParameter(span) if access == Access::Read => ("parameters", span),
            Symbol::CallParameter(span) => ("local", span),
            _ => return None,
        };
        let at = usize::try_from(at).ok().filter(|at| at + size <= span.size as usize)?;
        let offset = span.offset as usize + at;
        offset.is_multiple_of(size).then(|| format!("(void *)(block->{region}.start + {offset})"))
    }
}

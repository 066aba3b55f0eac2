//! Reads and writes operands. PTX lets an instruction see a register as a type other than its own.

use super::Result;
use super::emitter::{Emitter, Symbol};
use super::opcode::unknown_instruction;
use crate::ptx::{Operand, Type};
use crate::runtime::abi::{DYNAMIC_SHARED_SLOT, LOCAL_WINDOW, PARAMETER_WINDOW};

impl Emitter<'_> {
    /// The C expression for an operand's value as a `ty`.
    pub fn read(&mut self, operand: &Operand, ty: Type) -> Result<String> {
        match *operand {
            Operand::Name(name) => self.read_name(name, ty),
            Operand::Not(name) => Ok(format!("(!{})", self.read_name(name, Type::PREDICATE)?)),
            Operand::Literal(written, bits) if !ty.is_float() || written.is_float() => {
                let source = if ty.is_float() { written } else { ty };
                Ok(format!("(({ty}){})", reinterpret(&format!("{bits:#x}ull"), Type::U64, source)))
            }
            _ => Err(format!("an operand is no value of type {ty}")),
        }
    }

    pub fn read_all(&mut self, operands: &[Operand], ty: Type) -> Result<Vec<String>> {
        operands.iter().map(|operand| self.read(operand, ty)).collect()
    }

    /// Like [`Self::read_all`], for an exact number of operands.
    pub fn read_each<const N: usize>(
        &mut self,
        operands: &[Operand],
        ty: Type,
    ) -> Result<[String; N]> {
        self.read_all(operands, ty)?.try_into().or_else(|_| unknown_instruction())
    }

    fn read_name(&mut self, name: &str, ty: Type) -> Result<String> {
        if let Some(special) = special_register(name) {
            return Ok(reinterpret(&special, Type::U32, ty));
        }
        let address = match self.lookup(name)? {
            Symbol::Register(register) => {
                self.registers.note_use(register);
                return Ok(reinterpret(&register.to_string(), register.declared, ty));
            }
            Symbol::ModuleVariable(index) => format!("block->module_variables[{index}]"),
            Symbol::Shared(variable) => self.shared.address(variable).to_string(),
            Symbol::Local(span) => span.offset.to_string(),
            // PTX has one state space for both kinds of parameter, so their addresses are generic.
            Symbol::KernelParameter(span) => (PARAMETER_WINDOW + span.offset as u64).to_string(),
            Symbol::CallParameter(span) => (LOCAL_WINDOW + span.offset as u64).to_string(),
            Symbol::Label(_) | Symbol::BranchTargets(_) => {
                return Err(format!("{name} is a label"));
            }
        };
        Ok(format!("(({ty}){address})"))
    }

    /// Converts a C expression to `ty` and assigns it. A wider register gets it extended.
    ///
    /// An instruction reads all its operands before it writes any.
    pub fn write(&mut self, destination: &Operand, ty: Type, value: &str) -> Result<()> {
        let Operand::Name(name) = *destination else { return unknown_instruction() };
        if name == "_" {
            return Ok(());
        }
        let Symbol::Register(register) = self.lookup(name)? else {
            return Err(format!("{name} is no register"));
        };
        if self.guarded {
            self.registers.note_use(register);
        } else {
            self.registers.note_overwrite(register);
        }
        let value = reinterpret(&format!("({ty})({value})"), ty, register.declared);
        self.emit(format!("{register} = {value};"));
        Ok(())
    }
}

/// The same bits as another type, cut or extended to its width.
fn reinterpret(value: &str, from: Type, to: Type) -> String {
    match (from.is_float(), to.is_float()) {
        _ if from == to => value.into(),
        (false, false) => format!("(({to}){value})"),
        (false, true) => format!("{to}_from_bits({value})"),
        (true, _) => reinterpret(&format!("{from}_to_bits({value})"), from.unsigned(), to),
    }
}

fn special_register(name: &str) -> Option<String> {
    let Some((vector, axis)) = name.split_once('.') else {
        return match name {
            "WARP_SZ" => Some("32u".into()),
            "%laneid" => Some("(thread->rank % 32)".into()),
            "%warpid" => Some("(thread->rank / 32)".into()),
            "%dynamic_smem_size" => {
                Some(format!("block->shared_variables[{DYNAMIC_SHARED_SLOT}].size"))
            }
            _ => None,
        };
    };
    let field = match vector {
        "%tid" => "thread->index",
        "%ntid" => "block->shape",
        "%ctaid" => "block->index",
        "%nctaid" => "block->grid",
        _ => return None,
    };
    Some(format!("{field}[{}]", ["x", "y", "z"].iter().position(|&known| known == axis)?))
}

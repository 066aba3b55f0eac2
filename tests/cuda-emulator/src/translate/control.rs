//! Branches and calls.

use super::Result;
use super::emitter::{Emitter, Scope, Symbol};
use super::opcode::{Opcode, unknown_instruction};
use crate::ptx::Operand::{self, Arguments, Name};
use crate::ptx::Type;

impl<'a> Emitter<'a> {
    pub fn control(&mut self, opcode: &mut Opcode, operands: &'a [Operand]) -> Result<()> {
        // A promise that the warp does not diverge here.
        opcode.take("uni");
        match (opcode.name, operands, self.calls.last()) {
            ("bra", [Name(target)], _) => self.emit(format!("goto label_{};", self.label(target)?)),
            ("brx", [index, Name(table)], _) if opcode.take("idx") => self.switch(index, table)?,
            ("call", ..) => self.call(operands)?,
            ("ret", [], Some((_, end))) => self.emit(format!("goto label_{end};")),
            ("ret" | "exit", [], _) => self.emit("thread->state = EXITED; return;"),
            ("trap", [], _) => self.trap(),
            _ => return unknown_instruction(),
        }
        Ok(())
    }

    pub fn label(&self, name: &str) -> Result<usize> {
        match self.lookup(name)? {
            Symbol::Label(label) => Ok(label),
            _ => Err(format!("{name} is no label")),
        }
    }

    /// Every loop passes a label, so stopping there bounds how far a thread runs after a fault.
    pub fn place_label(&mut self, label: usize) {
        self.registers.end_stretch();
        self.emit(format!("label_{label}: if (UNLIKELY(block->fault.kind)) return;"));
    }

    fn trap(&mut self) {
        self.emit(format!("fail(block, (Fault){{.kind = TRAP, .line = {}}}); return;", self.line));
    }

    fn switch(&mut self, index: &Operand, table: &str) -> Result<()> {
        let Symbol::BranchTargets(targets) = self.lookup(table)? else {
            return Err(format!("{table} is no table of branch targets"));
        };
        let index = self.read(index, Type::U32)?;
        self.emit(format!("switch ({index}) {{"));
        for (case, target) in targets.iter().enumerate() {
            self.emit(format!("case {case}: goto label_{};", self.label(target)?));
        }
        self.emit("}");
        self.trap();
        Ok(())
    }

    /// Expands the callee in place, with its parameters as other names for the caller's.
    fn call(&mut self, operands: &'a [Operand]) -> Result<()> {
        let (results, name, arguments): (&[&str], _, &[&str]) = match operands {
            [Arguments(results), Name(name), Arguments(arguments)] => (results, name, arguments),
            [Arguments(results), Name(name)] => (results, name, &[]),
            [Name(name), Arguments(arguments)] => (&[], name, arguments),
            [Name(name)] => (&[], name, &[]),
            _ => return Err("indirect calls are not supported".into()),
        };
        let callee = self.functions.iter().find(|f| f.name == *name && !f.is_kernel);
        let callee = callee.ok_or_else(|| format!("the module does not define {name}"))?;
        if self.calls.iter().any(|(caller, _)| caller == name) {
            return Err(format!("{name} is recursive, which is not supported"));
        }
        if (results.len(), arguments.len()) != (callee.results.len(), callee.parameters.len()) {
            return Err(format!("the arguments do not match the parameters of {name}"));
        }

        let mut scope = Scope::new();
        let formal = callee.results.iter().chain(&callee.parameters);
        for (parameter, argument) in formal.zip(results.iter().chain(arguments)) {
            scope.insert(parameter.name, self.lookup(argument)?);
        }
        let (line, end) = (self.line, self.new_label());
        self.calls.push((name, end));
        self.statements(scope, &callee.body)?;
        self.calls.pop();
        self.place_label(end);
        self.line = line;
        Ok(())
    }
}

//! Walks a kernel's statements, keeps track of names, and assembles the C file.

use std::collections::{BTreeSet, HashMap};

use super::layout::{self, MAX_ACCESS, SharedLayout};
use super::opcode::Opcode;
use super::registers::{Register, Registers};
use super::{Kernel, Result};
use crate::ptx::{self, Function, Instruction, Module, Operand, Space, Statement, Type, Variable};
use crate::runtime::abi::{self, Span};

/// How every C file ends.
const EXPORTS: &str = "
const u64 frame_size = sizeof(Frame);
void resume(Block *block, Thread *thread, Frame *frame) {
    IN_FLOAT_MODE(run(block, thread, frame));
}
";

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Symbol<'a> {
    Register(Register),
    Label(usize),
    BranchTargets(&'a [&'a str]),
    /// A global or constant variable, by its index in the module.
    ModuleVariable(usize),
    Shared(&'a Variable<'a>),
    Local(Span),
    KernelParameter(Span),
    /// An argument or result of a device function, kept in local memory.
    CallParameter(Span),
}

pub type Scope<'a> = HashMap<&'a str, Symbol<'a>>;

/// The state of one kernel's translation. Its methods are spread over this module's siblings, a
/// family of instructions in each.
#[derive(Default)]
pub struct Emitter<'a> {
    pub functions: &'a [Function<'a>],
    /// The device functions being expanded, each with the label that it returns to.
    pub calls: Vec<(&'a str, usize)>,
    scopes: Vec<Scope<'a>>,
    pub registers: Registers,
    pub shared: SharedLayout,
    local_bytes: usize,
    pub granule: usize,
    /// Whether ordinary arithmetic has `.ftz`, which NVRTC gives to all of it or to none.
    pub flushes_throughout: bool,
    /// The arguments of `ACCESSOR`, for each kind of access that the kernel makes.
    pub accessors: BTreeSet<String>,
    label_count: usize,
    pub resume_points: usize,
    /// The line of the present instruction, and whether it has a guard.
    pub line: u32,
    pub guarded: bool,
    body: String,
}

impl<'a> Emitter<'a> {
    pub fn translate(
        module: &'a Module,
        kernel: &'a Function,
    ) -> std::result::Result<Kernel, ptx::Error> {
        let mut emitter =
            Self { functions: &module.functions, granule: MAX_ACCESS, ..Self::default() };
        let mut scope = Scope::new();
        for (index, variable) in module.variables.iter().enumerate() {
            match variable.space {
                Space::Shared => scope.insert(variable.name, Symbol::Shared(variable)),
                _ => scope.insert(variable.name, Symbol::ModuleVariable(index)),
            };
        }
        let (mut parameters, mut parameter_bytes) = (Vec::new(), 0);
        for parameter in &kernel.parameters {
            let span = layout::append(&mut parameter_bytes, parameter);
            scope.insert(parameter.name, Symbol::KernelParameter(span));
            parameters.push(span);
        }
        let outcome = emitter.statements(scope, &kernel.body);
        outcome.map_err(|message| ptx::Error { line: emitter.line, message })?;
        Ok(Kernel {
            name: kernel.name.into(),
            source: emitter.source(),
            max_threads: kernel.max_threads,
            parameters,
            shared: emitter.shared,
            local_bytes: emitter.local_bytes.next_multiple_of(MAX_ACCESS),
            granule: emitter.granule,
        })
    }

    /// Translates `statements`, whose declarations are added to `scope`.
    pub fn statements(&mut self, mut scope: Scope<'a>, statements: &'a [Statement]) -> Result<()> {
        for statement in statements {
            self.declare(&mut scope, statement);
        }
        self.scopes.push(scope);
        for statement in statements {
            match statement {
                Statement::Label(name) => self.place_label(self.label(name)?),
                Statement::Scope(inner) => self.statements(Scope::new(), inner)?,
                Statement::Instruction(instruction) => self
                    .instruction(instruction)
                    .map_err(|problem| format!("{}: {problem}", instruction.opcode))?,
                _ => {}
            }
        }
        self.scopes.pop();
        Ok(())
    }

    fn declare(&mut self, scope: &mut Scope<'a>, statement: &'a Statement) {
        let (name, symbol) = match statement {
            Statement::Registers(declared, names) => {
                for name in names {
                    scope.insert(name, Symbol::Register(self.registers.declare(*declared)));
                }
                return;
            }
            Statement::Variable(variable) => {
                let mut place = || layout::append(&mut self.local_bytes, variable);
                match variable.space {
                    Space::Shared => (variable.name, Symbol::Shared(variable)),
                    Space::Parameter => (variable.name, Symbol::CallParameter(place())),
                    _ => (variable.name, Symbol::Local(place())),
                }
            }
            Statement::Label(name) => (*name, Symbol::Label(self.new_label())),
            Statement::BranchTargets(name, labels) => (*name, Symbol::BranchTargets(labels)),
            Statement::Scope(_) | Statement::Instruction(_) => return,
        };
        scope.insert(name, symbol);
    }

    fn instruction(&mut self, instruction: &'a Instruction) -> Result<()> {
        (self.line, self.guarded) = (instruction.line, instruction.guard.is_some());
        if let Some(guard) = &instruction.guard {
            let condition = self.read(guard, Type::PREDICATE)?;
            self.emit(format!("if ({condition}) {{"));
        }
        let mut opcode = Opcode::new(instruction.opcode);
        self.dispatch(&mut opcode, &instruction.operands)?;
        if instruction.guard.is_some() {
            self.emit("}");
        }
        opcode.finish()
    }

    fn dispatch(&mut self, opcode: &mut Opcode, operands: &'a [Operand]) -> Result<()> {
        match opcode.name {
            "bra" | "brx" | "call" | "ret" | "exit" | "trap" => self.control(opcode, operands),
            "bar" | "barrier" => self.barrier(opcode, operands),
            "membar" | "fence" => self.fence(opcode),
            "shfl" => self.shuffle(opcode, operands),
            "vote" => self.vote(opcode, operands),
            "ld" | "ldu" | "st" => self.load_or_store(opcode, operands),
            "atom" | "red" => self.atomic(opcode, operands),
            "cvta" => self.convert_address(opcode, operands),
            "cvt" => self.convert(opcode, operands),
            "mov" => self.copy(opcode, operands),
            "selp" => self.select(opcode, operands),
            "setp" => self.compare(opcode, operands),
            _ => match opcode.take_type()? {
                ty if ty.is_float() => self.float(opcode, ty, operands),
                ty => self.integer(opcode, ty, operands),
            },
        }
    }

    pub fn lookup(&self, name: &str) -> Result<Symbol<'a>> {
        let found = self.scopes.iter().rev().find_map(|scope| scope.get(name));
        found.copied().ok_or_else(|| format!("unknown name {name}"))
    }

    pub fn new_label(&mut self) -> usize {
        self.label_count += 1;
        self.label_count
    }

    pub fn emit(&mut self, statement: impl AsRef<str>) {
        self.body.extend(["    ", statement.as_ref(), "\n"]);
    }

    fn source(&self) -> String {
        let prelude = abi::prelude(self.granule, self.flushes_throughout);
        let accessors: String = self.accessors.iter().map(|a| format!("ACCESSOR({a})\n")).collect();
        let (frame, locals) = self.registers.declarations();
        let jumps: String = (1..=self.resume_points)
            .map(|point| format!("        case {point}: goto resume_{point};\n"))
            .collect();
        let body = &self.body;
        format!(
            "{prelude}{accessors}{frame}\
             OUT_OF_LINE void run(Block *block, Thread *thread, Frame *restrict frame) {{\n\
             {locals}    switch (thread->resume_point) {{\n{jumps}    }}\n\
             {body}    thread->state = EXITED;\n}}\n{EXPORTS}"
        )
    }
}

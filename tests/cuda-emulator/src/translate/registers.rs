//! Decides which registers must survive while their thread waits.
//!
//! A stretch is a run of instructions that is entered only at its top: it ends at each label and
//! each wait. A register that is set and used within one stretch, as most are, becomes a C local.
//! The others live in the thread's frame.

use std::fmt;

use crate::ptx::Type;

/// A declared register. It is displayed by its name in C.
#[derive(Clone, Copy)]
pub struct Register {
    number: usize,
    pub declared: Type,
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "r{}", self.number)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Lifetime {
    Unused,
    Stretch(usize),
    Thread,
}

/// All the registers of a kernel.
#[derive(Default)]
pub struct Registers {
    all: Vec<(Register, Lifetime)>,
    stretch: usize,
}

impl Registers {
    pub fn declare(&mut self, declared: Type) -> Register {
        let register = Register { number: self.all.len(), declared };
        self.all.push((register, Lifetime::Unused));
        register
    }

    pub fn end_stretch(&mut self) {
        self.stretch += 1;
    }

    /// Notes a use that depends on the register's value: a read, or a write under a guard.
    pub fn note_use(&mut self, register: Register) {
        let lifetime = &mut self.all[register.number].1;
        if *lifetime != Lifetime::Stretch(self.stretch) {
            *lifetime = Lifetime::Thread;
        }
    }

    pub fn note_overwrite(&mut self, register: Register) {
        let lifetime = &mut self.all[register.number].1;
        if *lifetime != Lifetime::Thread {
            *lifetime = Lifetime::Stretch(self.stretch);
        }
    }

    /// The C that defines `Frame` and names its fields, and the C that declares the locals.
    pub fn declarations(&self) -> (String, String) {
        let [mut fields, mut aliases, mut locals] = [const { String::new() }; 3];
        for (register, lifetime) in &self.all {
            let declaration = format!("    {} {register};\n", register.declared);
            match lifetime {
                Lifetime::Unused => {}
                Lifetime::Stretch(_) => locals += &declaration,
                Lifetime::Thread => {
                    fields += &declaration;
                    aliases += &format!("#define {register} frame->{register}\n");
                }
            }
        }
        (
            format!("typedef struct {{\n    pred carry, in_segment;\n{fields}}} Frame;\n{aliases}"),
            locals,
        )
    }
}

use super::Operand::{Address, Arguments, Literal, Name, Not, Pair, Vector};
use super::*;

/// Puts `text` on line 2 of a module.
fn module(text: &str) -> Result<Module<'static>, Error> {
    parse(format!(".version 8.8 .target sm_75 .address_size 64\n{text}").leak())
}

fn body(text: &str) -> Vec<Statement<'static>> {
    module(&format!(".entry k() {{ {text} }}")).unwrap().functions.remove(0).body
}

fn instruction(text: &str) -> Instruction<'static> {
    match body(text).remove(0) {
        Statement::Instruction(instruction) => instruction,
        other => panic!("{other:?} is not an instruction"),
    }
}

#[test]
fn kernel_header_gives_parameters_and_thread_limit() {
    let module = module(
        ".visible .entry k(.param .align 8 .b8 a[40], .param .u64 .ptr .align 1 b)
         .maxntid 32, 4, 2 .minnctapersm 2 { ret; }",
    );
    let Module { target, functions, .. } = module.unwrap();
    let layout: Vec<_> = functions[0].parameters.iter().map(|p| (p.size, p.alignment)).collect();
    assert_eq!((target, functions[0].max_threads), (75, Some(256)));
    assert_eq!(layout, [(40, 8), (8, 8)]);
}

#[test]
fn declarations_without_a_body_define_nothing() {
    let header = ".func (.param .b32 out) f(.param .b64 in)";
    let functions = module(&format!("{header}; {header} {{ ret; }}")).unwrap().functions;
    assert_eq!(functions.len(), 1);
    assert_eq!((functions[0].is_kernel, functions[0].results[0].name), (false, "out"));
}

#[test]
fn initialisers_become_little_endian_bytes() {
    let module = module(
        ".const .s16 a[3] = {258, -2}; .global .f32 b = 0f3FC00000;
         .extern .shared .align 16 .b8 c[];",
    );
    let variables = module.unwrap().variables;
    assert_eq!((variables[0].size, &variables[0].initial[..]), (6, &[2, 1, 254, 255][..]));
    assert_eq!(variables[1].initial, 1.5f32.to_le_bytes());
    assert_eq!((variables[2].space, variables[2].size), (Space::Shared, 0));
}

#[test]
fn operands_take_every_form() {
    let load = instruction("@!%p1 ld.v2.f32 {%f1, _}, [%rd1+-8];");
    assert_eq!((load.guard, load.opcode), (Some(Not("%p1")), "ld.v2.f32"));
    let address = Address(Box::new(Name("%rd1")), -8);
    assert_eq!(load.operands, [Vector(vec![Name("%f1"), Name("_")]), address]);

    let mixed = instruction("op a|b, (c, d), 0x1FU, 010, 0d4000000000000000;").operands;
    assert_eq!(mixed[..2], [Pair(Box::new([Name("a"), Name("b")])), Arguments(vec!["c", "d"])]);
    let two = Literal(Type::F64, 2f64.to_bits());
    assert_eq!(mixed[2..], [Literal(Type::U64, 31), Literal(Type::U64, 8), two]);
}

#[test]
fn scopes_hold_registers_and_labels() {
    let registers = Statement::Registers(Type::U32, vec!["%r0".into(), "%r1".into(), "t".into()]);
    assert_eq!(
        body("{ .reg .b32 %r<2>, t; $a: } $t: .branchtargets $a, $b;"),
        [
            Statement::Scope(vec![registers, Statement::Label("$a")]),
            Statement::BranchTargets("$t", vec!["$a", "$b"])
        ]
    );
}

#[test]
fn lines_are_counted_through_comments_and_debugging_information() {
    assert_eq!(instruction("// one; }\n /* two\n */ .loc 1 2 3, inlined_at 1 5 6\n ret;").line, 5);
}

#[test]
fn what_is_not_understood_is_an_error_with_its_line() {
    for (text, message) in [
        (".texref t;", "expected a variable or a function, found `.texref`"),
        (".entry k() .explicitcluster {}", "expected `{`, found `.explicitcluster`"),
        (".entry k() { .reg .f16 h; }", "expected a type, found `.f16`"),
        (".entry k() { mov.u32 a b; }", "expected `,` or `;`, found `b`"),
        (".entry k() { ret;", "expected a name, found the end of the text"),
        (".global .u64 p = generic(q);", "expected a number, found `generic`"),
        (".const .b8 a[1] = {1, 2};", "expected one length that holds the initialiser, found `;`"),
    ] {
        assert_eq!(module(text).unwrap_err(), Error { line: 2, message: message.into() });
    }
}

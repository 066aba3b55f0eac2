use super::*;

/// Translates a kernel whose `body` is on line 4.
fn kernel(body: &str) -> std::result::Result<Kernel, ptx::Error> {
    let text = format!(
        ".version 8.0 .target sm_80 .address_size 64
         .shared .f64 unused[9]; .func forever() {{ call forever; }}
         .entry k(.param .u8 a, .param .f64 b) {{ .reg .b32 r<3>; .reg .b64 d; .shared .b8 s[20];
         {body} }}"
    );
    Ok(translate(&ptx::parse(&text)?)?.remove(0))
}

#[test]
fn nothing_unknown_is_skipped() {
    for (body, message) in [
        ("frobnicate.b32 r0, r1;", "unknown instruction"),
        ("add.sat.s32 r0, r1, r2;", "unknown modifier .sat"),
        ("cvt.sat.u8.s32 r0, r1;", "unknown modifier .sat"),
        ("add.f16 r0, r1, r2;", "unknown instruction or type"),
        ("add.s32 r0, r1;", "wrong operands"),
        ("ld.v4.u32 {r0, r1}, [d];", "wrong operands"),
        ("bar.sync 1, 64;", "wrong operands"),
        ("mov.u32 r0, %clock;", "unknown name %clock"),
        ("{ .reg .b32 inner; } mov.u32 inner, 0;", "unknown name inner"),
        ("call vprintf;", "does not define vprintf"),
    ] {
        let error = kernel(body).unwrap_err();
        assert!(error.line == 4 && error.message.contains(message), "{body} gave {error:?}");
    }
}

#[test]
fn recursion_is_refused() {
    assert!(kernel("call forever;").unwrap_err().message.contains("forever is recursive"));
}

#[test]
fn parameters_are_aligned_and_only_used_shared_variables_count() {
    let kernel = kernel("st.shared.u32 [s+4], r0;").unwrap();
    assert_eq!((kernel.parameters[1].offset, kernel.parameter_bytes()), (8, 16));
    assert_eq!(kernel.shared.static_bytes, 20);
}

#[test]
fn the_narrowest_shared_store_sets_the_granule() {
    let granule = |body| kernel(body).unwrap().granule;
    assert_eq!(granule("st.shared.u64 [s], d; ld.shared.u8 r0, [s]; st.global.u8 [d], r0;"), 8);
    assert_eq!(granule("st.shared.u64 [s], d; st.u16 [d], r0;"), 2);
}

//! One small mesh in every encoding.
//!
//! A template is a text file in which some numbers carry their binary type: `i` for `int`, `z` for
//! `size_t` and `d` for `double`. A line that starts with one holds nothing else.

const NAMES: &str = "$PhysicalNames\n2\n1 7 \"sea floor\"\n2 7 \"rock\"\n$EndPhysicalNames
$Comments\nnot $Nodes\n$EndComments";

const NODES_2: &str = "$ParametricNodes\n4
i10 d0 d0 d0 i0 i1\ni30 d4 d0 d0 i1 i1 d0.5\ni2000000000 d4 d3 d0 i2 i1 d0.5 d0.25
i20 d0 d3 d0 i3 i1\n$EndParametricNodes";

const ELEMENTS_2_TEXT: &str = "$Elements\n4\n1 1 2 7 1 10 30\n2 2 2 7 1 10 30 2000000000
4 2 2 9 1 10 2000000000 30\n3 2 0 10 2000000000 20\n$EndElements";

const ELEMENTS_2_BINARY: &str = "$Elements\n4\ni1 i1 i2 i1 i7 i1 i10 i30
i2 i2 i2 i2 i7 i1 i10 i30 i2000000000 i4 i9 i1 i10 i2000000000 i30
i2 i1 i0 i3 i10 i2000000000 i20\n$EndElements";

const BODY_4: &str = "$Entities\nz1 z1 z1 z0\ni1 d0 d0 d0 z0
i1 d0 d0 d0 d4 d0 d0 z1 i7 z1 i1\ni1 d0 d0 d0 d4 d3 d0 z2 i7 i-9 z1 i1\n$EndEntities
$Nodes\nz2 z4 z10 z2000000000\ni1 i1 i1 z2\nz10\nz30\nd0 d0 d0 d0\nd4 d0 d0 d1
i2 i1 i0 z2\nz2000000000\nz20\nd4 d3 d0\nd0 d3 d0\n$EndNodes
$Elements\nz3 z3 z1 z3\ni1 i1 i1 z1\nz1 z10 z30\ni2 i1 i2 z1\nz2 z10 z30 z2000000000
i2 i2 i2 z1\nz3 z10 z2000000000 z20\n$EndElements";

/// A rectangle of two triangles, one in two groups and one in none, with one tagged edge.
pub fn rectangles() -> Vec<Vec<u8>> {
    let [text_2, binary_2] =
        [ELEMENTS_2_TEXT, ELEMENTS_2_BINARY].map(|elements| format!("{NODES_2}\n{elements}"));
    let [text_2, binary_2, body_4] =
        [&text_2, &binary_2, BODY_4].map(|body| format!("{NAMES}\n{body}"));
    encodings(&text_2, &binary_2, &body_4)
}

/// A mesh's files, from the templates of its sections: version 2.2's as text and as binary, and 4.1's.
pub fn encodings(text_2: &str, binary_2: &str, body_4: &str) -> Vec<Vec<u8>> {
    let mut files = vec![
        text(&format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{text_2}")),
        text(&format!("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n{body_4}")),
    ];
    for (version, size, body) in [("2.2", 8, binary_2), ("4.1", 8, body_4), ("4.1", 4, body_4)] {
        let file = format!("$MeshFormat\n{version} 1 {size}\ni1\n$EndMeshFormat\n{body}");
        files.extend([false, true].map(|is_big_endian| binary(&file, size, is_big_endian)));
    }
    files
}

/// A version 2.2 text file with nodes 1 to 30 at (tag, 0, 2). Its elements start on line 39.
pub fn with_elements(elements: &[&str]) -> String {
    let nodes: String = (1..=30).map(|tag| format!("{tag} {tag} 0 2\n")).collect();
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n30\n{nodes}$EndNodes\n\
         $Elements\n{}\n{}\n$EndElements\n",
        elements.len(),
        elements.join("\n")
    )
}

const TYPES: [char; 3] = ['i', 'z', 'd'];

fn text(template: &str) -> Vec<u8> {
    let plain =
        |line: &str| line.replace(if line.starts_with(TYPES) { &TYPES[..] } else { &[] }, "");
    template.lines().map(plain).collect::<Vec<_>>().join("\r\n").into_bytes()
}

fn binary(template: &str, size: usize, is_big_endian: bool) -> Vec<u8> {
    let encode = |word: &str| {
        let value: f64 = word[1..].parse().unwrap();
        let mut bytes = match &word[..1] {
            "i" => (value as i32).to_le_bytes().to_vec(),
            "z" => (value as u64).to_le_bytes()[..size].to_vec(),
            _ => value.to_le_bytes().to_vec(),
        };
        if is_big_endian {
            bytes.reverse();
        }
        bytes
    };
    let line = |line: &str| match line {
        _ if line.starts_with(TYPES) => line.split(' ').flat_map(encode).collect(),
        _ if line.starts_with("$End") => format!("\n{line}\n").into_bytes(),
        _ => format!("{line}\n").into_bytes(),
    };
    template.lines().flat_map(line).collect()
}

//! The characters that EBCDIC's Latin code pages agree on.

/// Runs of characters with consecutive codes, each with the code of its first.
const RUNS: [(u8, &str); 15] = [
    (0x40, " "),
    (0x4B, ".<(+"),
    (0x50, "&"),
    (0x5C, "*);"),
    (0x60, "-/"),
    (0x6B, ",%_>?"),
    (0x7A, ":"),
    (0x7D, "'=\""),
    (0x81, "abcdefghi"),
    (0x91, "jklmnopqr"),
    (0xA2, "stuvwxyz"),
    (0xC1, "ABCDEFGHI"),
    (0xD1, "JKLMNOPQR"),
    (0xE2, "STUVWXYZ"),
    (0xF0, "0123456789"),
];

const QUESTION_MARK: u8 = 0x6F;

fn table() -> impl Iterator<Item = (char, u8)> {
    RUNS.into_iter().flat_map(|(first, run)| run.chars().zip(first..))
}

/// A character's code; that of `?` if it has none.
pub fn encode(character: char) -> u8 {
    table().find(|&(known, _)| known == character).map_or(QUESTION_MARK, |(_, code)| code)
}

/// A code's character; `?` if it has none.
pub fn decode(code: u8) -> char {
    table().find(|&(_, known)| known == code).map_or('?', |(character, _)| character)
}

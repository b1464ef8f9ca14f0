//! Text as editors save it.

/// Bytes 0x80 to 0x9f in Windows-1252. The others stand for the character of the same number.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Characters {
    #[default]
    Utf8,
    Utf16LittleEndian,
    Utf16BigEndian,
    Windows1252,
    /// UTF-8 with stray bytes, which are read as Windows-1252.
    Mixed,
}

/// How a file was saved, so that it can be saved that way again.
#[derive(Clone, Copy, Debug, Default)]
pub struct Encoding {
    characters: Characters,
    has_mark: bool,
    has_crlf: bool,
}

/// The text without a byte-order mark, and with `\n` at the end of each line.
pub fn normalize(text: &str) -> String {
    // DOS ends a file with Ctrl-Z, and converting CRLF twice doubles the CR.
    let text = text.trim_start_matches(BYTE_ORDER_MARK);
    let text = text.trim_end_matches('\u{1a}').replace("\r\r\n", "\n");
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The normalized text of a file, or why it has none.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding), String> {
    // Whatever a rule file may start with has a zero byte in UTF-16.
    let (text, characters) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("this file is in UTF-32; save it as UTF-8".to_owned());
        }
        [0xff, 0xfe, ..] | [_, 0, ..] => (
            from_utf16(bytes, u16::from_le_bytes)?,
            Characters::Utf16LittleEndian,
        ),
        [0xfe, 0xff, ..] | [0, _, ..] => (
            from_utf16(bytes, u16::from_be_bytes)?,
            Characters::Utf16BigEndian,
        ),
        _ => from_bytes(bytes),
    };
    let encoding = Encoding {
        characters,
        has_mark: text.starts_with(BYTE_ORDER_MARK),
        has_crlf: text.contains("\r\n"),
    };
    let text = normalize(&text);
    match text.split_once('\0') {
        None => Ok((text, encoding)),
        Some((before, _)) => Err(format!(
            "line {} has a zero byte, so this is no text file; save it as UTF-8",
            before.split('\n').count()
        )),
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>();
    let text = text.ok().filter(|_| odd.is_empty());
    text.ok_or_else(|| "this is no text file, or is damaged UTF-16; save it as UTF-8".to_owned())
}

fn from_bytes(bytes: &[u8]) -> (String, Characters) {
    let (mut text, mut has_utf8, mut has_strays) = (String::new(), false, false);
    for chunk in bytes.utf8_chunks() {
        has_utf8 |= !chunk.valid().is_ascii();
        has_strays |= !chunk.invalid().is_empty();
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            0x80..0xa0 => WINDOWS_1252[usize::from(byte - 0x80)],
            _ => char::from(byte),
        }));
    }
    let characters = match (has_strays, has_utf8) {
        (false, _) => Characters::Utf8,
        (true, false) => Characters::Windows1252,
        (true, true) => Characters::Mixed,
    };
    (text, characters)
}

impl Encoding {
    /// The bytes of normalized text. There are none if saving it would change a character.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let mut text = text.replace('\n', if self.has_crlf { "\r\n" } else { "\n" });
        if self.has_mark {
            text.insert(0, BYTE_ORDER_MARK);
        }
        let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let byte = |c: char| match (0x80..=0x9f).zip(WINDOWS_1252).find(|(_, own)| *own == c) {
            Some((byte, _)) => Some(byte),
            None => u8::try_from(c).ok(),
        };
        match self.characters {
            Characters::Utf8 => Some(text.into_bytes()),
            Characters::Utf16LittleEndian => Some(utf16(u16::to_le_bytes)),
            Characters::Utf16BigEndian => Some(utf16(u16::to_be_bytes)),
            Characters::Windows1252 => text.chars().map(byte).collect(),
            Characters::Mixed => None,
        }
    }
}

//! Turns bytes into UTF-8 with line feeds, whatever their compression and encoding.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::raw::MAX_ROW_BYTES;

/// How much is looked at to tell the format, and a pipe's encoding.
const HEAD_BYTES: usize = 256 << 10;

const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// Microsoft's container for .xls files, and for any workbook with a password.
const OLE_MAGIC: &[u8] = &[0xd0, 0xcf, 0x11, 0xe0];
const UTF_32LE_BOM: &[u8] = &[0xff, 0xfe, 0, 0];
const UTF_32BE_BOM: &[u8] = &[0, 0, 0xfe, 0xff];

/// The byte-order mark, once decoded. Files joined end to end keep one each.
pub(super) const BOM: char = '\u{feff}';
/// Ctrl-Z, which some Windows programs write at the end of a file.
pub(super) const END_OF_FILE_MARK: &str = "\u{1a}";
/// What is said of a row that has a bad byte.
pub(super) const NOT_UTF8: &str = "it is not valid UTF-8; name the file's encoding with --encoding";

/// Its first `fill_buf` gives the whole head. It may still hold bytes that are not UTF-8.
pub(super) type Text = BufReader<Box<dyn Read>>;

pub(super) enum Decoded {
    Workbook(Box<dyn Read>),
    Text {
        text: Text,
        /// The name of the encoding, if it had to be guessed.
        guessed: Option<&'static str>,
    },
}

/// A stream, with a copy of its first bytes.
struct Peeked {
    head: Vec<u8>,
    whole: Box<dyn Read>,
}

fn peek(mut source: impl Read + 'static) -> Result<Peeked> {
    let mut head = Vec::new();
    source
        .by_ref()
        .take(HEAD_BYTES as u64)
        .read_to_end(&mut head)?;

    let whole = Box::new(Cursor::new(head.clone()).chain(source));
    Ok(Peeked { head, whole })
}

/// `reopened` is the same bytes again, if they can be read twice. `encoding_name` is what the user
/// gave with `--encoding`.
pub(super) fn open(
    source: Box<dyn Read>,
    mut reopened: Option<File>,
    encoding_name: Option<&str>,
) -> Result<Decoded> {
    let mut source = peek(source)?;
    if source.head.starts_with(GZIP_MAGIC) {
        source = peek(MultiGzDecoder::new(source.whole))?;
        // The compressed bytes say nothing about the encoding.
        reopened = None;
    }

    if source.head.starts_with(ZIP_MAGIC) {
        return Ok(Decoded::Workbook(source.whole));
    }
    refuse_unsupported(&source.head)?;

    let known = known_encoding(&source.head, encoding_name)?;
    let guessed = match (known, reopened) {
        (Some(_), _) => None,
        (None, Some(file)) => guess_code_page(BufReader::new(file))?,
        (None, None) => guess_code_page(source.head.as_slice())?,
    };

    let decoded = transcode(source.whole, known.or(guessed).unwrap_or(UTF_8));
    let text = peek(LineFeeds::new(decoded))?;
    ensure!(
        !looks_binary(&text.head),
        "it is not text; use CSV, TSV, JSON, JSON Lines or xlsx"
    );

    Ok(Decoded::Text {
        text: BufReader::with_capacity(HEAD_BYTES, text.whole),
        guessed: guessed.map(Encoding::name),
    })
}

/// The whole of a small text file, or of standard input for `-`. Its encoding is never guessed.
pub fn read_text(path: &Path) -> Result<String> {
    const SAVE_AS_UTF8: &str = "it is not UTF-8; save it as UTF-8";

    let source: Box<dyn Read> = if path == "-" {
        Box::new(std::io::stdin())
    } else {
        Box::new(File::open(path)?)
    };

    let Decoded::Text { text, guessed } = open(source, None, None)? else {
        bail!("it is not text");
    };
    ensure!(guessed.is_none(), SAVE_AS_UTF8);

    let mut bytes = Vec::new();
    text.take(MAX_ROW_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    ensure!(bytes.len() <= MAX_ROW_BYTES, "it is larger than 8 MiB");

    String::from_utf8(bytes).map_err(|_| anyhow!(SAVE_AS_UTF8))
}

fn refuse_unsupported(head: &[u8]) -> Result<()> {
    if head.starts_with(OLE_MAGIC) {
        bail!("it is an old or password-protected Excel file; save it as .xlsx or CSV");
    }
    if head.starts_with(UTF_32LE_BOM) || head.starts_with(UTF_32BE_BOM) {
        bail!("it is UTF-32; save it as UTF-8");
    }

    Ok(())
}

/// The encoding that the file or the user states. A byte-order mark outranks the user.
fn known_encoding(head: &[u8], encoding_name: Option<&str>) -> Result<Option<&'static Encoding>> {
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    let named = encoding_name.map(encoding_named).transpose()?;

    Ok(marked
        .or(named)
        .or_else(|| unmarked_utf16(head))
        .or_else(|| declared_in_xml(head)))
}

fn encoding_named(name: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .with_context(|| format!("--encoding: {name:?} is not known"))
}

/// Headers and JSON start in ASCII, so in UTF-16 every second byte there is zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The encoding in `<?xml version="1.0" encoding="..."?>`, if it is a legacy one.
fn declared_in_xml(head: &[u8]) -> Option<&'static Encoding> {
    let after_opening = head.strip_prefix(b"<?xml")?;
    let declaration = after_opening.split(|&byte| byte == b'>').next()?;
    let declaration = std::str::from_utf8(declaration).ok()?;

    let (_, quoted_name) = declaration.split_once("encoding=")?;
    let name = quoted_name.split(['"', '\'']).nth(1)?;
    let declared = Encoding::for_label_no_replacement(name.as_bytes())?;

    // Editors change the encoding and leave the declaration, which nearly always says UTF-8.
    (declared.output_encoding() != UTF_8).then_some(declared)
}

/// The likeliest legacy code page, or `None` for UTF-8, even with a few bad bytes among good ones.
///
/// Each line votes, unless it is all ASCII and so reads the same either way.
fn guess_code_page(mut source: impl BufRead) -> Result<Option<&'static Encoding>> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut bytes_fed = 0;
    let mut utf8_lines = 0;
    let mut other_lines = 0;
    let mut has_only_stray_bytes = true;
    let mut line = Vec::new();

    loop {
        // A very long line is taken in pieces.
        let mut piece = source.by_ref().take(HEAD_BYTES as u64);
        if piece.read_until(b'\n', &mut line)? == 0 {
            break;
        }

        match std::str::from_utf8(&line) {
            Ok(text) if text.is_ascii() => {}
            Ok(_) => utf8_lines += 1,
            Err(error) if error.error_len().is_none() => {
                // The piece ends within a character, which is kept for the next one to complete.
                line.drain(..error.valid_up_to());
                continue;
            }
            Err(_) => {
                has_only_stray_bytes &= has_one_stray_byte(&line);
                other_lines += 1;
                if bytes_fed < HEAD_BYTES {
                    let is_last = false;
                    detector.feed(&line, is_last);
                    bytes_fed += line.len();
                }
            }
        }
        line.clear();
    }

    if has_only_stray_bytes || other_lines <= utf8_lines {
        return Ok(None);
    }
    Ok(Some(detector.guess(None, Utf8Detection::Deny)))
}

/// Whether a line is UTF-8 but for one byte. A legacy code page hardly ever looks so.
fn has_one_stray_byte(line: &[u8]) -> bool {
    let bad_bytes: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let has_accented_word = line.utf8_chunks().any(|chunk| {
        let mut pairs = chunk.valid().as_bytes().windows(2);
        pairs.any(|pair| pair[0].is_ascii_alphabetic() && !pair[1].is_ascii())
    });

    bad_bytes == 1 && has_accented_word
}

/// Puts U+FFFD in place of whatever is not UTF-8.
pub(super) fn replace_bad_bytes(text: Text) -> Text {
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(Some(UTF_8));

    BufReader::new(Box::new(decoder.build(text)))
}

fn transcode(source: Box<dyn Read>, encoding: &'static Encoding) -> impl Read {
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.utf8_passthru(true).strip_bom(true);

    // UTF-8 passes through untouched, so that a bad byte is reported with its row, not replaced.
    if encoding != UTF_8 {
        decoder.encoding(Some(encoding));
    }

    decoder.build(source)
}

/// Text has few of the control bytes that come before the tab, such as NUL.
fn looks_binary(head: &[u8]) -> bool {
    const ALWAYS_ALLOWED: usize = 10;
    const ONE_MORE_ALLOWED_PER_BYTES: usize = 50;

    let controls = head.iter().filter(|&&byte| byte < b'\t').count();

    controls > ALWAYS_ALLOWED + head.len() / ONE_MORE_ALLOWED_PER_BYTES
}

/// Turns CR LF, and a lone CR, into LF.
struct LineFeeds<R> {
    source: R,
    /// Whether the last byte was a CR. Its LF may come only with the next read.
    after_return: bool,
}

impl<R> LineFeeds<R> {
    fn new(source: R) -> Self {
        Self {
            source,
            after_return: false,
        }
    }

    /// Converts `bytes` in place, and returns how many are left.
    fn convert(&mut self, bytes: &mut [u8]) -> usize {
        let mut kept = 0;

        for index in 0..bytes.len() {
            let byte = bytes[index];
            let completes_pair = self.after_return && byte == b'\n';
            self.after_return = byte == b'\r';

            if !completes_pair {
                bytes[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += 1;
            }
        }

        kept
    }
}

impl<R: Read> Read for LineFeeds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        loop {
            let read = self.source.read(buffer)?;
            let kept = self.convert(&mut buffer[..read]);

            // Zero means the end of the file, so a read whose one byte was dropped is tried again.
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_ending_split_between_reads_is_one_line_feed() {
        let pieces = b"a\r".chain(&b"\n"[..]).chain(&b"b\rc\r\n\n"[..]);

        let text = std::io::read_to_string(LineFeeds::new(pieces)).unwrap();

        assert_eq!(text, "a\nb\nc\n\n");
    }

    #[test]
    fn a_code_page_is_guessed_only_if_most_lines_are_not_utf8() {
        let one_bad_line = b"d\xc3\xa9j\xc3\xa0 vu\nplain\ncaf\xe9 cr\xe8me\n";
        assert_eq!(guess_code_page(&one_bad_line[..]).unwrap(), None);

        let only_bad_lines = b"plain\nun caf\xe9 cr\xe8me, d\xe9j\xe0 r\xe9gl\xe9\n";
        let guessed = guess_code_page(&only_bad_lines[..]).unwrap();
        assert_eq!(guessed, Some(encoding_rs::WINDOWS_1252));

        let one_line_like_utf8 = b"Zo\xe9,Tr\xe8s bien\nBo,\x93CAF\xc9\x94 is good\n";
        assert!(guess_code_page(&one_line_like_utf8[..]).unwrap().is_some());
    }
}

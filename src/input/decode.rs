//! From bytes to UTF-8 with line feeds: compression, byte-order marks, UTF-16 and legacy code pages.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// How much is looked at to tell the format, and a pipe's encoding.
const HEAD: usize = 256 << 10;

pub(super) type Text = BufReader<Box<dyn Read>>;

pub(super) enum Content {
    Workbook(Box<dyn Read>),
    /// Its first `fill_buf` gives the whole head. It may still hold bytes that are not UTF-8.
    Text {
        text: Text,
        guessed: Option<&'static str>,
    },
}

fn peek(mut source: Box<dyn Read>) -> Result<(Vec<u8>, Box<dyn Read>)> {
    let mut head = Vec::new();
    source.by_ref().take(HEAD as u64).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(source))))
}

pub(super) fn open(
    source: Box<dyn Read>,
    mut again: Option<File>,
    label: Option<&str>,
) -> Result<Content> {
    let (mut head, mut source) = peek(source)?;
    if head.starts_with(&[0x1f, 0x8b]) {
        (head, source) = peek(Box::new(flate2::read::MultiGzDecoder::new(source)))?;
        again = None;
    }
    if head.starts_with(b"PK\x03\x04") {
        return Ok(Content::Workbook(source));
    }
    ensure!(
        !head.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]),
        "it is an old or password-protected Excel file; save it as .xlsx or CSV"
    );
    ensure!(
        !head.starts_with(&[0xff, 0xfe, 0, 0]) && !head.starts_with(&[0, 0, 0xfe, 0xff]),
        "it is UTF-32; save it as UTF-8"
    );
    let named = label.map(|label| {
        Encoding::for_label_no_replacement(label.as_bytes())
            .ok_or_else(|| anyhow!("--encoding: {label:?} is not known"))
    });
    let marked = Encoding::for_bom(&head).map(|(encoding, _)| encoding);
    let known = marked
        .or(named.transpose()?)
        .or_else(|| unmarked_utf16(&head))
        .or_else(|| declared_in_xml(&head));
    let guessed = match (known, again) {
        (Some(_), _) => None,
        (None, Some(whole)) => legacy_code_page(BufReader::new(whole))?,
        (None, None) => legacy_code_page(&head[..])?,
    };
    // UTF-8 passes through untouched, so that a bad byte is reported with its row instead of being replaced.
    let transcode = known.or(guessed).filter(|&encoding| encoding != UTF_8);
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding(transcode)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(source);
    let (head, text) = peek(Box::new(LineFeeds {
        source: decoded,
        after_return: false,
    }))?;
    if head.iter().filter(|&&byte| byte < b'\t').count() * 50 > head.len() + 500 {
        bail!("it is not text; use CSV, TSV, JSON, JSON Lines or xlsx");
    }
    Ok(Content::Text {
        text: BufReader::with_capacity(HEAD, text),
        guessed: guessed.map(Encoding::name),
    })
}

/// Headers and JSON start in ASCII, so every second byte there is zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn declared_in_xml(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = head
        .strip_prefix(b"<?xml")?
        .split(|&byte| byte == b'>')
        .next()?;
    let (_, label) = std::str::from_utf8(declaration)
        .ok()?
        .split_once("encoding=")?;
    let declared = Encoding::for_label_no_replacement(label.split(['"', '\'']).nth(1)?.as_bytes());
    // Editors change the encoding and leave the declaration, which is nearly always UTF-8.
    declared.filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// `None` for UTF-8, even with a few bad bytes among good ones.
fn legacy_code_page(mut source: impl BufRead) -> Result<Option<&'static Encoding>> {
    let (mut detector, mut fed) = (EncodingDetector::new(Iso2022JpDetection::Deny), 0);
    let (mut good_lines, mut bad_lines, mut line) = (0, 0, Vec::new());
    while source
        .by_ref()
        .take(HEAD as u64)
        .read_until(b'\n', &mut line)?
        > 0
    {
        let mut judged = line.len();
        match std::str::from_utf8(&line).map_err(|error| (error.error_len(), error.valid_up_to())) {
            Ok(text) => good_lines += usize::from(!text.is_ascii()),
            // Cut off in the middle of a character by the limit on length; the next piece completes it.
            Err((None, whole)) => judged = whole,
            Err((Some(_), _)) => {
                bad_lines += 1;
                if fed < HEAD {
                    detector.feed(&line, false);
                    fed += line.len();
                }
            }
        }
        line.drain(..judged);
    }
    Ok((bad_lines > good_lines).then(|| detector.guess(None, Utf8Detection::Deny)))
}

/// Turns CR LF and a lone CR into LF.
struct LineFeeds<R> {
    source: R,
    after_return: bool,
}

impl<R: Read> Read for LineFeeds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        loop {
            let (read, mut kept) = (self.source.read(buffer)?, 0);
            for at in 0..read {
                let byte = buffer[at];
                if !(std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}

/// A small text file, or standard input for `-`, in whatever encoding.
pub fn read_text(path: &Path) -> Result<String> {
    let source: Box<dyn Read> = if path == "-" {
        Box::new(std::io::stdin())
    } else {
        Box::new(File::open(path)?)
    };
    let Content::Text { text, guessed } = open(source, None, None)? else {
        bail!("it is not text")
    };
    ensure!(guessed.is_none(), "it is not UTF-8; save it as UTF-8");
    let mut bytes = Vec::new();
    text.take(super::LARGEST_ROW as u64 + 1)
        .read_to_end(&mut bytes)?;
    ensure!(bytes.len() <= super::LARGEST_ROW, "it is larger than 8 MiB");
    String::from_utf8(bytes).map_err(|_| anyhow!("it is not UTF-8; save it as UTF-8"))
}

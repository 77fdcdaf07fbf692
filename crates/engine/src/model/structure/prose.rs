//! The features of a text's words, sentences and layout.

use super::measures::{count_class, share, title_overlap};
use crate::bytes::{count, is_among};
use crate::lexicon::WordClass;
use crate::model::features::Aspect::{Relevance, Style, Words};
use crate::model::features::Sink;
use crate::model::features::Trend::{Falling, Free, Retired, Rising};
use crate::text::Text;

pub(super) fn measure_vocabulary(text: &Text, page_title: &Text, out: &mut impl Sink) {
    let words = &text.words;
    let meaningful = words.len() - count_class(words, WordClass::STOP);
    out.put("words", Style, Free, words.len() as f32);

    let generic = count_class(words, WordClass::GENERIC);
    let generic_share = share(generic, meaningful);
    out.put("generic_share", Relevance, Rising, generic_share);
    out.put("generic_words", Relevance, Rising, generic as f32);

    let vice = count_class(words, WordClass::VICE);
    let trade = count_class(words, WordClass::TRADE);
    out.put("vice_words", Words, Rising, vice as f32);
    out.put("trade_share", Words, Rising, share(trade, meaningful));

    let overlap = title_overlap(words, page_title);
    out.put("title_overlap", Relevance, Free, overlap);

    let counts = WordCounts::of(text);
    let code_share = share(counts.in_code, words.len()).max(0.0);
    let number_share = share(count_class(words, WordClass::NUMBER), words.len());
    let capitalised_share = share(counts.capitalised, words.len());
    out.put("code_share", Style, Falling, code_share);
    out.put("number_share", Style, Free, number_share);
    out.put("capitalised_share", Style, Free, capitalised_share);

    let sentence_length = share(words.len(), counts.sentences);
    let lower_case_starts = share(counts.lower_case_starts, counts.sentences);
    out.put("sentence_length", Style, Free, sentence_length);
    out.put("lower_case_starts", Style, Free, lower_case_starts);
}

#[derive(Default)]
struct WordCounts {
    sentences: usize,
    /// Sentences that do not start with a capital.
    lower_case_starts: usize,
    /// Words inside a sentence that do.
    capitalised: usize,
    in_code: usize,
}

impl WordCounts {
    fn of(text: &Text) -> Self {
        let mut counts = Self::default();
        for word in &text.words {
            let is_capitalised = text.visible[word.visible.start..].starts_with(char::is_uppercase);
            if word.starts_sentence {
                counts.sentences += 1;
                if !is_capitalised {
                    counts.lower_case_starts += 1;
                }
            } else if is_capitalised {
                counts.capitalised += 1;
            }

            if word.in_code {
                counts.in_code += 1;
            }
        }
        counts
    }
}

pub(super) fn measure_layout(text: &Text, out: &mut impl Sink) {
    let mut marks = MarkCounts::default();
    for stretch in text.prose() {
        marks.add(stretch.as_bytes());
    }
    let technical_share = share(marks.technical, text.words.len());

    out.put("questions", Style, Free, marks.questions as f32);
    out.put("exclamations", Style, Free, marks.exclamations as f32);
    out.put("technical_marks", Style, Free, technical_share);
    out.put("wrapped_lines", Style, Retired, marks.wrapped_lines as f32);
    out.put("lines", Style, Free, marks.line_breaks as f32);
    out.put("formatting_tags", Style, Free, text.formatting_tags as f32);
    out.put("mail_addresses", Style, Free, text.emails as f32);
}

#[derive(Default)]
struct MarkCounts {
    questions: usize,
    exclamations: usize,
    /// Marks that are common in talk about code.
    technical: usize,
    line_breaks: usize,
    /// Line breaks that follow a space, as where a posting tool wraps its template.
    wrapped_lines: usize,
}

impl MarkCounts {
    fn add(&mut self, bytes: &[u8]) {
        self.questions += count(bytes, |byte| byte == b'?');
        self.exclamations += count(bytes, |byte| byte == b'!');
        self.technical += count(bytes, |byte| is_among(byte, b"(=_{/\\\""));

        for at in memchr::memchr_iter(b'\n', bytes) {
            self.line_breaks += 1;
            self.wrapped_lines += usize::from(bytes[..at].ends_with(b" "));
        }
    }
}

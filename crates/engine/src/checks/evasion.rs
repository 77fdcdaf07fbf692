//! Attempts to get past a filter or into a page: scripts, disguised words and random filler.

use crate::document::Document;
use crate::signal::{Finding, SignalId, quote, quote_all};
use crate::text::{Disguise, Text, is_script_url};

const KEYBOARD_ROWS: [&str; 3] = ["qwertyuiop", "asdfghjkl", "zxcvbnm"];

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    findings.extend(script_injection(document));
    findings.extend(obfuscation(document));
    findings.extend(gibberish(document));
}

fn script_injection(document: &Document) -> Option<Finding> {
    let submission = document.submission;
    let in_address = || {
        [&submission.url, &submission.author.url]
            .into_iter()
            .any(|url| is_script_url(url))
    };
    let in_text = document.texts().find_map(|text| text.script.as_deref());
    let script = in_text.or_else(|| in_address().then_some("javascript:"))?;
    Some(Finding::new(SignalId::ScriptInjection, quote(script)))
}

fn obfuscation(document: &Document) -> Option<Finding> {
    let disguised = |text| disguised_words(text).count();
    let (_, disguise) = document.texts().flat_map(disguised_words).next()?;
    let count: usize = document.texts().map(disguised).sum();
    let most_of_a_field = document
        .texts()
        .any(|text| disguised(text) * 5 > text.words.len());
    // Pasted text carries a stray soft hyphen or a letter from the other keyboard layout now and then.
    let sparse = count * 25 < document.word_count();
    let hides_cue = document
        .author_name
        .cues()
        .any(|word| word.disguise.is_some());
    let is_ornament = matches!(disguise, Disguise::Styled | Disguise::LookAlike) && !hides_cue;
    let strength = match count {
        // People do dress up a nickname.
        1 if disguised(&document.author_name) == 1 && is_ornament => 0.3,
        _ if most_of_a_field => 1.0,
        _ if sparse => 0.25,
        _ => count.min(3) as f32 / 3.0,
    };
    let is_mixed = document
        .texts()
        .flat_map(disguised_words)
        .any(|(_, other)| other != disguise);
    let how = match disguise {
        _ if is_mixed => "disguised letters in",
        Disguise::Invisible => "invisible characters in",
        Disguise::Styled => "styled letters in",
        Disguise::LookAlike => "look-alike letters in",
        Disguise::Spaced => "spaced-out letters in",
    };
    let words = quote_all(
        document
            .texts()
            .flat_map(disguised_words)
            .map(|(word, _)| word),
    );
    Some(Finding::new(SignalId::Obfuscation, format!("{how} {words}")).with_strength(strength))
}

fn disguised_words(text: &Text) -> impl Iterator<Item = (&str, Disguise)> {
    text.prose_words().filter_map(|word| {
        word.disguise
            .map(|disguise| (text.folded_word(word), disguise))
    })
}

fn gibberish(document: &Document) -> Option<Finding> {
    let submission = document.submission;
    let fields = [
        &submission.title,
        &submission.content,
        &submission.author.name,
    ];
    let random: Vec<&str> = fields
        .into_iter()
        .map(String::as_str)
        .filter(|field| is_gibberish(field))
        .collect();
    // Forms carry codes and tokens in their other fields, so those only add to a suspicion.
    let others = submission
        .fields
        .values()
        .filter(|field| is_gibberish(field))
        .count();
    let content_only = random.len() == 1 && random[0] == submission.content;
    let strength = match random.len() + others {
        _ if random.is_empty() => return None,
        1 if content_only => 0.5,
        1 => 0.3,
        2 => 0.8,
        _ => 1.0,
    };
    Some(Finding::new(SignalId::Gibberish, quote_all(random)).with_strength(strength))
}

/// Whether most of a field's letters are in random strings.
fn is_gibberish(field: &str) -> bool {
    let (mut readable, mut seen_random) = (0, false);
    for (count, token) in field.split_ascii_whitespace().enumerate() {
        let random = is_random(token);
        seen_random |= random;
        readable += if random { 0 } else { token.len() + 1 };
        // Text that starts with many plain words is judged as text.
        if readable * 2 > field.len() || (count >= 8 && !seen_random) {
            return false;
        }
    }
    seen_random
}

fn is_random(token: &str) -> bool {
    let letters = token.as_bytes();
    if letters.len() < 7 || !letters.iter().all(u8::is_ascii_alphabetic) {
        return false;
    }
    let is_vowel = |letter: &u8| b"aeiouy".contains(&letter.to_ascii_lowercase());
    let humps = letters
        .windows(2)
        .filter(|pair| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase())
        .count();
    let vowels = letters.iter().filter(|letter| is_vowel(letter)).count();
    let random_case = humps >= 2 && humps * 5 >= letters.len() && vowels * 3 < letters.len();
    // A held-down key or laughter repeats few letters, and is another signal's business.
    let varied = |run: &[u8]| {
        (1..run.len())
            .filter(|&at| !run[..at].contains(&run[at]))
            .count()
            >= 3
    };
    let sounds = |run: &[u8]| run.len() - 2 * run.windows(2).filter(|pair| pair == b"ch").count();
    let unpronounceable = letters
        .split(is_vowel)
        .any(|run| sounds(run) >= 8 && varied(&run[..run.len().min(16)]));
    let along_a_row = |keys: &[u8]| {
        KEYBOARD_ROWS.iter().any(|row| {
            row.as_bytes()
                .windows(keys.len())
                .any(|run| run.eq_ignore_ascii_case(keys))
        })
    };
    random_case
        || unpronounceable
        || (vowels * 3 < letters.len() && letters.windows(5).take(24).any(along_a_row))
}

//! Searches through bytes, written so that the compiler can test many bytes at once.

/// How many bytes are tested together.
const CHUNK_BYTES: usize = 16;

/// Unlike `contains` and `matches!`, this has no branch.
pub(crate) fn is_among<const N: usize>(byte: u8, set: &[u8; N]) -> bool {
    set.iter()
        .fold(false, |any, &member| any | (member == byte))
}

/// How many of the bytes are wanted.
pub(crate) fn count(bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> usize {
    // A count that fits in a byte lets the compiler keep one for each byte of a vector.
    let count_in = |chunk: &[u8]| -> u8 { chunk.iter().map(|&b| u8::from(is_wanted(b))).sum() };

    let chunks = bytes.chunks(u8::MAX as usize / CHUNK_BYTES * CHUNK_BYTES);
    chunks.map(count_in).map(usize::from).sum()
}

pub(crate) fn count_digits(text: &str) -> usize {
    count(text.as_bytes(), |byte| byte.is_ascii_digit())
}

/// The place of the first wanted byte. It is quick where those are few.
pub(crate) fn position(bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> Option<usize> {
    let (chunks, _) = bytes.as_chunks::<CHUNK_BYTES>();
    let has_none = |chunk: &&[u8; CHUNK_BYTES]| {
        let wanted = chunk.iter().map(|&byte| u8::from(is_wanted(byte)));
        wanted.fold(0, |any, one| any | one) == 0
    };

    let skipped = chunks.iter().take_while(has_none).count() * CHUNK_BYTES;
    let distance = bytes[skipped..].iter().position(|&byte| is_wanted(byte))?;
    Some(skipped + distance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_may_pass_what_a_byte_holds() {
        assert_eq!(count(&b"ab".repeat(700), |byte| byte == b'a'), 700);
        assert_eq!(count(&[b'a'; 700], |byte| byte == b'a'), 700);
    }

    #[test]
    fn a_byte_is_found_in_any_place() {
        for place in 0..40 {
            let mut bytes = [b'a'; 40];
            bytes[place] = b'<';

            assert_eq!(position(&bytes, |byte| byte == b'<'), Some(place));
        }
        assert_eq!(position(&[b'a'; 40], |byte| byte == b'<'), None);
    }
}

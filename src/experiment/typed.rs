//! What editors and people put in an experiment's text that TOML would refuse or misread.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// The keys whose value is a path.
const PATH_KEYS: [&str; 6] = [
    "file",
    "folder",
    "matrix",
    "load",
    "gradient",
    "coordinates",
];

/// The text with no byte-order mark, with line feeds for line ends, and with slashes in Windows paths.
pub fn tidied(text: &str) -> String {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    with_slashes(&with_line_feeds(text))
}

/// A string of several lines must not depend on the line ends of its file, as it would in the TOML parser.
fn with_line_feeds(text: &str) -> String {
    if !text.contains('\n') {
        return text.replace('\r', "\n");
    }
    text.split('\n')
        .map(|line| line.trim_end_matches('\r'))
        .collect::<Vec<_>>()
        .join("\n")
}

/// Turns the backslashes in `file = "meshes\team7.msh"` into slashes, before TOML reads them as escapes.
fn with_slashes(text: &str) -> String {
    let (mut mended, mut before) = (String::with_capacity(text.len()), ["", ""]);
    for token in Source::new(text).lex() {
        let word = &text[token.span().start()..token.span().end()];
        let is_path = PATH_KEYS.contains(&before[0]) && before[1] == "=";
        if is_path && token.kind() == TokenKind::BasicString && !is_escaped(word) {
            mended.extend(word.char_indices().map(|(at, letter)| {
                if letter == '\\' && !is_unicode_escape(&word[at..]) {
                    '/'
                } else {
                    letter
                }
            }));
        } else {
            mended += word;
        }
        if token.kind() != TokenKind::Whitespace {
            before = [before[1], word];
        }
    }
    mended
}

/// Whether a path was written by someone who knows TOML's escapes: it has `\\` or `\"`, and no other but `\u`.
fn is_escaped(path: &str) -> bool {
    let rest = path.replace(r"\\", "").replace(r#"\""#, "");
    rest.match_indices('\\')
        .all(|(at, _)| is_unicode_escape(&rest[at..]))
}

fn is_unicode_escape(text: &str) -> bool {
    let digits = text.strip_prefix(r"\u").and_then(|rest| rest.get(..4));
    digits.is_some_and(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_path_loses_its_backslashes() {
        let mended = [
            (r#"folder = "runs\new""#, r#"folder = "runs/new""#),
            (r#"mesh.file="a\team7.msh""#, r#"mesh.file="a/team7.msh""#),
            (
                r#"file = "\\host\users\\u00e9.msh""#,
                r#"file = "//host/users/\u00e9.msh""#,
            ),
            (
                r#"a = { name = "file", file = "a\b" }"#,
                r#"a = { name = "file", file = "a/b" }"#,
            ),
        ];
        for (typed, expected) in mended {
            assert_eq!(tidied(typed), expected);
        }
        let left_alone = [
            r#"file = "a\\b's \"c\".msh""#,
            r#"file = 'a\b'"#,
            r#"profile = "1\t+ 2""#,
            r#"# file = "a\b""#,
            r#"name = 'type file = "a\b"'"#,
            "note = '''\nfile = \"a\\b\"\n'''",
        ];
        for typed in left_alone {
            assert_eq!(tidied(typed), typed);
        }
    }
}

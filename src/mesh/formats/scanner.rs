//! Reads words, lines and binary numbers from a file's bytes, and knows the place for each error.
//!
//! Lines may end in LF, CRLF or CR. A count in the file never sizes an allocation.

use std::fmt::Display;

use super::number::{ByteOrder, Kind, whole};
use crate::control::limits::MAX_MESH_ITEMS;
use crate::control::{Error, Job, Result, ensure_fits, text};
use crate::mesh::Point;
use crate::mesh::builder::{BYTES_PER_ITEM, Place};

/// Bytes between two checks for cancellation.
const CHECK_EVERY: usize = 1 << 18;
/// Characters of a bad word that a message quotes.
const QUOTED: usize = 40;

#[derive(Clone)]
pub struct Scanner<'a> {
    bytes: &'a [u8],
    position: usize,
    line: u32,
    /// Starts a comment that runs to the end of the line.
    comment: Option<u8>,
    /// What `bytes` is, for the message when it ends too soon.
    extent: &'static str,
    /// Present while the typed numbers are binary.
    pub binary: Option<ByteOrder>,
    job: &'a Job,
    next_check: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], comment: Option<u8>, job: &'a Job) -> Self {
        let extent = "file";
        Self {
            bytes,
            position: 0,
            line: 1,
            comment,
            extent,
            binary: None,
            job,
            next_check: CHECK_EVERY,
        }
    }

    /// A scanner of a part of the file, called `extent`, that begins on `line`.
    pub fn part(bytes: &'a [u8], extent: &'static str, line: u32, job: &'a Job) -> Self {
        Self {
            extent,
            line,
            ..Self::new(bytes, None, job)
        }
    }

    pub fn place(&self) -> Place {
        if self.binary.is_some() {
            Place::Byte(self.position as u32)
        } else {
            Place::Line(self.line)
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.place())
    }

    pub fn unexpected(&self, what: &str, found: &[u8]) -> Error {
        let found: String = decode(&found[..found.len().min(4 * QUOTED)])
            .chars()
            .take(QUOTED)
            .collect();
        self.error(format!("expected {what}, but found {found:?}"))
    }

    fn ended(&self, what: impl Display) -> Error {
        self.error(format!("the {} ends where {what} should be", self.extent))
    }

    pub fn remaining(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    #[inline]
    fn tick(&mut self) -> Result<()> {
        if self.position < self.next_check {
            return Ok(());
        }
        self.next_check = self.position + CHECK_EVERY;
        self.job.step(
            "reading the mesh",
            self.position as f64 / self.bytes.len() as f64,
        )
    }

    /// The bytes from here up to the first that `ends` them.
    #[inline]
    fn until(&mut self, ends: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.remaining();
        let length = rest
            .iter()
            .position(|&byte| ends(byte))
            .unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// Skips white space and comments, and tells whether nothing else is left.
    #[inline]
    pub fn is_done(&mut self) -> bool {
        while let Some(&byte) = self.bytes.get(self.position) {
            if is_line_end(byte) || Some(byte) == self.comment {
                self.rest_of_line();
            } else if is_space(byte) {
                self.position += 1;
            } else {
                return false;
            }
        }
        true
    }

    /// The rest of this line, trimmed. The scanner moves to the start of the next.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        self.past_line_end().trim_ascii()
    }

    /// The rest of this line with its spaces, for formats whose columns count.
    pub fn raw_line(&mut self) -> Result<&'a [u8]> {
        self.tick().map(|()| self.past_line_end())
    }

    fn past_line_end(&mut self) -> &'a [u8] {
        let text = self.until(is_line_end);
        let end = if self.remaining().starts_with(b"\r\n") {
            2
        } else {
            self.remaining().len().min(1)
        };
        self.position += end;
        self.line += u32::from(end > 0);
        text
    }

    /// A scanner of the next line that is not blank.
    pub fn next_line(&mut self, what: &str) -> Result<Self> {
        self.tick()?;
        if self.is_done() {
            return Err(self.ended(what));
        }
        let line = self.line;
        Ok(Self {
            comment: self.comment,
            ..Self::part(self.rest_of_line(), "line", line, self.job)
        })
    }

    /// The next word, or nothing at the end.
    #[inline]
    pub fn next_word(&mut self) -> Result<Option<&'a [u8]>> {
        self.tick()?;
        let comment = self.comment;
        Ok((!self.is_done()).then(|| self.until(|byte| is_space(byte) || Some(byte) == comment)))
    }

    #[inline]
    pub fn word(&mut self, what: &str) -> Result<&'a [u8]> {
        self.next_word()?.ok_or_else(|| self.ended(what))
    }

    /// Takes the next word if it is `keyword`, in any letter case.
    pub fn accept(&mut self, keyword: &str) -> Result<bool> {
        let mut ahead = self.clone();
        let found = ahead
            .next_word()?
            .is_some_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes()));
        if found {
            *self = ahead;
        }
        Ok(found)
    }

    pub fn expect(&mut self, keyword: &str) -> Result<()> {
        let word = self.word(keyword)?;
        if word.eq_ignore_ascii_case(keyword.as_bytes()) {
            Ok(())
        } else {
            Err(self.unexpected(keyword, word))
        }
    }

    /// Whether the next word starts like a number.
    pub fn sees_number(&mut self) -> bool {
        !self.is_done() && matches!(self.remaining()[0], b'0'..=b'9' | b'-' | b'+' | b'.')
    }

    /// Moves past the next `marker`, over text and binary data alike.
    pub fn skip_past(&mut self, marker: &[u8]) -> Result<()> {
        while !self.is_done() {
            self.tick()?;
            if self.remaining().starts_with(marker) {
                self.position += marker.len();
                return Ok(());
            }
            self.position += 1;
            self.until(|byte| byte == marker[0] || is_line_end(byte));
        }
        Err(self.ended(decode(&marker[..marker.len().min(QUOTED)]).escape_debug()))
    }

    /// The next `length` bytes as they are.
    #[inline]
    pub fn take(&mut self, length: usize, what: &str) -> Result<&'a [u8]> {
        self.tick()?;
        let bytes = self
            .remaining()
            .get(..length)
            .ok_or_else(|| self.ended(what))?;
        self.position += length;
        Ok(bytes)
    }

    /// An integer in text.
    #[inline]
    pub fn integer(&mut self, what: &str) -> Result<i64> {
        let word = self.word(what)?;
        parse_integer(word).ok_or_else(|| self.unexpected(what, word))
    }

    /// A real number in text.
    #[inline]
    pub fn real(&mut self, what: &str) -> Result<f64> {
        let word = self.word(what)?;
        parse_real(word).ok_or_else(|| self.unexpected(what, word))
    }

    /// An integer in text, or of this `kind` in a binary file.
    #[inline]
    pub fn typed_integer(&mut self, kind: Kind, what: &str) -> Result<i64> {
        match self.binary {
            Some(order) => Ok(kind.integer(self.take(kind.size(), what)?, order)),
            None => self.integer(what),
        }
    }

    #[inline]
    pub fn typed_real(&mut self, kind: Kind, what: &str) -> Result<f64> {
        match self.binary {
            Some(order) => Ok(kind.real(self.take(kind.size(), what)?, order)),
            None => self.real(what),
        }
    }

    /// Replaces `nodes` with the next `count` node numbers.
    pub fn nodes(&mut self, kind: Kind, count: usize, nodes: &mut Vec<i64>) -> Result<()> {
        nodes.clear();
        for _ in 0..count {
            nodes.push(self.typed_integer(kind, "a node number")?);
        }
        Ok(())
    }

    /// A point of `dimension` coordinates, at most three.
    pub fn point(&mut self, kind: Kind, dimension: usize) -> Result<Point> {
        let mut point = Point::zeros();
        for x in point.iter_mut().take(dimension) {
            *x = self.typed_real(kind, "a coordinate")?;
        }
        Ok(point)
    }

    /// The dimension of space, in text.
    pub fn dimension(&mut self) -> Result<usize> {
        match self.integer("the dimension")? {
            dimension @ (2 | 3) => Ok(dimension as usize),
            other => Err(self.error(format!("the dimension must be 2 or 3, not {other}"))),
        }
    }

    /// The number of some `items`, in text.
    pub fn count(&mut self, items: &str) -> Result<usize> {
        let count = self.integer(&format!("the number of {items}"))?;
        self.checked_count(count, items)
    }

    pub fn typed_count(&mut self, kind: Kind, items: &str) -> Result<usize> {
        let count = self.typed_integer(kind, &format!("the number of {items}"))?;
        self.checked_count(count, items)
    }

    fn checked_count(&self, count: i64, items: &str) -> Result<usize> {
        match usize::try_from(count) {
            Ok(count) if count <= MAX_MESH_ITEMS => {
                // A count that is too large is not refused here: the error at the file's end is clearer.
                let bytes = BYTES_PER_ITEM * count.min(self.remaining().len()) as f64;
                ensure_fits(bytes, &format!("reading the {items}"), "use a coarser mesh")
                    .map(|()| count)
            }
            Ok(count) => {
                let (count, limit) = (text::count(count), text::count(MAX_MESH_ITEMS));
                Err(
                    Error::limit(format!("{count} {items} pass the limit of {limit}"))
                        .at(self.place()),
                )
            }
            Err(_) => Err(self.error(format!("the number of {items} cannot be {count}"))),
        }
    }
}

#[inline]
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

#[inline]
fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Also takes a whole number written as a real, as scripts that save arrays do.
#[inline]
pub fn parse_integer(word: &[u8]) -> Option<i64> {
    if (1..=18).contains(&word.len()) && word.iter().all(u8::is_ascii_digit) {
        return Some(
            word.iter()
                .fold(0, |value, digit| 10 * value + i64::from(digit - b'0')),
        );
    }
    str::from_utf8(word)
        .ok()?
        .parse()
        .ok()
        .or_else(|| whole(parse_real(word)?))
}

/// Also takes Fortran's `1.5D-3`.
#[inline]
pub fn parse_real(word: &[u8]) -> Option<f64> {
    let word = str::from_utf8(word).ok()?;
    word.parse()
        .or_else(|_| word.replace(['d', 'D'], "e").parse())
        .ok()
}

/// Text in UTF-8, or else in Latin-1.
pub fn decode(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(
        |_| bytes.iter().map(|&byte| char::from(byte)).collect(),
        str::to_owned,
    )
}

/// A name in a field of fixed width, which is filled with spaces or ends at a zero.
pub fn name_in_field(field: &[u8]) -> String {
    decode(
        field
            .split(|&byte| byte == 0)
            .next()
            .unwrap_or_default()
            .trim_ascii(),
    )
}

/// A name without the quotes round it.
pub fn unquote(bytes: &[u8]) -> String {
    let bytes = bytes.trim_ascii();
    decode(
        bytes
            .strip_prefix(b"\"")
            .and_then(|rest| rest.strip_suffix(b"\""))
            .unwrap_or(bytes),
    )
}

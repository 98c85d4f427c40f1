//! The file formats, told apart by their content. Each reader feeds a `Builder`, and checks only syntax.

mod abaqus;
mod compression;
mod comsol;
mod gmsh;
mod medit;
mod mfem;
mod netgen;
mod number;
mod scanner;
#[cfg(test)]
mod tests;
pub mod tetgen;
mod vtk;

use std::borrow::Cow;

use super::builder::Builder;
use crate::control::{Error, Job, Result};
use scanner::{Scanner, decode};

/// So much of a file's start is enough to tell its format.
pub const HEAD_BYTES: usize = 1 << 16;

const KNOWN: &str = "Gmsh (.msh), VTK (.vtk, .vtu), Netgen (.vol, .vol.gz), Medit (.mesh, .meshb), MFEM (.mesh), \
                     TetGen (.ele with .node), Abaqus (.inp) and COMSOL (.mphtxt)";

type Reader = fn(&[u8], &Job) -> Result<Builder>;

/// Reads a file of any format that stands alone, compressed or not.
pub fn read(bytes: &[u8], job: &Job) -> Result<Builder> {
    if compression::is_gzip(bytes) {
        return read_plain(&compression::gunzip(bytes, job)?, job);
    }
    read_plain(bytes, job)
}

fn read_plain(bytes: &[u8], job: &Job) -> Result<Builder> {
    let bytes = without_byte_order_mark(bytes);
    detect(&bytes)?(&bytes, job)
}

/// Refuses a file by its first bytes, before the rest is loaded.
pub fn ensure_known(head: &[u8]) -> Result<()> {
    if compression::is_gzip(head) { Ok(()) } else { detect(&without_byte_order_mark(head)).map(drop) }
}

/// Undoes what Windows editors and shells do to text: a byte-order mark, and UTF-16.
fn without_byte_order_mark(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (text, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xff, 0xfe, text @ ..] => (text, u16::from_le_bytes),
        [0xfe, 0xff, text @ ..] => (text, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, text @ ..] | text => return text.into(),
    };
    let characters = char::decode_utf16(text.as_chunks().0.iter().copied().map(unit));
    characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect::<String>().into_bytes().into()
}

fn detect(bytes: &[u8]) -> Result<Reader> {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let job = Job::silent();
    let mut words = Scanner::new(head, Some(b'#'), &job);
    let (first, second) = (words.next_word()?.unwrap_or_default(), words.next_word()?.unwrap_or_default());
    let holds = |marker: &[u8]| head.windows(marker.len()).any(|window| window.eq_ignore_ascii_case(marker));
    Ok(match first {
        _ if medit::is_binary(head) => medit::read_binary,
        _ if vtk::legacy::has_signature(head) => vtk::legacy::read,
        [b'<', ..] if holds(b"<VTKFile") => vtk::xml::read,
        [b'$', ..] => gmsh::read,
        [b'*', ..] => abaqus::read,
        b"MFEM" => mfem::read,
        b"mesh3d" => netgen::read,
        b"0" if second == b"1" => comsol::read,
        _ if first.eq_ignore_ascii_case(b"MeshVersionFormatted") => medit::read_text,
        _ if holds(b"\n$MeshFormat") => gmsh::read,
        _ => return Err(unknown(head, first)),
    })
}

fn unknown(head: &[u8], first: &[u8]) -> Error {
    let cause = match first {
        [] if head.is_empty() => return Error::input("the file is empty"),
        b"solid" => "this is an STL surface, which has no volume cells".to_owned(),
        b"ISO-10303-21;" => "this is a STEP geometry, which must be meshed first".to_owned(),
        b"version" if head.starts_with(b"version https://git-lfs") => {
            return Error::input(
                "this is a Git LFS pointer and not the mesh itself; fetch it with git lfs pull",
            );
        }
        _ => format!(
            "no known mesh format starts with {:?}",
            decode(first).chars().take(24).collect::<String>()
        ),
    };
    Error::input(format!("{cause}; the formats are {KNOWN}"))
}

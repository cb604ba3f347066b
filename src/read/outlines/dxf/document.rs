//! The sections of a DXF file: its header, layers, blocks and entities.

use std::collections::{HashMap, HashSet};

use encoding_rs::{Encoding, WINDOWS_1252};

use super::tags::{Record, SAVE_AGAIN};
use crate::error::{Error, Result};

const FROZEN: i32 = 1;

/// A block's definition.
pub(super) struct Block<'a> {
    pub head: Record<'a>,
    pub entities: &'a [Record<'a>],
}

pub(super) struct Document<'a> {
    pub entities: &'a [Record<'a>],
    /// `$INSUNITS`; zero if there is none.
    pub unit_code: i32,
    /// By upper-case name, as are the hidden layers.
    blocks: HashMap<Vec<u8>, Block<'a>>,
    hidden_layers: HashSet<Vec<u8>>,
    code_page: &'static Encoding,
}

impl<'a> Document<'a> {
    pub fn new(records: &'a [Record<'a>]) -> Result<Self> {
        let (blocks, hidden_layers) = Default::default();
        let mut document = Self { entities: &[], unit_code: 0, blocks, hidden_layers, code_page: WINDOWS_1252 };
        let mut has_entities = false;
        for section in records.chunk_by(|_, next| next.kind() != b"SECTION") {
            let end = section.iter().position(|record| matches!(record.kind(), b"ENDSEC" | b"EOF"));
            let body = section.get(1..end.unwrap_or(section.len())).unwrap_or_default();
            match section[0].text(2) {
                b"HEADER" => document.read_header(section[0])?,
                b"TABLES" => document.read_layers(body)?,
                b"BLOCKS" => document.read_blocks(body),
                b"ENTITIES" if end.is_none() => {
                    let cause = "the file breaks off among its entities, so part of the drawing is missing";
                    return Err(Error::input(cause, "Copy or save it again"));
                }
                b"ENTITIES" if has_entities => {
                    return Err(Error::input("there is a second ENTITIES section", SAVE_AGAIN).at(section[0].place()));
                }
                b"ENTITIES" => (document.entities, has_entities) = (body, true),
                _ => {}
            }
        }
        if !has_entities {
            return Err(Error::input(
                "the file has no ENTITIES section: it is cut short, or is no DXF drawing",
                SAVE_AGAIN,
            ));
        }
        Ok(document)
    }

    fn read_header(&mut self, header: Record<'a>) -> Result<()> {
        for variable in header.parts(9) {
            match variable.kind() {
                b"$INSUNITS" => self.unit_code = variable.integer(70)?,
                b"$DWGCODEPAGE" => self.code_page = code_page(variable.text(3)),
                _ => {}
            }
        }
        Ok(())
    }

    fn read_layers(&mut self, tables: &[Record<'a>]) -> Result<()> {
        for layer in tables.iter().filter(|record| record.kind() == b"LAYER") {
            // A negative colour switches a layer off.
            if layer.integer(62)? < 0 || layer.integer(70)? & FROZEN != 0 {
                self.hidden_layers.insert(layer.text(2).to_ascii_uppercase());
            }
        }
        Ok(())
    }

    fn read_blocks(&mut self, section: &'a [Record<'a>]) {
        for block in section.chunk_by(|_, next| next.kind() != b"BLOCK").filter(|block| block[0].kind() == b"BLOCK") {
            let end = block.iter().position(|record| record.kind() == b"ENDBLK").unwrap_or(block.len());
            self.blocks
                .insert(block[0].text(2).to_ascii_uppercase(), Block { head: block[0], entities: &block[1..end] });
        }
    }

    pub fn block(&self, name: &[u8]) -> Option<&Block<'a>> {
        self.blocks.get(&name.to_ascii_uppercase())
    }

    pub fn is_hidden(&self, layer: &[u8]) -> bool {
        self.hidden_layers.contains(&layer.to_ascii_uppercase())
    }

    /// A name as text. Files from R2007 on are UTF-8, as are many that claim otherwise; a code page seldom passes
    /// for it by chance.
    pub fn decode(&self, name: &[u8]) -> String {
        let text = str::from_utf8(name).map_or_else(|_| self.code_page.decode(name).0, Into::into);
        let mut parts = text.split("\\U+");
        let mut decoded = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            match part.get(..4).and_then(|hex| u32::from_str_radix(hex, 16).ok()).and_then(char::from_u32) {
                Some(escaped) => decoded += &format!("{escaped}{}", &part[4..]),
                None => decoded += &format!("\\U+{part}"),
            }
        }
        decoded
    }
}

fn code_page(name: &[u8]) -> &'static Encoding {
    let name = String::from_utf8_lossy(name).to_ascii_lowercase();
    let label = match name.strip_prefix("ansi_").or(name.strip_prefix("dos")) {
        Some("932") => "shift_jis".into(),
        Some("936") => "gbk".into(),
        Some("949") => "euc-kr".into(),
        Some("950") => "big5".into(),
        Some("866") => "ibm866".into(),
        Some(number) => format!("windows-{number}"),
        None => name,
    };
    Encoding::for_label(label.as_bytes()).unwrap_or(WINDOWS_1252)
}

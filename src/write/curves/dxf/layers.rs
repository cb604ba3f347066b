//! Layer names that every CAD program accepts.

use std::collections::{HashMap, HashSet};

use crate::geometry::Drawing;

/// R12 allows 31 characters; this leaves room for a number that tells two names apart.
const LONGEST: usize = 24;

/// The file's name for each layer of a drawing. Different layers stay different, whatever their letter case.
pub(super) struct Layers<'a> {
    names: Vec<String>,
    index: HashMap<&'a str, usize>,
}

impl<'a> Layers<'a> {
    pub fn new(drawing: &'a Drawing) -> Self {
        let mut layers = Self { names: vec!["0".into()], index: HashMap::from([("", 0), ("0", 0)]) };
        let mut taken = HashSet::new();
        for shape in &drawing.shapes {
            if layers.index.contains_key(shape.layer.as_str()) {
                continue;
            }
            let safe = |c: char| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' };
            let mut name: String = shape.layer.chars().map(safe).take(LONGEST).collect();
            while !taken.insert(name.to_ascii_uppercase()) {
                name += &format!("-{}", layers.names.len());
            }
            layers.index.insert(&shape.layer, layers.names.len());
            layers.names.push(name);
        }
        layers
    }

    pub fn name(&self, layer: &str) -> &str {
        &self.names[self.index[layer]]
    }

    /// In order of first use, after layer 0.
    pub fn names(&self) -> &[String] {
        &self.names
    }
}

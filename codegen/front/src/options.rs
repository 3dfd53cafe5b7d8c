//! The options with which a model is compiled.

use crate::limits;
use crate::log::Log;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub string_capacity: usize,
    pub queue_capacity: usize,
    pub recursion_depth: u32,
    pub max_instances: usize,
    /// The sorts to keep out of logs.
    pub secret_sorts: Vec<String>,
    /// Whether strings without a size, large sets and sparse arrays grow on the heap.
    pub uses_heap: bool,
    /// In bytes. A string, an optional field or an alternative that would take more lies on the heap.
    pub heap_above: Option<usize>,
    /// Whether an open type under a table constraint is a choice of the object set's types.
    pub has_object_sets: bool,
    /// Whether the sorts from ASN.1 are to be encoded and decoded.
    pub has_encodings: bool,
    /// Informal texts, answers and external names, each with the name that Rust is to have for it.
    pub renames: Vec<(String, String)>,
    /// The packages and ASN.1 modules that are compiled elsewhere, by themselves.
    pub shared_packages: Vec<String>,
    /// Whether to turn the leniencies off.
    pub is_strict: bool,
    /// Whether to record the sheets as written, which only drawing needs.
    pub with_sheets: bool,
    /// Whether to note what each name means, which only an editor needs.
    pub with_notes: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            string_capacity: 64,
            queue_capacity: 16,
            recursion_depth: 64,
            max_instances: 8,
            secret_sorts: Vec::new(),
            uses_heap: false,
            heap_above: None,
            has_object_sets: false,
            has_encodings: false,
            renames: Vec::new(),
            shared_packages: Vec::new(),
            is_strict: false,
            with_sheets: false,
            with_notes: false,
        }
    }
}

impl Options {
    /// Whether anything may lie on the heap.
    pub fn has_heap(&self) -> bool {
        self.uses_heap || self.heap_above.is_some()
    }

    /// How many items a string holds if its sort gives no size.
    pub fn unsized_capacity(&self) -> usize {
        match self.uses_heap {
            true => limits::HEAP_ITEMS,
            false => self.string_capacity,
        }
    }

    /// The name that a text has been given, in any letter case and spacing.
    pub fn renamed(&self, text: &str) -> Option<&str> {
        let mut renames = self.renames.iter();
        let found = renames.rfind(|(renamed, _)| crate::naming::is_same_text(renamed, text));
        found.map(|(_, name)| name.as_str())
    }

    /// These options, or after an error the usual ones, so that the model can still be checked.
    pub(crate) fn checked(&self, log: &mut Log) -> Self {
        let most = limits::MACHINE_BYTES as usize;
        let depth = self.recursion_depth as usize;
        let bounds = [
            ("string capacity", self.string_capacity, most / 8),
            ("queue capacity", self.queue_capacity, most),
            ("default maximum of instances", self.max_instances, most),
            ("recursion depth", depth, limits::RECURSION as usize),
        ];
        let mut options = self.clone();
        for (name, value, most) in bounds {
            if !(1..=most).contains(&value) {
                let message =
                    format!("the {name} is set to {value}, outside its limits of 1 to {most}");
                log.error(Span::default(), message);
                options = Self::default();
            }
        }
        options
    }
}

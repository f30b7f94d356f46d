//! The files that the harness reads and writes: lines of a name and fields, with spaces between
//! them, and four hexadecimal digits for each UTF-16 unit of a field.

use std::fmt::{Display, Write};

#[derive(Clone, Debug, Default)]
pub(super) struct Records(pub(super) String);

impl Records {
    pub(super) fn add(&mut self, name: &str, fields: impl IntoIterator<Item = impl Display>) {
        self.add_units(name, fields.into_iter().map(|f| f.to_string().encode_utf16().collect()));
    }

    pub(super) fn add_units(&mut self, name: &str, fields: impl IntoIterator<Item = Vec<u16>>) {
        self.0.push_str(name);
        for field in fields {
            self.0.push(' ');
            field.iter().for_each(|unit| _ = write!(self.0, "{unit:04x}"));
        }
        self.0.push('\n');
    }

    fn lines(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.lines().filter(move |line| line.split(' ').next() == Some(name))
    }

    /// Adds the records of another file that have this name, unchanged.
    pub(super) fn copy(&mut self, from: &Records, name: &str) {
        from.lines(name).for_each(|line| _ = writeln!(self.0, "{line}"));
    }

    /// The fields of each record that has this name and this many.
    pub(super) fn all<const N: usize>(&self, name: &str) -> impl Iterator<Item = [String; N]> {
        let decode = |field: &str| {
            let unit =
                |digits: &[u8; 4]| u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
            let units = field.as_bytes().as_chunks().0.iter().map_while(unit);
            String::from_utf16_lossy(&units.collect::<Vec<_>>())
        };
        self.lines(name).filter_map(move |line| {
            line.split(' ').skip(1).map(decode).collect::<Vec<_>>().try_into().ok()
        })
    }

    pub(super) fn one(&self, name: &str) -> Option<String> {
        self.all(name).next().map(|[field]| field)
    }
}

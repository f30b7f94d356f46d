//! Annotations (JVMS 4.7.16 to 4.7.20), which are decoded when they are asked for.

use lisa_core::program::Annotation;

use super::{Pool, Reader, Result, malformed};

/// Where the attributes with annotations start: those kept at run time, and the others. 0 for none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AnnotationTables([u32; 2]);

impl AnnotationTables {
    /// Notes an attribute whose name ends in `suffix`.
    pub(super) fn note(&mut self, suffix: &[u8], name: &[u8], position: usize) {
        match name.strip_suffix(suffix) {
            Some(b"RuntimeVisible") => self.0[0] = position as u32,
            Some(b"RuntimeInvisible") => self.0[1] = position as u32,
            _ => {}
        }
    }

    /// Whether reflection can see any.
    pub(crate) fn has_visible(self) -> bool {
        self.0[0] != 0
    }

    fn readers(self, pool: &Pool) -> impl Iterator<Item = Reader<'_>> {
        self.0.into_iter().filter(|&start| start != 0).map(|start| pool.reader(start as usize))
    }

    /// The JVM runs a class whose annotations are damaged, so such a table counts as empty.
    pub(crate) fn read(self, pool: &Pool) -> Vec<Annotation> {
        let table = |mut reader: Reader| reader.list(|reader| annotation(pool, reader));
        self.readers(pool).flat_map(table).flatten().collect()
    }

    /// Of a table of type annotations, those on the outermost type of a field or result, or with
    /// `parameter` on that of a parameter (JVMS 4.7.20).
    pub(crate) fn read_typed(self, pool: &Pool, parameter: Option<usize>) -> Vec<Annotation> {
        const NESTED_CLASS: u8 = 1;
        let entry = |reader: &mut Reader| {
            let is_wanted = match reader.u8()? {
                0x13 | 0x14 => parameter.is_none(),
                0x15 => false,
                0x16 => Some(usize::from(reader.u8()?)) == parameter,
                0x01 => reader.take(1).map(|_| false)?,
                0x12 | 0x17 => reader.take(2).map(|_| false)?,
                _ => return malformed("a type annotation has a target that a member cannot have"),
            };
            let steps = usize::from(reader.u8()?);
            let is_outermost =
                reader.take(2 * steps)?.chunks(2).all(|step| step[0] == NESTED_CLASS);
            Ok(Some(annotation(pool, reader)?).filter(|_| is_wanted && is_outermost))
        };
        self.readers(pool).flat_map(|mut reader| reader.list(entry)).flatten().flatten().collect()
    }

    /// Those of one of `count` parameters. A table leaves out the first ones if the compiler added them.
    pub(crate) fn read_parameter(
        self,
        pool: &Pool,
        position: usize,
        count: usize,
    ) -> Vec<Annotation> {
        let table = |mut reader: Reader| -> Result<Vec<Annotation>> {
            let mut found = Vec::new();
            for _ in count.saturating_sub(reader.u8()?.into())..=position {
                found = reader.list(|reader| annotation(pool, reader))?;
            }
            Ok(found)
        };
        self.readers(pool).flat_map(table).flatten().collect()
    }
}

fn class_in(descriptor: &str) -> Option<String> {
    Some(descriptor.strip_prefix('L')?.strip_suffix(';')?.replace('/', "."))
}

fn annotation(pool: &Pool, reader: &mut Reader) -> Result<Annotation> {
    let descriptor = pool.text(reader.u16()?)?;
    let mut annotation =
        Annotation::new(class_in(&descriptor).unwrap_or_else(|| descriptor.replace('/', ".")));
    for _ in 0..reader.u16()? {
        let element = pool.text(reader.u16()?)?;
        // For each array or inner annotation that is open: its values to come, and if they have names.
        let mut open = vec![(1, false)];
        while let Some((left, is_named)) = open.pop() {
            if left == 0 {
                continue;
            }
            open.push((left - 1, is_named));
            reader.take(if is_named { 2 } else { 0 })?;
            let tag = reader.u8()?;
            if matches!(tag, b'@' | b'e' | b'c') {
                let descriptor = pool.text(reader.u16()?)?;
                annotation.classes.extend(class_in(descriptor.trim_start_matches('[')));
            }
            match tag {
                b'[' => open.push((reader.u16()?, false)),
                b'@' => open.push((reader.u16()?, true)),
                b'c' => {}
                b's' | b'e' => {
                    let text = pool.text(reader.u16()?)?;
                    if matches!(open[..], [_] | [_, (_, false)]) {
                        annotation.texts.push((element.to_string(), text.into()));
                    }
                }
                b'B' | b'C' | b'D' | b'F' | b'I' | b'J' | b'S' | b'Z' => _ = reader.u16()?,
                _ => return malformed("an annotation has a value of an unknown kind"),
            }
        }
    }
    Ok(annotation)
}

//! Reads big-endian numbers from bytes that may be cut short.

/// Why a class file cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Malformed(pub(crate) String);

pub(crate) type Result<T> = std::result::Result<T, Malformed>;

pub(crate) fn malformed<T>(reason: impl Into<String>) -> Result<T> {
    Err(Malformed(reason.into()))
}

#[derive(Clone)]
pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    pub(super) position: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(bytes: &'a [u8], position: usize) -> Self {
        Reader { bytes, position }
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.position >= self.bytes.len()
    }

    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let Some(taken) = self.bytes.get(self.position..).and_then(|rest| rest.get(..count)) else {
            return malformed("it is truncated");
        };
        self.position += count;
        Ok(taken)
    }

    pub(super) fn u8(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub(super) fn u16(&mut self) -> Result<u16> {
        self.take(2).map(|bytes| u16::from_be_bytes([bytes[0], bytes[1]]))
    }

    pub(super) fn u32(&mut self) -> Result<u32> {
        Ok(u32::from(self.u16()?) << 16 | u32::from(self.u16()?))
    }

    pub(super) fn u64(&mut self) -> Result<u64> {
        Ok(u64::from(self.u32()?) << 32 | u64::from(self.u32()?))
    }

    /// A count, and then that many items.
    pub(super) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        // Each item takes at least two bytes, so a false count cannot ask for much.
        let count = usize::from(self.u16()?);
        let mut all =
            Vec::with_capacity(count.min(self.bytes.len().saturating_sub(self.position) / 2));
        for _ in 0..count {
            all.push(item(self)?);
        }
        Ok(all)
    }

    /// A reader of the next `count` bytes alone, with the same positions.
    pub(super) fn section(&mut self, count: usize) -> Result<Reader<'a>> {
        let start = self.position;
        self.take(count)?;
        Ok(Reader::new(&self.bytes[..self.position], start))
    }
}

//! Writes class files byte by byte, for code that no compiler at hand would write.

#[derive(Default)]
pub struct ClassWriter {
    pool: Vec<u8>,
    entries: u16,
    methods: Vec<Vec<u8>>,
    fields: Vec<Vec<u8>>,
    bootstraps: Vec<Vec<u8>>,
    pub attributes: Vec<Vec<u8>>,
    pub is_interface: bool,
    pub interfaces: Vec<String>,
}

/// A method's code. Each piece is a line of its own, counted from 1.
#[derive(Default)]
pub struct Code<'a> {
    pub lines: &'a [&'a [u8]],
    /// The first line covered, the line after the last, and the handler's line. It catches all.
    pub handlers: &'a [(usize, usize, usize)],
}

pub fn code<'a>(lines: &'a [&'a [u8]]) -> Code<'a> {
    Code { lines, handlers: &[] }
}

pub fn u2(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

/// An instruction with a two-byte operand.
pub fn with(opcode: u8, operand: u16) -> Vec<u8> {
    [vec![opcode], u2(&[operand])].concat()
}

fn list(items: &[Vec<u8>]) -> Vec<u8> {
    [u2(&[items.len() as u16]), items.concat()].concat()
}

impl ClassWriter {
    pub fn entry(&mut self, tag: u8, body: &[u8]) -> u16 {
        self.pool.push(tag);
        self.pool.extend(body);
        self.entries += 1;
        self.entries
    }

    pub fn text(&mut self, text: &str) -> u16 {
        self.entry(1, &[&u2(&[text.len() as u16]), text.as_bytes()].concat())
    }

    pub fn class(&mut self, name: &str) -> u16 {
        let name = self.text(name);
        self.entry(7, &u2(&[name]))
    }

    fn name_and_type(&mut self, name: &str, descriptor: &str) -> u16 {
        let parts = [self.text(name), self.text(descriptor)];
        self.entry(12, &u2(&parts))
    }

    /// A field or a method, as the descriptor has it.
    pub fn member(&mut self, class: &str, name: &str, descriptor: &str) -> u16 {
        let parts = [self.class(class), self.name_and_type(name, descriptor)];
        self.entry(if descriptor.starts_with('(') { 10 } else { 9 }, &u2(&parts))
    }

    pub fn interface_method(&mut self, class: &str, name: &str, descriptor: &str) -> u16 {
        let parts = [self.class(class), self.name_and_type(name, descriptor)];
        self.entry(11, &u2(&parts))
    }

    /// A call site or a dynamic constant, as the descriptor has it, made by a static method.
    pub fn dynamic(&mut self, bootstrap: u16, name: &str, descriptor: &str) -> u16 {
        let handle = self.entry(15, &with(6, bootstrap));
        self.bootstraps.push(u2(&[handle, 0]));
        let parts = [self.bootstraps.len() as u16 - 1, self.name_and_type(name, descriptor)];
        self.entry(if descriptor.starts_with('(') { 18 } else { 17 }, &u2(&parts))
    }

    pub fn attribute(&mut self, name: &str, body: &[u8]) -> Vec<u8> {
        [&u2(&[self.text(name)])[..], &(body.len() as u32).to_be_bytes(), body].concat()
    }

    /// Adds a public static field.
    pub fn field(&mut self, name: &str, descriptor: &str, attributes: &[Vec<u8>]) {
        self.field_with(0x0009, name, descriptor, attributes);
    }

    pub fn field_with(&mut self, flags: u16, name: &str, descriptor: &str, attributes: &[Vec<u8>]) {
        let head = u2(&[flags, self.text(name), self.text(descriptor)]);
        self.fields.push([head, list(attributes)].concat());
    }

    /// Adds a public static method.
    pub fn method(&mut self, name: &str, descriptor: &str, code: Code) {
        self.method_with(0x0009, name, descriptor, code);
    }

    /// Adds a method with these flags. If it has no lines, it has no code.
    pub fn method_with(&mut self, flags: u16, name: &str, descriptor: &str, code: Code) {
        let mut starts = vec![0];
        code.lines
            .iter()
            .for_each(|line| starts.push((starts[starts.len() - 1] as usize + line.len()) as u16));
        let bytes = code.lines.concat();
        let lines: Vec<_> = (0..code.lines.len()).map(|n| u2(&[starts[n], n as u16 + 1])).collect();
        let handlers: Vec<_> = code
            .handlers
            .iter()
            .map(|&(a, b, c)| u2(&[starts[a - 1], starts[b - 1], starts[c - 1], 0]))
            .collect();
        let lines = self.attribute("LineNumberTable", &list(&lines));
        let size = (bytes.len() as u32).to_be_bytes().to_vec();
        let body = self.attribute(
            "Code",
            &[u2(&[16, 400]), size, bytes, list(&handlers), list(&[lines])].concat(),
        );
        let head = u2(&[flags, self.text(name), self.text(descriptor)]);
        let attributes = if code.lines.is_empty() { Vec::new() } else { vec![body] };
        self.methods.push([head, list(&attributes)].concat());
    }

    pub fn finish(mut self, version: u16, name: &str, superclass: &str, source: &str) -> Vec<u8> {
        let flags = if self.is_interface { 0x0601 } else { 0x0021 };
        let interfaces = std::mem::take(&mut self.interfaces);
        let interfaces: Vec<_> = interfaces.iter().map(|name| u2(&[self.class(name)])).collect();
        let head = u2(&[flags, self.class(name), self.class(superclass)]);
        let head = [head, list(&interfaces)].concat();
        let source = u2(&[self.text(source)]);
        let mut attributes = vec![self.attribute("SourceFile", &source)];
        attributes.append(&mut self.attributes);
        if !self.bootstraps.is_empty() {
            attributes.push(self.attribute("BootstrapMethods", &list(&self.bootstraps)));
        }
        let start = u2(&[0xcafe, 0xbabe, 3 * u16::from(version == 45), version, self.entries + 1]);
        [start, self.pool, head, list(&self.fields), list(&self.methods), list(&attributes)]
            .concat()
    }
}

/// A class whose one method divides by `divisor`, which is 0 or 1.
pub fn dividing(name: &str, superclass: &str, version: u16, divisor: u8) -> Vec<u8> {
    let mut class = ClassWriter::default();
    class.method("m", "()I", code(&[&[0x04, 0x03 + divisor, 0x6c, 0xac]]));
    class.finish(version, name, superclass, "Source.java")
}

//! Class files (JVMS 4). Only the headers are read up front, and attributes that the analysis does
//! not use are skipped by their length, so nothing here recurses.
//!
//! The reader is our own because `cafebabe` 0.9 rejects a dynamic constant as the argument of a
//! bootstrap method, which javac 21 and later write for a pattern switch over enum constants.

mod annotations;
mod code;
pub(crate) mod descriptor;
mod instruction;
mod pool;
mod reader;
mod source_map;

use annotations::AnnotationTables;
pub(crate) use code::{Code, Handler, LocalName};
pub(crate) use instruction::{Invoke, Op, Shuffle, Switch};
pub(crate) use pool::{Dynamic, Loadable, MemberRef, Pool};
use reader::Reader;
pub(crate) use reader::{Malformed, Result, malformed};

/// The class file version of Java 25.
pub(crate) const NEWEST_VERSION: u16 = 69;

/// Access flags of a class or member.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flags(pub(crate) u16);

impl Flags {
    pub(crate) const PUBLIC: u16 = 0x0001;
    pub(crate) const PRIVATE: u16 = 0x0002;
    pub(crate) const PROTECTED: u16 = 0x0004;
    pub(crate) const STATIC: u16 = 0x0008;
    pub(crate) const FINAL: u16 = 0x0010;
    pub(crate) const SYNCHRONIZED: u16 = 0x0020;
    pub(crate) const VOLATILE: u16 = 0x0040;
    pub(crate) const TRANSIENT: u16 = 0x0080;
    pub(crate) const NATIVE: u16 = 0x0100;
    pub(crate) const INTERFACE: u16 = 0x0200;
    pub(crate) const ABSTRACT: u16 = 0x0400;
    pub(crate) const SYNTHETIC: u16 = 0x1000;
    pub(crate) const ANNOTATION: u16 = 0x2000;
    pub(crate) const ENUM: u16 = 0x4000;
    pub(crate) const MODULE: u16 = 0x8000;

    /// Whether any of `flags` is set.
    pub(crate) fn any(self, flags: u16) -> bool {
        self.0 & flags != 0
    }
}

/// A field or method.
#[derive(Clone, Debug, Default)]
pub(crate) struct Member {
    pub(crate) flags: Flags,
    pub(crate) name: Box<str>,
    pub(crate) descriptor: Box<str>,
    /// Where its `Code` attribute starts, and its length.
    pub(crate) code: Option<(usize, usize)>,
    pub(crate) annotations: AnnotationTables,
    pub(crate) parameter_annotations: AnnotationTables,
    pub(crate) type_annotations: AnnotationTables,
    /// The pool entry of its generic type, or 0.
    pub(crate) signature: u16,
    /// Where its list of exceptions starts, or 0.
    pub(crate) exceptions: u32,
    pub(crate) has_constant_value: bool,
}

/// A bootstrap method and its arguments, as pool entries.
pub(crate) struct Bootstrap {
    pub(crate) handle: u16,
    pub(crate) arguments: Vec<u16>,
}

/// What a class declares. Class names are binary names, with dots.
#[derive(Default)]
pub(crate) struct Declarations {
    pub(crate) version: u16,
    pub(crate) flags: Flags,
    pub(crate) name: String,
    pub(crate) superclass: Option<String>,
    pub(crate) interfaces: Vec<String>,
    pub(crate) fields: Vec<Member>,
    pub(crate) methods: Vec<Member>,
    /// Its type parameters and generic supertypes, unparsed.
    pub(crate) signature: Option<Box<str>>,
    pub(crate) annotations: AnnotationTables,
    pub(crate) source_file: Option<String>,
    pub(crate) inlined: std::sync::Arc<[lisa_core::program::InlinedLines]>,
    pub(crate) bootstraps: Vec<Bootstrap>,
    pub(crate) nest_host: Option<String>,
    pub(crate) nest_members: Vec<String>,
    /// Empty unless the class is sealed.
    pub(crate) permitted_subclasses: Vec<String>,
}

impl Member {
    /// The classes of its `throws` clause. The JVM runs a method whatever that holds.
    pub(crate) fn exceptions(&self, pool: &Pool) -> Vec<String> {
        let name = |reader: &mut Reader| Ok(pool.class_name(reader.u16()?)?.replace('/', "."));
        let list = (self.exceptions != 0).then(|| pool.reader(self.exceptions as usize).list(name));
        list.and_then(Result::ok).unwrap_or_default()
    }
}

pub(crate) struct ClassFile {
    pub(crate) declared: Declarations,
    pub(crate) pool: Pool,
}

impl ClassFile {
    pub(crate) fn parse(bytes: Vec<u8>) -> Result<ClassFile> {
        if !bytes.starts_with(&[0xca, 0xfe, 0xba, 0xbe]) {
            return malformed("it does not start as a class file does");
        }
        let version = Reader::new(&bytes, 6).u16()?;
        let (pool, position) = Pool::scan(bytes, 8)?;
        let reader = &mut pool.reader(position);
        let class = |reader: &mut Reader| Ok(pool.class_name(reader.u16()?)?.replace('/', "."));
        let mut declared = Declarations {
            version,
            flags: Flags(reader.u16()?),
            name: class(reader)?,
            superclass: match reader.clone().u16()? {
                0 => reader.u16().map(|_| None)?,
                _ => Some(class(reader)?),
            },
            interfaces: reader.list(class)?,
            fields: reader.list(|reader| member(&pool, reader))?,
            methods: reader.list(|reader| member(&pool, reader))?,
            ..Declarations::default()
        };
        attributes(&pool, reader, |name, mut body, length| {
            match name {
                b"SourceDebugExtension" => {
                    declared.inlined =
                        source_map::parse(&String::from_utf8_lossy(body.take(length)?)).into();
                }
                b"SourceFile" => declared.source_file = Some(pool.text(body.u16()?)?.into()),
                // The JVM runs a class whatever this holds.
                b"Signature" => {
                    declared.signature = body.u16().and_then(|n| pool.text(n)).ok().map(Into::into);
                }
                b"NestHost" => declared.nest_host = Some(class(&mut body)?),
                b"NestMembers" => declared.nest_members = body.list(class)?,
                b"PermittedSubclasses" => declared.permitted_subclasses = body.list(class)?,
                b"BootstrapMethods" => {
                    declared.bootstraps = body.list(|body| {
                        Ok(Bootstrap { handle: body.u16()?, arguments: body.list(Reader::u16)? })
                    })?;
                }
                _ => declared.annotations.note(b"Annotations", name, body.position),
            }
            Ok(())
        })?;
        Ok(ClassFile { declared, pool })
    }
}

fn member(pool: &Pool, reader: &mut Reader) -> Result<Member> {
    let mut member = Member {
        flags: Flags(reader.u16()?),
        name: pool.text(reader.u16()?)?.into(),
        descriptor: pool.text(reader.u16()?)?.into(),
        ..Member::default()
    };
    attributes(pool, reader, |name, body, length| {
        match name {
            b"Code" => member.code = Some((body.position, length)),
            b"Signature" => member.signature = body.clone().u16().unwrap_or_default(),
            b"Exceptions" => member.exceptions = body.position as u32,
            b"ConstantValue" => member.has_constant_value = true,
            b"Synthetic" => member.flags.0 |= Flags::SYNTHETIC,
            _ => {
                member.annotations.note(b"Annotations", name, body.position);
                member.type_annotations.note(b"TypeAnnotations", name, body.position);
                member.parameter_annotations.note(b"ParameterAnnotations", name, body.position);
            }
        }
        Ok(())
    })?;
    Ok(member)
}

/// Calls `visit` with the name, contents and length of each attribute.
fn attributes<'a>(
    pool: &Pool,
    reader: &mut Reader<'a>,
    mut visit: impl FnMut(&[u8], Reader<'a>, usize) -> Result<()>,
) -> Result<()> {
    for _ in 0..reader.u16()? {
        let name = pool.raw_text(reader.u16()?)?;
        let length = reader.u32()? as usize;
        visit(name, reader.section(length)?, length)?;
    }
    Ok(())
}

//! Finds a JDK and reads its classes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use jimage_rs::JImage;

use super::archive::Archive;
use super::files::MAX_CLASS_SIZE;
use crate::LoadError;

/// Where the classes of the Java platform come from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Jdk {
    /// `JAVA_HOME`, else the `java` on `PATH`, else the built-in description.
    #[default]
    Detect,
    /// The JDK in this folder.
    At(PathBuf),
    /// The built-in description of the platform.
    None,
}

enum Classes {
    /// `lib/modules`, and the names of its modules once they are needed.
    Image(JImage, OnceLock<Vec<String>>),
    /// The `rt.jar` of Java 8 and before.
    Runtime(Archive),
}

/// A JDK that has been opened.
pub(crate) struct Installation {
    pub(crate) home: PathBuf,
    classes: Classes,
}

/// `jimage-rs` indexes past the end of an image that is truncated.
fn guarded<T>(read: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err("`lib/modules` is damaged".into()))
}

/// The modules that `jlink` has listed in the file `release`.
fn listed_modules(home: &Path) -> Option<Vec<String>> {
    let text = lisa_text::read(&home.join("release")).ok()?;
    let list = text.lines().find_map(|line| line.strip_prefix("MODULES="))?;
    let names: Vec<_> = list.trim_matches('"').split_whitespace().map(String::from).collect();
    names.iter().any(|name| name == "java.base").then_some(names)
}

fn java_on_path() -> Option<PathBuf> {
    let name = format!("java{}", std::env::consts::EXE_SUFFIX);
    let path = std::env::var_os("PATH")?;
    let java =
        std::env::split_paths(&path).map(|folder| folder.join(&name)).find(|j| j.is_file())?;
    Some(java.canonicalize().ok()?.parent()?.parent()?.into())
}

impl Installation {
    pub(crate) fn locate(jdk: &Jdk) -> Result<Option<Installation>, LoadError> {
        match jdk {
            Jdk::None => Ok(None),
            Jdk::At(home) => Installation::open(home)
                .map(Some)
                .map_err(|cause| LoadError::Jdk { path: home.clone(), cause }),
            Jdk::Detect => {
                let home = std::env::var_os("JAVA_HOME").filter(|home| !home.is_empty());
                let mut homes = home.map(PathBuf::from).into_iter().chain(java_on_path());
                Ok(homes.find_map(|home| {
                    let warn =
                        |cause: &String| log::warn!("{} is not used: {cause}", home.display());
                    Installation::open(&home).inspect_err(warn).ok()
                }))
            }
        }
    }

    fn open(home: &Path) -> Result<Installation, String> {
        let existing =
            |names: &[&str]| names.iter().map(|name| home.join(name)).find(|p| p.is_file());
        let classes = if let Some(image) = existing(&["lib/modules"]) {
            Classes::Image(
                guarded(|| JImage::open(image).map_err(|e| e.to_string()))?,
                OnceLock::new(),
            )
        } else if let Some(runtime) = existing(&["jre/lib/rt.jar", "lib/rt.jar"]) {
            Classes::Runtime(Archive::open(&runtime)?)
        } else {
            return Err("it has no `lib/modules`".into());
        };
        let installation = Installation { home: home.into(), classes };
        installation.read("java/lang/Object.class")?.ok_or("it has no `java.lang.Object`")?;
        Ok(installation)
    }

    /// The class file at a path such as `java/lang/Object.class`, in whichever module has it.
    pub(crate) fn read(&self, path: &str) -> Result<Option<Vec<u8>>, String> {
        match &self.classes {
            Classes::Runtime(jar) => {
                jar.find(path).map(|entry| jar.read(entry, MAX_CLASS_SIZE)).transpose()
            }
            Classes::Image(..) => match self.read_from("java.base", path)? {
                Some(bytes) => Ok(Some(bytes)),
                None => self
                    .modules()
                    .iter()
                    .find_map(|m| self.read_from(m, path).transpose())
                    .transpose(),
            },
        }
    }

    pub(super) fn read_from(&self, module: &str, path: &str) -> Result<Option<Vec<u8>>, String> {
        let Classes::Image(image, _) = &self.classes else { return Ok(None) };
        guarded(|| {
            let found =
                image.find_resource(&format!("/{module}/{path}")).map_err(|e| e.to_string())?;
            Ok(found.map(Vec::from))
        })
    }

    /// The names of the modules, sorted.
    pub(super) fn modules(&self) -> &[String] {
        let Classes::Image(image, modules) = &self.classes else { return &[] };
        modules.get_or_init(|| {
            let search = || {
                let names =
                    image.resource_names_iter().flatten().filter(|name| name.base == "module-info");
                guarded(|| Ok(names.map(|name| name.module.into()).collect())).unwrap_or_default()
            };
            // A search of the image takes as long as all the rest of a small run.
            let mut modules = listed_modules(&self.home).unwrap_or_else(search);
            modules.sort();
            modules
        })
    }

    /// The paths of the class files of a module, sorted.
    pub(super) fn class_files(&self, module: &str) -> Result<Vec<String>, String> {
        let Classes::Image(image, _) = &self.classes else { return Ok(Vec::new()) };
        let mut paths = guarded(|| {
            let names = image.resource_names().map_err(|error| error.to_string())?;
            let own =
                names.iter().filter(|name| name.module == module && name.extension == "class");
            Ok(own.map(|name| name.get_full_name().1).collect::<Vec<_>>())
        })?;
        paths.sort();
        Ok(paths)
    }
}

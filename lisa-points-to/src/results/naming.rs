//! Objects, places and contexts in a Java programmer's words. The text is not escaped.

use lisa_core::program::TypeId;

use super::PointsTo;
use crate::solver::contexts::{Context, Part};
use crate::{Frame, Object, Origin, Site};

const MAX_LITERAL: usize = 60;

impl PointsTo<'_> {
    /// A place, such as `shop.Cart.add(int):12`.
    pub fn describe_site(&self, site: Site) -> String {
        let method = self.program().qualified_signature(site.method);
        match site.at.line {
            Some(line) => format!("{method}:{line}"),
            None => format!("{method}@{}", site.at.offset),
        }
    }

    fn describe_origin(&self, origin: Origin, ty: TypeId) -> String {
        let program = self.program();
        let class = program.type_name(ty);
        // The class of a lambda has no name that a user knows.
        let class = if class.contains("$$Lambda/") { "lambda".into() } else { class };
        match origin {
            Origin::Site(site) => format!("new {class} at {}", self.describe_site(site)),
            Origin::Empty(site) => format!("empty {class} at {}", self.describe_site(site)),
            Origin::Merged => format!("some {class}"),
            Origin::Literal(text) => {
                let units = program.string(text);
                let rest = if units.len() > MAX_LITERAL { "…" } else { "" };
                format!(
                    "{:?}{rest}",
                    String::from_utf16_lossy(&units[..units.len().min(MAX_LITERAL)])
                )
            }
            Origin::Class(own) => format!("{}.class", program.type_name(own)),
            Origin::Method(id) => format!("{class} for {}", program.qualified_signature(id)),
            Origin::Field(id) => {
                let field = program.field(id);
                format!("{class} for {}.{}", program.type_name(field.owner), field.name)
            }
            Origin::Outside => format!("{class} made by unseen code"),
            Origin::Unknown => format!("unknown {class}"),
            Origin::StandIn(what, Some(site)) => {
                format!("{what} ({class}) at {}", self.describe_site(site))
            }
            Origin::StandIn(what, None) => format!("{what} ({class})"),
            Origin::Mark(number) => format!("mark {number}"),
        }
    }

    /// An object without its heap context, such as `new shop.Cart at shop.Main.main(String[]):7`.
    pub fn describe(&self, object: Object) -> String {
        self.describe_origin(self.origin(object), self.class(object))
    }

    fn describe_context(&self, context: Context) -> Vec<String> {
        let parts = self.solver.contexts.parts(context).map(|part| match part {
            Part::Call(site) => self.describe_site(site),
            Part::Object(origin, ty) => self.describe_origin(origin, ty),
            Part::Type(ty) => self.program().type_name(ty),
        });
        parts.collect()
    }

    /// The context of a frame, the nearest element first.
    pub fn context(&self, frame: Frame) -> Vec<String> {
        self.describe_context(self.solver.frames[frame.index()].context)
    }

    /// The heap context of an object, the nearest element first.
    pub fn heap_context(&self, object: Object) -> Vec<String> {
        self.describe_context(self.solver.objects.describe(object).context)
    }
}

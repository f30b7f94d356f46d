//! The parts of the platform whose code is not followed. Each is reached from almost any program, is
//! large, and keeps none of the program's objects. A call of one gives an unknown object, and may call
//! back what it is given.

use crate::{Plugin, Solver};

pub(super) struct ClosedParts;

/// A class or package, and the names of its methods.
const PARTS: &[(&str, &str)] = &[
    // The runtime walks the stack, and calls back from native code.
    ("java.lang.StackWalker", "*"),
    // The rules for the cases of letters, which look for the ends of words.
    ("java.lang.ConditionalSpecialCasing", "*"),
    // Permissions, and the providers of cryptography.
    ("java.security.AccessController", "checkPermission getContext"),
    ("java.security.AccessControlContext", "*"),
    ("java.security.ProtectionDomain", "*"),
    ("java.security.Policy", "*"),
    ("java.security.Security", "*"),
    ("java.security.SecureRandom", "*"),
    ("java.lang.SecurityManager", "check*"),
    ("java.io.FilePermission", "*"),
    ("java.net.SocketPermission", "*"),
    ("sun.security.*", "*"),
    ("com.sun.crypto.*", "*"),
    // Modules and the loading of classes.
    ("java.lang.Module", "*"),
    ("java.lang.ModuleLayer", "*"),
    ("java.lang.module.*", "*"),
    ("jdk.internal.module.*", "*"),
    ("jdk.internal.loader.*", "*"),
    ("jdk.internal.jimage.*", "*"),
    // The compiler and the other tools, which a program finds by name.
    ("com.sun.tools.*", "*"),
    // The data of locales and of Unicode.
    ("sun.util.locale.provider.*", "*"),
    ("sun.util.resources.*", "*"),
    ("sun.text.*", "*"),
    ("jdk.internal.icu.*", "*"),
    // The platform's own logs and events, and the protocols of URLs.
    ("jdk.internal.logger.*", "*"),
    ("jdk.internal.event.*", "*"),
    ("sun.util.logging.*", "*"),
    ("sun.net.www.*", "*"),
];

impl Plugin for ClosedParts {
    fn start(&mut self, solver: &mut Solver) {
        for (class, names) in PARTS {
            solver.replace(class, names, |solver, call| solver.run_opaque(call));
        }
        // These are actions, which other parts hand to `doPrivileged`.
        solver.keep("sun.security.action.*", "*");
    }
}

//! Classes that cannot fail, and the domains that it takes to prove so.

use std::collections::BTreeSet;

use lisa::Preset;
use lisa::report::Level;

use crate::golden::states;
use crate::running::without_jdk;

/// A folder of `tests/java`, with one package of the same name.
pub struct Examples(pub &'static str);

fn preset(value: &str) -> Preset {
    let mut preset = Preset::default();
    preset.value = value.split(',').map(String::from).collect();
    preset
}

impl Examples {
    pub fn classes(&self) -> String {
        format!("tests/classes/{}", self.0)
    }

    /// The lines of a class on which a division or an index is not proved safe.
    pub fn unproved(&self, class: &str, value: &str) -> BTreeSet<u32> {
        let file = format!("{}/{}/{class}.class", self.classes(), self.0);
        let program = without_jdk(file).load().unwrap();
        let report = preset(value).config().unwrap().level(Level::Possible).run(&program).unwrap();
        let counts =
            |rule: &str| ["division-by-zero", "array-index", "string-index"].contains(&rule);
        report.warnings.iter().filter(|w| counts(&w.rule)).filter_map(|w| w.place.line).collect()
    }

    /// Checks that `value` knows `facts` of a class and proves it safe, and that no rival does.
    pub fn tells(&self, value: &str, class: &str, facts: &[&str], rivals: &[&str]) {
        let name = format!("{}-{}", self.0, value.replace(',', "-"));
        let text = states(&name, &self.classes(), &format!("{}.{class}", self.0), &preset(value));
        for fact in facts {
            assert!(text.contains(fact), "`{fact}` is not in\n{text}");
        }
        assert_eq!(self.unproved(class, value), BTreeSet::new());
        for rival in rivals {
            assert_ne!(self.unproved(class, rival), BTreeSet::new(), "{rival} proves {class} too");
        }
    }
}

//! The laws, and a golden test.

use known_bits::KnownBits;
use lisa::LisaConfig;
use lisa::domain::{NoValues, Reduced, SimpleAbstractDomain};
use lisa::domains::{AllocationSites, Intervals};
use lisa::golden::GoldenExecutor;
use lisa::java::{JavaFrontend, Jdk};
use lisa::outputs::Dump;
use lisa::report::Level;

#[test]
fn obeys_the_laws() {
    lisa::laws::check_value_domain(&KnownBits, 1, 500);
    lisa::laws::check_value_domain(&Reduced::new(KnownBits, Intervals), 2, 500);
}

#[test]
fn proves_what_intervals_cannot() -> Result<(), Box<dyn std::error::Error>> {
    let program = JavaFrontend::new().input("java/classes").jdk(Jdk::None).load()?;
    let values = Reduced::new(KnownBits, Intervals);
    let config = LisaConfig::new()
        .domain(SimpleAbstractDomain::new(AllocationSites, values, NoValues))
        .level(Level::Possible)
        .keep_variables(true)
        .output(Dump::States);
    let config = lisa::rules::SAFETY_RULES.iter().copied().fold(config, LisaConfig::semantic_check);
    GoldenExecutor::new("expected-results").perform("flags", &config, &program)?;
    Ok(())
}

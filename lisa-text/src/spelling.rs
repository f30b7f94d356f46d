//! Guesses which name a misspelt one stands for.

/// The least similarity, from 0 to 1, of names that are taken for each other.
const ALIKE: f64 = 0.8;
/// Longer names are not compared, since that takes quadratic time.
const MAX_LENGTH: usize = 100;

/// The name that was probably meant, if one is near enough. Case does not count.
///
/// ```
/// assert_eq!(lisa_text::nearest("paht", ["edge", "Path"]), Some("Path"));
/// assert_eq!(lisa_text::nearest("size", ["edge", "Path"]), None);
/// ```
#[doc(hidden)]
pub fn nearest<'a>(written: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let written = written.to_lowercase();
    let names = names.into_iter().filter(|name| name.len().max(written.len()) <= MAX_LENGTH);
    let scored = names.map(|name| (strsim::jaro_winkler(&written, &name.to_lowercase()), name));
    scored.filter(|own| own.0 >= ALIKE).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// The end of a message on an unknown name: `; did you mean …?` with the [`nearest`], or nothing.
#[doc(hidden)]
pub fn suggestion<'a>(written: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    nearest(written, names).map(|near| format!("; did you mean `{near}`?")).unwrap_or_default()
}

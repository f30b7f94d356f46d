//! What each relational domain can tell, on the classes in `tests/java/relational`. None of them can
//! fail on a division or an index.

use crate::numeric_domains::Examples;

//! Finds the records in an answer saved from an API, such as `{"page": 1, "reviews": [...]}`.

use super::scanner::{Fault, Scanner};

const MAX_DEPTH: usize = 4;

/// The keys that lead from the object at the scanner's position to an array of records. Empty when the object is
/// itself a record.
pub(super) fn path_to_records(scanner: &mut Scanner, is_known_column: &dyn Fn(&str) -> bool) -> Vec<String> {
    let mut search = Search { is_known_column, path: Vec::new(), arrays: Vec::new(), own_keys: Vec::new() };
    // The head of the file may end inside the object, and what was seen until then is enough.
    let _ = search.object(scanner);
    let num_own_known = search.own_keys.iter().filter(|key| is_known_column(key)).count();
    let is_named_reviews = |path: &[String]| path.last().is_some_and(|key| key.eq_ignore_ascii_case("reviews"));
    let plausible = search
        .arrays
        .into_iter()
        .filter(|(path, num_known)| is_named_reviews(path) || num_own_known < 2 && *num_known > num_own_known);
    plausible.max_by_key(|(path, num_known)| (is_named_reviews(path), *num_known)).unwrap_or_default().0
}

struct Search<'a> {
    is_known_column: &'a dyn Fn(&str) -> bool,
    path: Vec<String>,
    /// Each array of objects, and how many keys of its first element are known.
    arrays: Vec<(Vec<String>, usize)>,
    own_keys: Vec<String>,
}

impl Search<'_> {
    fn object(&mut self, scanner: &mut Scanner) -> Result<(), Fault> {
        for_each_key(scanner, &mut |scanner, key| {
            self.path.push(key);
            if scanner.peek()? == b'{' && self.path.len() < MAX_DEPTH {
                self.object(scanner)?;
            } else {
                let mut element = Scanner { text: scanner.text, position: scanner.position + 1 };
                if scanner.peek()? == b'[' && matches!(element.peek()?, b'{' | b']') {
                    let mut num_known = 0;
                    let _ = self.count_known(&mut element, "", &mut num_known);
                    self.arrays.push((self.path.clone(), num_known));
                } else {
                    self.own_keys.push(self.path.join("."));
                }
                scanner.value(0, &mut String::new())?;
            }
            self.path.pop();
            Ok(())
        })
    }

    fn count_known(&self, scanner: &mut Scanner, prefix: &str, num_known: &mut usize) -> Result<(), Fault> {
        for_each_key(scanner, &mut |scanner, key| {
            *num_known += usize::from((self.is_known_column)(&format!("{prefix}{key}")));
            match scanner.peek()? {
                b'{' if prefix.is_empty() => self.count_known(scanner, &format!("{key}."), num_known),
                _ => scanner.value(0, &mut String::new()).map(drop),
            }
        })
    }
}

/// `visit` must move the scanner past the key's value.
fn for_each_key(
    scanner: &mut Scanner,
    visit: &mut dyn FnMut(&mut Scanner, String) -> Result<(), Fault>,
) -> Result<(), Fault> {
    scanner.expect(b'{', "an object")?;
    let mut is_first = true;
    while scanner.next_element(b'}', is_first)? {
        let mut key = String::new();
        scanner.key(&mut key)?;
        visit(scanner, key)?;
        is_first = false;
    }
    Ok(())
}

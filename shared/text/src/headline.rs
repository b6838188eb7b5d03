//! Amazon fills an empty headline with the rating in words, which would hand a model its label.

/// Whether `headline` is "One Star" … "Five Stars", in any letter case.
pub fn is_automatic_headline(headline: &str) -> bool {
    let headline = headline.trim();
    ["one star", "two stars", "three stars", "four stars", "five stars"]
        .iter()
        .any(|automatic| headline.eq_ignore_ascii_case(automatic))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_headline_counts() {
        assert!(is_automatic_headline("Five Stars") && is_automatic_headline(" one star "));
        assert!(!is_automatic_headline("Five stars for the lid") && !is_automatic_headline(""));
    }
}

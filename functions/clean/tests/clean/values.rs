//! The spellings of single cells.

use chrono::NaiveDate;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

use crate::run::{assert_fails, clean, clean_with};

fn file<'a>(column: &str, cells: impl IntoIterator<Item = &'a str>) -> String {
    cells.into_iter().map(|cell| format!("{}\n", json!({"rating": 5, "text": "Some words", column: cell}))).collect()
}

#[track_caller]
fn assert_reads(column: &str, ours: &str, spellings: &[(&str, &str)]) {
    let read = clean(file(column, spellings.iter().map(|(cell, _)| *cell))).reviews(ours);
    assert_eq!(
        spellings.iter().zip(&read).map(|((cell, _), read)| (*cell, read.as_str())).collect::<Vec<_>>(),
        spellings
    );
}

#[test]
fn ratings() {
    let fours =
        ["4", " 4.0 ", "4,0", "4/5", "4.0 out of 5 stars", "4,0 von 5 Sternen", "★★★★☆", "Four Stars", "４", "4E+00"];
    assert_reads(
        "rating",
        "rating",
        &[&fours.map(|cell| (cell, "4"))[..], &[("n/a", "-"), ("", "-"), ("NaN", "-")]].concat(),
    );
    let run = clean(file("rating", ["4", "4", "4", "about 4", "inf", "4-5"]));
    assert_eq!(run.rows("rejects", "reason")[0], "unreadable rating \"about 4\" (line 4)");
    assert_eq!(run.counts(), [3, 3, 0]);
}

#[test]
fn votes() {
    let thousands = ["1204", "1,204", "1.204", "1\u{a0}204", "1,204.0", "1.204E+03", "1,204 people found this helpful"];
    assert_reads("helpful", "helpful_votes", &thousands.map(|cell| (cell, "1204")));
    let pairs = ["[3, 5]", "['3', '5']", "3/5", "3 of 5 people found this helpful"];
    assert_reads("helpful", "helpful_votes total_votes", &pairs.map(|cell| (cell, "3|5")));
    assert_eq!(clean("rating,text,upvotes,downvotes\n5,Good,3,2\n").reviews("total_votes"), ["5"]);
}

#[test]
fn an_unreadable_optional_value_becomes_null_and_is_counted() {
    let run = clean(file("helpful", ["3", "many", "-2", "1.5", ""]));
    assert_eq!(run.reviews("helpful_votes"), ["3", "-", "-", "-", "-"]);
    assert_eq!(run.cleaned.profile.column("helpful_votes").unwrap().num_unreadable, 3);
    run.assert_note("such as \"many\"");
}

#[test]
fn flags_and_ids() {
    assert_reads(
        "verified",
        "verified",
        &[("Y", "true"), ("yes", "true"), ("TRUE", "true"), ("n", "false"), ("0", "false"), ("?", "-")],
    );
    assert_reads("review_id", "review_id", &[("17.0", "17"), ("007", "007"), ("1.23E+17", "-"), ("1.23E+17", "-")]);
}

#[test]
fn dates() {
    let spellings = [
        "2020-05-03",
        "2020/05/03",
        "20200503",
        "3 May 2020",
        "May 3rd, 2020",
        "03-MAY-20",
        "3. Mai 2020",
        "3 de mayo de 2020",
        "2020年5月3日",
        "03.05.2020",
        "05 3, 2020",
        "Reviewed in the United States on May 3, 2020",
        "Sun May 03 13:55:02 -0700 2020",
        "2020-05-03T23:59:59.999999Z",
        "2020-05-04T03:00:00+05:30",
        "2020-05-02 11:30 PM -0100",
        "1588500000",
        "1588500000123",
        "1588500000.5",
        "43954",
    ];
    let unreadable = [("2020-02-30", "-"), ("yesterday", "-"), ("2020", "-"), ("0000-00-00", "-")];
    assert_reads("date", "date", &[&spellings.map(|cell| (cell, "2020-05-03"))[..], &unreadable].concat());
}

#[test]
fn the_order_of_day_and_month_is_decided_per_file() {
    assert_reads("date", "date", &[("03/05/2020", "2020-05-03"), ("31/05/2020", "2020-05-31")]);
    assert_reads("date", "date", &[("03/05/2020", "2020-03-05"), ("5/31/20", "2020-05-31")]);
    assert_reads("date", "date", &[("05/05/2020", "2020-05-05")]);
    let ambiguous = file("date", ["03/05/2020"]);
    assert_fails(&ambiguous, "", &["\"03/05/2020\"", "ambiguous", "date_order = "]);
    assert_eq!(clean_with(ambiguous, "clean.date_order = 'day-first'").reviews("date"), ["2020-05-03"]);
    assert_fails(file("date", ["31/05/2020", "05/31/2020", "03/05/2020"]), "", &["\"31/05/2020\"", "date_order"]);
}

#[test]
fn a_late_date_can_settle_the_order() {
    let run = clean(file("date", std::iter::repeat_n("03/05/2020", 70_000).chain(["31/05/2020"])));
    assert_eq!(run.reviews("date")[0], "2020-05-03");
}

#[test]
fn markup_becomes_text_and_text_stays() {
    assert_reads(
        "text",
        "body",
        &[
            ("a<br>b<BR/>c\r\nd", "a\nb\nc\nd"),
            ("<p>So <b>good</b></p><p><a href=\"x\">yes</a></p>", "So good\nyes"),
            ("caf&eacute; &#233; &#x1F600; &amp;amp; &lt;b&gt;", "café é 😀 &amp; <b>"),
            ("cafe\u{301}\0 \u{1b}[31mred\u{1b}[0m", "café red"),
            ("a\u{a0}b&nbsp;c £1", "a b c £1"),
            ("<br />", "-"),
        ],
    );
    let plain =
        ["I <3 R&D; a < b > c", "<a little late> <sigh>", r#"C:\\"dir\\" [[note]]"#, "?a=1&copy=2", "N/A", "好看"];
    assert_reads("text", "body", &plain.map(|cell| (cell, cell)));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_date_survives_any_spelling(days in prop::collection::vec(1200..30_000i32, 1..20), spelling in 0..6usize) {
        use chrono::Datelike;
        // The last date shows the order of day and month.
        let dates: Vec<_> = days.into_iter().chain([30]).map(|days| NaiveDate::from_epoch_days(days).unwrap()).collect();
        let spell = |date: &NaiveDate| {
            let (year, month, day) = (date.year(), date.month(), date.day());
            match spelling {
                0 => format!("{day}/{month}/{year}"),
                1 => format!("{month:02}-{day:02}-{year} 1:05 pm"),
                2 => format!("{day:02}.{month:02}.{year}"),
                3 => date.format("%A, %B %e, %Y").to_string(),
                4 => date.format("%d %b %Y").to_string(),
                _ => format!("{date}T00:00:00+00:00"),
            }
        };
        let cells: Vec<String> = dates.iter().map(spell).collect();
        let read = clean(file("date", cells.iter().map(String::as_str))).reviews("date");
        prop_assert_eq!(read, dates.iter().map(NaiveDate::to_string).collect::<Vec<_>>());
    }

    #[test]
    fn escaping_text_as_html_and_cleaning_it_gives_it_back(text in "[a-z<>&\";#/ é好]{0,80}") {
        let text = format!("x{text}x");
        let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&#34;");
        prop_assert_eq!(clean(file("text", [escaped.as_str()])).reviews("body"), [text]);
    }
}

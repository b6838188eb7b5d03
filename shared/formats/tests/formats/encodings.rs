use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use crate::read::{all_tables, assert_refused, lines, table};

#[test]
fn byte_order_marks_and_utf16_change_nothing() {
    let text = "rating,text\n4,Café 😀\n";
    for text in [text.to_owned(), format!("\u{feff}{text}")] {
        let utf16 = |to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
        for file in [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            let content = table(file);
            assert_eq!((&*content.columns[0], &*content.rows[0][1], content.notes.len()), ("rating", "Café 😀", 0));
        }
    }
}

#[test]
fn code_pages_are_detected_and_noted() {
    for (encoding, text) in [
        (WINDOWS_1252, "Café “Nord” – 5 €"),
        (WINDOWS_1252, "„Fuß“ für Bäume größer"),
        (WINDOWS_1250, &"Świetna książka i gorąco polecam każdemu. Żałuję że tak późno ją kupiłem. ".repeat(5)),
        (WINDOWS_1251, "Очень хороший фильм и прекрасная музыка"),
        // Most of these pairs of bytes are also valid UTF-8.
        (GBK, "一时失去模式，只为学习。一时失去模式，只为学习。一时失去模式，只为学习。"),
        (SHIFT_JIS, "とても良い映画でした。また見たいです"),
        (GBK, "这部电影非常好看，我很喜欢这个故事"),
    ] {
        let content = table(encoding.encode(&format!("rating,text\n4,{text}\n")).0);
        assert_eq!(content.rows[0][1], text);
        assert!(content.notes[0].contains(encoding.name()), "{:?}", content.notes);
    }
}

#[test]
fn a_stray_byte_spoils_no_other_letter() {
    assert_eq!(lines(b"rating,text\n4,Caf\xe9\n5,na\xc3\xafve\n")[1..], ["4|Café", "5|naïve"]);
    let late = [&b"rating,text\n"[..], &b"4,plain\n".repeat(100_000), b"5,Caf\xe9"].concat();
    assert_eq!(lines(late).pop().unwrap(), "5|Café");
}

#[test]
fn a_stated_encoding_is_obeyed() {
    let file = WINDOWS_1250.encode("rating,text\n4,Łódź\n").0;
    assert_eq!(all_tables(file, Some(WINDOWS_1250)).remove(0).1.unwrap().rows[0][1], "Łódź");
}

#[test]
fn binary_files_and_utf32_are_refused_by_name() {
    assert_refused((0..=255).collect::<Vec<u8>>(), "binary");
    assert_refused(b"\xff\xfe\0\0a\0\0\0", "UTF-32");
}

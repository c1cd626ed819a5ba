//! However a project's files are saved, the answers are those of the clean files.

use serde_json::Value;

use crate::support::{Folder, LATE_FREE, LEAK};

/// How a text is saved, and a word that such a file can hold.
struct Form {
    name: &'static str,
    word: &'static str,
    save: fn(&str) -> Vec<u8>,
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

const CLEAN: Form = Form { name: "clean", word: "é", save: |text| text.into() };

const FORMS: [Form; 10] = [
    Form { name: "byte-order mark", word: "é", save: |text| format!("\u{feff}{text}").into() },
    Form { name: "CRLF", word: "é", save: |text| text.replace('\n', "\r\n").into() },
    Form { name: "CR", word: "é", save: |text| text.replace('\n', "\r").into() },
    Form { name: "tabs", word: "é", save: |text| text.replace("\n ", "\n\t").into() },
    Form { name: "no final newline", word: "é", save: |text| text.trim_end().into() },
    Form { name: "Latin-1", word: "é", save: |text| encoding_rs::WINDOWS_1252.encode(text).0.into() },
    // The second byte of this character is that of a backslash.
    Form { name: "Shift-JIS", word: "表", save: |text| encoding_rs::SHIFT_JIS.encode(text).0.into() },
    Form { name: "UTF-16LE", word: "é", save: |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes) },
    Form { name: "UTF-16BE", word: "é", save: |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes) },
    Form { name: "UTF-16 with no mark", word: "é", save: |text| utf16(text, u16::to_le_bytes) },
];

const DATABASE: &str = r#"[
 {"directory": ".", "file": "my files/leak.c", "command": "cc -Iinc-@ -DLISTED 'my files/leak.c'"},
 {"directory": ".", "file": "late.c", "arguments": ["cc", "late.c"]}
]
"#;

/// The leak is found only if the database, the configuration and the header are all read. `@` stands
/// for the form's word.
fn project(form: &Form) -> Folder {
    let leak = LEAK.replace("    if (early)\n", "    // @\n    if (/* @ */ \\\n EARLY)\n /* @ */");
    let files = [
        ("compile_commands.json", DATABASE),
        ("heaplive.toml", "# @\ndefines = [\n 'CONFIGURED']\n"),
        ("inc-@/early.h", "#if LISTED && CONFIGURED\n#define EARLY \\\n early\n#endif\n"),
        ("my files/leak.c", &format!("#include <early.h>\n{leak}")),
        ("late.c", LATE_FREE),
    ];
    let folder = Folder::new(&[]);
    for (name, text) in files {
        folder.write(&name.replace('@', form.word), (form.save)(&text.replace('@', form.word)));
    }
    folder
}

#[test]
fn every_form_gives_the_same_answers() {
    let answers = |folder: Folder| [folder.json("check"), folder.json("hints --all")];
    let clean = answers(project(&CLEAN));
    assert_eq!(clean[0]["coverage"]["degraded"], Value::Array(Vec::new()));
    assert_eq!(clean[0]["findings"][0]["rule"], "leak");
    assert!(clean[1]["hints"][0].is_object());
    for form in &FORMS {
        assert_eq!(answers(project(form)), clean, "{}", form.name);
    }
}

#[test]
fn a_fix_keeps_the_form() {
    let fixed = |form: &Form| {
        let folder = project(form);
        folder.run("check --fix");
        std::fs::read(folder.path("my files/leak.c")).unwrap()
    };
    let clean = String::from_utf8(fixed(&CLEAN)).unwrap();
    assert_eq!(clean.matches("free(text)").count(), 2);
    for form in FORMS.iter().filter(|form| form.name != "tabs") {
        assert_eq!(fixed(form), (form.save)(&clean.replace(CLEAN.word, form.word)), "{}", form.name);
    }
}

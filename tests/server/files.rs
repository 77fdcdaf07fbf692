//! Files as people really save them: the same rows as the clean file, or a message that names the cause.

use std::io::Write;

use serde_json::{Value, json};
use sluicegate::input::{Options, Reader};

const CSV: &str = "content,author.name,label\n\"Très bien, ça marche; déjà réglé\",Zoé,ham\n\"two\nlines \"\"quoted\"\"\",,spam\n";

fn expected() -> Vec<Value> {
    vec![
        json!([{"content": "Très bien, ça marche; déjà réglé", "author": {"name": "Zoé"}}, "ham"]),
        json!([{"content": "two\nlines \"quoted\""}, "spam"]),
    ]
}

/// Each row as its submission and label, or as its error.
fn read_with(name: &str, bytes: impl Into<Vec<u8>>, options: &Options) -> Vec<Value> {
    let mut rows = Vec::new();
    let read = || {
        let mut reader = Reader::from_bytes(name, bytes.into(), options)?;
        while let Some(batch) = reader.next_batch()? {
            let row = |raw: &sluicegate::input::RawRow| {
                raw.read()
                    .and_then(|row| Ok(json!([row.submission, row.label()?])))
            };
            rows.extend(batch.iter().map(|raw| {
                row(raw).unwrap_or_else(|error| json!(format!("{}: {error}", raw.place)))
            }));
        }
        anyhow::Ok(())
    };
    let fatal = read().err().map(|error| json!(format!("{error:#}")));
    rows.into_iter().chain(fatal).collect()
}

fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Vec<Value> {
    read_with(name, bytes, &Options::default())
}

fn workbook(sheets: usize) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    for _ in 0..sheets {
        let sheet = workbook.add_worksheet();
        sheet.write(0, 0, "Export of comments").unwrap();
        sheet.write_row(2, 1, ["Comment", "Name", "Spam"]).unwrap();
        sheet
            .write_row(3, 1, ["Très bien, ça marche; déjà réglé", "Zoé"])
            .unwrap()
            .write(3, 3, false)
            .unwrap();
        sheet
            .write(900_000, 1, "two\nlines \"quoted\"")
            .unwrap()
            .write(900_000, 3, 1)
            .unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn every_way_of_saving_gives_the_same_rows() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let objects: Vec<Value> = expected()
        .iter()
        .map(
            |row| json!({"Text": row[0]["content"], "author": row[0]["author"], "is_spam": row[1] == "spam"}),
        )
        .collect();
    let separated = |by: &str| {
        CSV.replace(",a", &format!("{by}a"))
            .replace(",l", &format!("{by}l"))
            .replace("\",Zoé,", &format!("\"{by}Zoé{by}"))
            .replace(",,", &by.repeat(2))
    };
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    zipped.write_all(CSV.as_bytes()).unwrap();
    let files: Vec<(&str, Vec<u8>)> = vec![
        ("clean.csv", CSV.into()),
        ("bom.csv", format!("\u{feff}{CSV}").into()),
        (
            "utf16.csv",
            utf16(&format!("\u{feff}{CSV}"), u16::to_le_bytes),
        ),
        ("unmarked-utf16.csv", utf16(CSV, u16::to_be_bytes)),
        ("legacy.csv", encoding_rs::WINDOWS_1252.encode(CSV).0.into()),
        ("crlf.csv", CSV.replace('\n', "\r\n").into()),
        ("cr.csv", CSV.replace('\n', "\r").into()),
        (
            "semicolons.csv",
            format!("sep=;\n{}", separated(";")).into(),
        ),
        ("tabs.txt", separated("\t").into()),
        (
            "titled.csv",
            format!("Comment\n\n{}", CSV.replace("ham\n", "ham\n\n,,\n")).into(),
        ),
        (
            "renamed.csv",
            CSV.replace("content,author.name,label", " MESSAGE ,User Name,Is Spam")
                .replace("ham", "FALSE")
                .replace(",spam", ",1")
                .into(),
        ),
        ("unended.csv", CSV.trim_end().into()),
        ("zipped.csv.gz", zipped.finish().unwrap()),
        (
            "lines.jsonl",
            format!("{}\r\n\r\n{}", objects[0], objects[1]).into(),
        ),
        ("array.json", format!("{:#}", json!(objects)).into()),
        (
            "wrapped.json",
            json!({"items": objects, "next": null}).to_string().into(),
        ),
        (
            "spread.json",
            format!("{:#}\n{:#}", objects[0], objects[1]).into(),
        ),
        ("book.xlsx", workbook(1)),
    ];
    for (name, bytes) in files {
        assert_eq!(read(name, bytes), expected(), "{name}");
    }
}

#[test]
fn data_is_not_mistaken_for_a_header_a_quote_or_another_encoding() {
    let contents = |name, text: String| {
        read(name, text)
            .iter()
            .map(|row| row[0]["content"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        contents(
            "a.csv",
            "type,text,note\npost,first,label\ncomment,second,spam\n".to_owned()
        ),
        ["first", "second"]
    );
    assert_eq!(
        contents("a.tsv", "text\tnote\n\"Best\" post ever\tx\n".to_owned()),
        ["\"Best\" post ever"]
    );
    let long = format!("a{}", "中".repeat(200_000));
    let installation = crate::harness::Installation::on_sqlite();
    std::fs::write(
        installation.path("long.json"),
        json!([{ "content": long }]).to_string(),
    )
    .unwrap();
    assert!(
        installation
            .run(&["scan", &installation.path("long.json")])
            .contains("a中中")
    );
}

#[test]
fn dates_are_read_where_they_are_clear() {
    let date = |text: &str| {
        let mut reader = Reader::from_bytes(
            "a.csv",
            format!("text,date\nx,{text}").into(),
            &Options::default(),
        )
        .unwrap();
        reader.next_batch().unwrap().unwrap()[0]
            .read()
            .unwrap()
            .created_at()
            .ok()
            .flatten()
            .map(|at| at.to_string())
    };
    for text in [
        "2024-03-14",
        "2024/03/14 00:00",
        "2024-03-14 02:00:00 +0200",
        "2024-03-14 02:00:00+02",
        "1710374400",
    ] {
        assert_eq!(
            date(text).as_deref(),
            Some("2024-03-14T00:00:00.000Z"),
            "{text}"
        );
    }
    assert_eq!(date("01/02/2024"), None);
}

#[test]
fn options_settle_what_a_file_leaves_open() {
    let options = Options {
        column: vec!["Отзыв".into(), "author.name=Кто".into()],
        encoding: Some("koi8-r".into()),
        label: Some("ham".into()),
        ..Default::default()
    };
    let rows = read_with(
        "a.csv",
        encoding_rs::KOI8_R.encode("Кто;Отзыв;text\nя;да;other\n").0,
        &options,
    );
    assert_eq!(
        rows,
        [json!([{"content": "да", "author": {"name": "я"}}, "ham"])]
    );
    assert_eq!(
        read_with(
            "a.xlsx",
            workbook(2),
            &Options {
                sheet: Some("Sheet2".into()),
                ..Default::default()
            }
        ),
        expected()
    );
}

#[test]
fn what_cannot_be_read_for_certain_is_named() {
    let files: Vec<(&str, Vec<u8>, &str)> = vec![
        ("a.csv", "blurb,who\nx,y\n".into(), "--column"),
        (
            "a.csv",
            "comment,description\nx,y\n".into(),
            "both \"comment\" and \"description\"",
        ),
        (
            "a.csv",
            "text,label\nwell, then,ham\n".into(),
            "row 1 (line 2): it has 3 cells",
        ),
        (
            "a.csv",
            "text,label\n\"open,ham\nnext,ham\n".into(),
            "row 1 (line 2): a quote here is never closed",
        ),
        (
            "a.csv",
            b"text\n\xc3\xa9\n\xc3\xa9\nbad \xff\n".into(),
            "row 3 (line 4): it is not valid UTF-8",
        ),
        (
            "a.csv",
            "text,label\n\"Great,ham\nBuy,spam\nHe said \"hi,ham\n".into(),
            "a stray quote runs from here to line 4",
        ),
        (
            "a.json",
            "{\"items\": [{\"text\": \"a\"}]}\n{\"text\": \"b\"}".into(),
            "more follows the array",
        ),
        (
            "a.jsonl",
            r#"{"content": 5}"#.into(),
            "content: expected text",
        ),
        (
            "a.jsonl",
            format!("{{\"content\": {}", "[".repeat(10_000)).into(),
            "not valid JSON",
        ),
        (
            "a.json",
            r#"[{"content": "a"}, {"content": "#.into(),
            "ends early",
        ),
        ("a.xlsx", workbook(2), "--sheet"),
        ("a.xls", b"\xd0\xcf\x11\xe0rest".into(), "save it as .xlsx"),
        (
            "a.xml",
            "<html></html>".into(),
            "not a WordPress or Disqus export",
        ),
        ("a.xml", "<rss><channel>".into(), "ends early"),
    ];
    for (name, bytes, cause) in files {
        let last = read(name, bytes).pop().unwrap();
        assert!(
            last.as_str().is_some_and(|message| message.contains(cause)),
            "{cause}: {last}"
        );
    }
}

#[test]
fn reads_wordpress_and_disqus_exports() {
    let comment = |id: u8, approved: &str, kind: &str| {
        format!(
            "<wp:comment><wp:comment_id>{id}</wp:comment_id><wp:comment_author_IP>unknown</wp:comment_author_IP>\
             <wp:comment_content><![CDATA[a ]]]]><![CDATA[> <b>]]></wp:comment_content>\
             <wp:comment_approved>{approved}</wp:comment_approved><wp:comment_type>{kind}</wp:comment_type></wp:comment>"
        )
    };
    let comments = [
        comment(1, "1", "comment"),
        comment(2, "spam", ""),
        comment(3, "0", ""),
        comment(4, "1", "order_note"),
    ]
    .concat();
    let export = format!(
        "<?xml version=\"1.0\"?><rss><channel><title>Blog</title><item><title>Q &amp; A</title>{comments}</item></channel></rss>"
    );
    let row = |id: &str, label: Value| json!([{"content": "a ]]> <b>", "context": {"page_title": "Q & A"}, "external_id": id}, label]);
    assert_eq!(
        read("a.xml", export),
        [
            row("1", json!("ham")),
            row("2", json!("spam")),
            row("3", json!(null))
        ]
    );

    let export = r#"<disqus xmlns="http://disqus.com"><thread dsq:id="7"><link>https://blog.example/1</link><title>Post</title></thread>
        <post dsq:id="9"><message><![CDATA[<p>Hi</p>]]></message><isSpam>true</isSpam><author><name>Jo</name></author><thread dsq:id="7"/></post></disqus>"#;
    let submission = json!({"content": "<p>Hi</p>", "author": {"name": "Jo"}, "context": {"page": "https://blog.example/1", "page_title": "Post"}, "external_id": "9"});
    assert_eq!(read("a.xml", export), [json!([submission, "spam"])]);
}

#[test]
fn a_wordpress_table_keeps_its_time_and_publishes_nothing_by_mistake() {
    let table = "comment_content,comment_date,comment_date_gmt,comment_approved\n\
                 Hello,2026-01-31 14:00:00,2026-01-31 12:00:00,1\n\
                 Hidden,2026-01-31 14:00:00,2026-01-31 12:00:00,-1\n";
    let rows = |label: Option<&str>| {
        let options = Options {
            label: label.map(str::to_owned),
            ..Options::default()
        };
        let batch = Reader::from_bytes("a.csv", table.into(), &options)
            .unwrap()
            .next_batch()
            .unwrap()
            .unwrap();
        batch
            .iter()
            .map(|raw| raw.read().unwrap())
            .collect::<Vec<_>>()
    };
    let plain = rows(None);
    assert_eq!(
        plain[0].created_at().unwrap(),
        "2026-01-31T12:00:00Z".parse().ok()
    );
    assert_eq!(
        plain[0].status().unwrap(),
        Some(sluicegate_store::Status::Approved)
    );
    assert!(plain[1].status().is_err());
    assert_eq!(rows(Some("spam"))[0].status().unwrap(), None);
}

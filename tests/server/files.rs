//! Files as people really save them give the same rows as a clean file, or name what is wrong.

use std::io::Write;

use serde_json::{Value, json};
use sluicegate::input::{Options, RawRow, Reader};

use crate::harness::{Installation, assert_contains, text_of};

const CSV: &str = "content,author.name,label\n\
    \"Très bien, ça marche; déjà réglé\",Zoé,ham\n\
    \"two\nlines \"\"quoted\"\"\",,spam\n";

/// The rows of [`CSV`], as [`read`] gives them.
fn expected() -> Vec<Value> {
    vec![
        json!([{"content": "Très bien, ça marche; déjà réglé", "author": {"name": "Zoé"}}, "ham"]),
        json!([{"content": "two\nlines \"quoted\""}, "spam"]),
    ]
}

/// A row as its submission and label, or as its error.
fn describe(raw: &RawRow) -> Value {
    raw.read()
        .and_then(|row| Ok(json!([row.submission, row.label()?])))
        .unwrap_or_else(|error| json!(format!("{}: {error}", raw.place)))
}

/// Every row, and then the error that ended the reading, if one did.
fn read_with(name: &str, bytes: impl Into<Vec<u8>>, options: &Options) -> Vec<Value> {
    let mut rows = Vec::new();
    let read_all = || {
        let mut reader = Reader::from_bytes(name, bytes.into(), options)?;
        while let Some(batch) = reader.next_batch()? {
            rows.extend(batch.iter().map(describe));
        }
        anyhow::Ok(())
    };

    if let Err(error) = read_all() {
        rows.push(json!(format!("{error:#}")));
    }
    rows
}

fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Vec<Value> {
    read_with(name, bytes, &Options::default())
}

fn first_batch(csv: &str, options: &Options) -> Vec<RawRow> {
    let mut reader = Reader::from_bytes("a.csv", csv.into(), options).unwrap();
    reader.next_batch().unwrap().unwrap()
}

/// Each sheet has the rows of [`CSV`], under a title, off the first column and far apart.
fn workbook(sheets: usize) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    for _ in 0..sheets {
        let sheet = workbook.add_worksheet();
        sheet.write(0, 0, "Export of comments").unwrap();
        sheet.write_row(2, 1, ["Comment", "Name", "Spam"]).unwrap();

        let first_row = ["Très bien, ça marche; déjà réglé", "Zoé"];
        sheet.write_row(3, 1, first_row).unwrap();
        sheet.write(3, 3, false).unwrap();

        sheet.write(900_000, 1, "two\nlines \"quoted\"").unwrap();
        sheet.write(900_000, 3, 1).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

fn utf16(text: &str, byte_order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(byte_order).collect()
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// [`CSV`] with another separator. The comma inside a cell stays.
fn separated(by: &str) -> String {
    CSV.replace(",a", &format!("{by}a"))
        .replace(",l", &format!("{by}l"))
        .replace("\",Zoé,", &format!("\"{by}Zoé{by}"))
        .replace(",,", &by.repeat(2))
}

/// An expected row, as another program might write it in JSON.
fn as_object(row: &Value) -> Value {
    json!({"Text": row[0]["content"], "author": row[0]["author"], "is_spam": row[1] == "spam"})
}

#[test]
fn every_way_of_saving_gives_the_same_rows() {
    let with_bom = format!("\u{feff}{CSV}");
    let semicolons = format!("sep=;\n{}", separated(";"));
    let titled = format!("Comment\n\n{}", CSV.replace("ham\n", "ham\n\n,,\n"));
    let renamed = CSV
        .replace("content,author.name,label", " MESSAGE ,User Name,Is Spam")
        .replace("ham", "FALSE")
        .replace(",spam", ",1");

    let objects: Vec<Value> = expected().iter().map(as_object).collect();
    let lines = format!("{}\r\n\r\n{}", objects[0], objects[1]);
    let wrapped = json!({"items": objects, "next": null}).to_string();
    let spread = format!("{:#}\n{:#}", objects[0], objects[1]);

    let files: Vec<(&str, Vec<u8>)> = vec![
        ("clean.csv", CSV.into()),
        ("bom.csv", with_bom.clone().into()),
        ("utf16.csv", utf16(&with_bom, u16::to_le_bytes)),
        ("unmarked-utf16.csv", utf16(CSV, u16::to_be_bytes)),
        ("legacy.csv", encoding_rs::WINDOWS_1252.encode(CSV).0.into()),
        ("crlf.csv", CSV.replace('\n', "\r\n").into()),
        ("cr.csv", CSV.replace('\n', "\r").into()),
        ("semicolons.csv", semicolons.into()),
        ("tabs.txt", separated("\t").into()),
        ("titled.csv", titled.into()),
        ("renamed.csv", renamed.into()),
        ("unended.csv", CSV.trim_end().into()),
        ("zipped.csv.gz", gzip(CSV)),
        ("lines.jsonl", lines.into()),
        ("array.json", format!("{:#}", json!(objects)).into()),
        ("wrapped.json", wrapped.into()),
        ("spread.json", spread.into()),
        ("book.xlsx", workbook(1)),
    ];
    for (name, bytes) in files {
        assert_eq!(read(name, bytes), expected(), "{name}");
    }
}

#[test]
fn data_is_not_mistaken_for_a_header_a_quote_or_another_encoding() {
    let contents = |name, text: &str| -> Vec<String> {
        let rows = read(name, text);
        rows.iter()
            .map(|row| text_of(&row[0]["content"]).to_owned())
            .collect()
    };

    let like_headers = "type,text,note\npost,first,label\ncomment,second,spam\n";
    assert_eq!(contents("a.csv", like_headers), ["first", "second"]);

    let like_quoted = "text\tnote\n\"Best\" post ever\tx\n";
    assert_eq!(contents("a.tsv", like_quoted), ["\"Best\" post ever"]);

    let long = format!("a{}", "中".repeat(200_000));
    let installation = Installation::on_sqlite();
    let file = installation.write("long.json", json!([{"content": long}]).to_string());
    assert_contains(&installation.run(&["scan", &file]), "a中中");
}

#[test]
fn dates_are_read_where_they_are_clear() {
    let date = |text: &str| {
        let batch = first_batch(&format!("text,date\nx,{text}"), &Options::default());
        let row = batch[0].read().unwrap();
        row.created_at().ok().flatten().map(|at| at.to_string())
    };

    let midnight = Some("2024-03-14T00:00:00.000Z");
    for text in [
        "2024-03-14",
        "2024/03/14 00:00",
        "2024-03-14 02:00:00 +0200",
        "2024-03-14 02:00:00+02",
        "1710374400",
    ] {
        assert_eq!(date(text).as_deref(), midnight, "{text}");
    }

    // This could be in January or in February.
    assert_eq!(date("01/02/2024"), None);
}

#[test]
fn options_settle_what_a_file_leaves_open() {
    let koi8 = encoding_rs::KOI8_R.encode("Кто;Отзыв;text\nя;да;other\n").0;
    let options = Options {
        column: vec!["Отзыв".into(), "author.name=Кто".into()],
        encoding: Some("koi8-r".into()),
        label: Some("ham".into()),
        ..Default::default()
    };
    let row = json!([{"content": "да", "author": {"name": "я"}}, "ham"]);
    assert_eq!(read_with("a.csv", koi8, &options), [row]);

    let second_sheet = Options {
        sheet: Some("Sheet2".into()),
        ..Default::default()
    };
    assert_eq!(read_with("a.xlsx", workbook(2), &second_sheet), expected());
}

/// Reading the file must end in an error that mentions the cause.
#[track_caller]
fn assert_refused(name: &str, bytes: impl Into<Vec<u8>>, cause: &str) {
    let last = read(name, bytes).pop().unwrap();
    assert_contains(text_of(&last), cause);
}

#[test]
fn what_cannot_be_read_for_certain_is_named() {
    assert_refused("a.csv", "blurb,who\nx,y\n", "--column");
    assert_refused(
        "a.csv",
        "comment,description\nx,y\n",
        "both \"comment\" and \"description\"",
    );
    assert_refused(
        "a.csv",
        "text,label\nwell, then,ham\n",
        "row 1 (line 2): it has 3 cells",
    );
    assert_refused(
        "a.csv",
        "text,label\n\"open,ham\nnext,ham\n",
        "row 1 (line 2): a quote here is never closed",
    );
    assert_refused(
        "a.csv",
        b"text\n\xc3\xa9\n\xc3\xa9\nbad \xff\n",
        "row 3 (line 4): it is not valid UTF-8",
    );
    assert_refused(
        "a.csv",
        "text,label\n\"Great,ham\nBuy,spam\nHe said \"hi,ham\n",
        "a stray quote runs from here to line 4",
    );

    let two_documents = "{\"items\": [{\"text\": \"a\"}]}\n{\"text\": \"b\"}";
    let deeply_nested = format!("{{\"content\": {}", "[".repeat(10_000));
    assert_refused("a.json", two_documents, "more follows the array");
    assert_refused("a.jsonl", r#"{"content": {}}"#, "content: expected text");
    assert_refused("a.jsonl", deeply_nested, "not valid JSON");
    assert_refused("a.json", r#"[{"content": "a"}, {"content": "#, "ends early");

    assert_refused("a.xlsx", workbook(2), "--sheet");
    assert_refused("a.xls", b"\xd0\xcf\x11\xe0rest", "save it as .xlsx");

    assert_refused("a.xml", "<html></html>", "not a WordPress or Disqus export");
    assert_refused("a.xml", "<rss><channel>", "ends early");
}

fn wordpress_comment(id: u8, approved: &str, kind: &str) -> String {
    format!(
        "<wp:comment>\
           <wp:comment_id>{id}</wp:comment_id>\
           <wp:comment_author_IP>unknown</wp:comment_author_IP>\
           <wp:comment_content><![CDATA[a ]]]]><![CDATA[> <b>]]></wp:comment_content>\
           <wp:comment_approved>{approved}</wp:comment_approved>\
           <wp:comment_type>{kind}</wp:comment_type>\
         </wp:comment>"
    )
}

#[test]
fn reads_a_wordpress_export() {
    let comments = [
        wordpress_comment(1, "1", "comment"),
        wordpress_comment(2, "spam", ""),
        wordpress_comment(3, "0", ""),
        wordpress_comment(4, "1", "order_note"),
    ]
    .concat();
    let export = format!(
        "<?xml version=\"1.0\"?><rss><channel><title>Blog</title>\
         <item><title>Q &amp; A</title>{comments}</item></channel></rss>"
    );

    let row = |id: &str, label: Option<&str>| {
        let submission = json!({
            "content": "a ]]> <b>",
            "context": {"page_title": "Q & A"},
            "external_id": id,
        });
        json!([submission, label])
    };
    let rows = [
        row("1", Some("ham")),
        row("2", Some("spam")),
        row("3", None),
    ];
    assert_eq!(read("a.xml", export), rows);
}

#[test]
fn reads_a_disqus_export() {
    let export = concat!(
        r#"<disqus xmlns="http://disqus.com">"#,
        r#"<thread dsq:id="7"><link>https://blog.example/1</link><title>Post</title></thread>"#,
        "\n        ",
        r#"<post dsq:id="9"><message><![CDATA[<p>Hi</p>]]></message><isSpam>true</isSpam>"#,
        r#"<author><name>Jo</name></author><thread dsq:id="7"/></post></disqus>"#,
    );

    let submission = json!({
        "content": "<p>Hi</p>",
        "author": {"name": "Jo"},
        "context": {"page": "https://blog.example/1", "page_title": "Post"},
        "external_id": "9",
    });
    assert_eq!(read("a.xml", export), [json!([submission, "spam"])]);
}

#[test]
fn a_wordpress_table_keeps_its_time_and_publishes_nothing_by_mistake() {
    let table = "comment_content,comment_date,comment_date_gmt,comment_approved\n\
                 Hello,2026-01-31 14:00:00,2026-01-31 12:00:00,1\n\
                 Hidden,2026-01-31 14:00:00,2026-01-31 12:00:00,-1\n";
    let rows = |options: &Options| -> Vec<_> {
        let batch = first_batch(table, options);
        batch.iter().map(|raw| raw.read().unwrap()).collect()
    };

    let plain = rows(&Options::default());
    let noon_in_utc = "2026-01-31T12:00:00Z".parse().ok();
    assert_eq!(plain[0].created_at().unwrap(), noon_in_utc);
    assert_eq!(
        plain[0].status().unwrap(),
        Some(sluicegate_store::Status::Approved)
    );

    let hidden = plain[1].status();
    assert!(hidden.is_err(), "{hidden:?}");

    let all_spam = rows(&Options {
        label: Some("spam".to_owned()),
        ..Options::default()
    });
    assert_eq!(all_spam[0].status().unwrap(), None);
}

#[test]
fn a_wordpress_table_reads_as_its_export_does() {
    let names = [
        "comment_id",
        "comment_author_url",
        "comment_author_IP",
        "comment_date",
        "comment_date_gmt",
        "comment_content",
        "comment_approved",
        "comment_type",
        "user_id",
    ];
    let comments = [
        "1,https://a.example/?b&c,unknown,2024-03-05 11:00:00,0000-00-00 00:00:00,Yes,1,,0",
        "2,,192.0.2.1,2024-03-06 11:00:00,2024-03-06 10:00:00,Buy,spam,comment,7",
        "3,,,2024-03-07 11:00:00,2024-03-07 10:00:00,Wait,0,comment,0",
        "4,,,2024-03-08 11:00:00,2024-03-08 10:00:00,Gone,trash,comment,0",
        "5,,,2024-03-09 11:00:00,2024-03-09 10:00:00,Shipped,1,order_note,0",
    ];

    let mut xml = String::new();
    let mut json_lines = String::new();
    for comment in comments {
        let pairs = names.into_iter().zip(comment.split(','));
        let element = |(name, value): (&str, &str)| {
            let name = name.replace("user_id", "comment_user_id");
            format!("<wp:{name}>{value}</wp:{name}>")
        };
        let elements: String = pairs.clone().map(element).collect();
        xml += &format!("<wp:comment>{elements}</wp:comment>");
        json_lines += &format!("{}\n", pairs.collect::<Value>());
    }

    let rows_of = |name: &str, text: String| -> Vec<Value> {
        let mut reader = Reader::from_bytes(name, text.into(), &Options::default()).unwrap();
        let describe = |raw: &RawRow| {
            let row = raw.read().unwrap();
            let (status, date) = (row.status().unwrap(), row.created_at().unwrap());
            json!([row.submission, row.label().unwrap(), status, date])
        };
        reader
            .next_batch()
            .unwrap()
            .unwrap()
            .iter()
            .map(describe)
            .collect()
    };
    let exported = rows_of(
        "a.xml",
        format!("<rss><channel><item>{xml}</item></channel></rss>"),
    );
    let table = format!("{}\n{}", names.join(","), comments.join("\n"));

    let first = json!({
        "content": "Yes",
        "author": {"url": "https://a.example/?b&c"},
        "external_id": "1",
    });
    assert_eq!(
        exported[0],
        json!([first, "ham", "approved", "2024-03-05T11:00:00.000Z"])
    );
    assert_eq!(exported.len(), 4);
    assert_eq!(rows_of("a.csv", table), exported);
    assert_eq!(rows_of("a.jsonl", json_lines), exported);
}

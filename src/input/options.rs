//! The flags that say how to read a file.

use clap::Args;

use super::date::DateOrder;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading files")]
pub struct Options {
    /// Say which column holds the text (NAME), or any other field (FIELD=NAME, as in
    /// author.name=Who)
    #[arg(long, value_name = "[FIELD=]NAME")]
    pub column: Vec<String>,

    /// Leave a column unread
    #[arg(long, value_name = "NAME")]
    pub ignore: Vec<String>,

    /// Which comes first in a date such as 01/02/2026
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,

    /// The kind of rows that name none
    #[arg(long)]
    pub kind: Option<String>,

    /// The label of rows that have none
    #[arg(long, value_parser = ["spam", "ham"])]
    pub label: Option<String>,

    /// The encoding of a file without a byte-order mark, such as windows-1251
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,

    /// The sheet to read, if a workbook has several with text
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
}

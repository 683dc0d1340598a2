//! The output formats, and the names of files that imply them.

use std::fmt;
use std::path::Path;

/// The extensions of common formats that no command writes.
const FOREIGN: &str = "7z arrow avro bin bmp bz2 db der doc docx feather gif gz h5 hdf5 ipynb jpeg jpg \
    jsonl jwk latex mat md ndjson npy npz numbers ods odt p12 parquet pdf pfx pickle pkl png ppk ppt \
    pptx ps rdata rds rtf sql sqlite svg tar tex tgz tif tiff toml webp xls xlsb xlsm xlsx xml xz yaml \
    yml zip zst";

/// Every format of any command. Each command names the ones that it writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Table,
    Csv,
    Tsv,
    Json,
    Plain,
    Bfile,
    Html,
    Pem,
    Moduli,
    Mpu,
    Pari,
    C,
    Rust,
}

impl Format {
    /// Each format with its name.
    pub(crate) const NAMED: &[(Self, &str)] = &[
        (Self::Table, "table"),
        (Self::Csv, "csv"),
        (Self::Tsv, "tsv"),
        (Self::Json, "json"),
        (Self::Plain, "plain"),
        (Self::Bfile, "bfile"),
        (Self::Html, "html"),
        (Self::Pem, "pem"),
        (Self::Moduli, "moduli"),
        (Self::Mpu, "mpu"),
        (Self::Pari, "pari"),
        (Self::C, "c"),
        (Self::Rust, "rust"),
    ];

    /// The formats that any table can be written in.
    pub(crate) const TABULAR: &[Self] =
        &[Self::Table, Self::Csv, Self::Tsv, Self::Json, Self::Plain];

    /// The format that a file's name implies. OEIS's names, such as `b002997.txt`, and those of
    /// source files imply one only to a command that `offers` it.
    pub(crate) fn of_path(path: &Path, offers: &[Self]) -> Option<Self> {
        // OpenSSH's file has this name, and no extension.
        if path.file_name()? == "moduli" {
            return Some(Self::Moduli);
        }
        let is_from_oeis = matches!(
            path.file_stem()?.as_encoded_bytes(),
            [b'b' | b'B', number @ ..] if number.len() == 6 && number.iter().all(u8::is_ascii_digit)
        );
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "tsv" => Some(Self::Tsv),
            "json" => Some(Self::Json),
            "bfile" => Some(Self::Bfile),
            "txt" if is_from_oeis && offers.contains(&Self::Bfile) => Some(Self::Bfile),
            "html" | "htm" => Some(Self::Html),
            "pem" => Some(Self::Pem),
            "moduli" => Some(Self::Moduli),
            "gp" if offers.contains(&Self::Pari) => Some(Self::Pari),
            "c" | "h" if offers.contains(&Self::C) => Some(Self::C),
            "rs" if offers.contains(&Self::Rust) => Some(Self::Rust),
            _ => None,
        }
    }

    /// The file's extension, if it stands for a common format that is none of `offers`.
    pub(crate) fn foreign_extension<'a>(path: &'a Path, offers: &[Self]) -> Option<&'a str> {
        let extension = path.extension()?.to_str()?;
        let is_foreign = match Self::of_path(path, &[Self::Pari, Self::C, Self::Rust]) {
            Some(format) => !offers.contains(&format),
            None => (FOREIGN.split(' ')).any(|foreign| foreign.eq_ignore_ascii_case(extension)),
        };
        is_foreign.then_some(extension)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = Self::NAMED.iter().find(|(format, _)| format == self);
        f.write_str(named.ok_or(fmt::Error)?.1)
    }
}

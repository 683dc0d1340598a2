//! PEM. Only a Diffie-Hellman group is read, and no other is ever quoted.

use der::asn1::UintRef;
use der::{Decode, Document};

/// Far more than any group takes.
const MAX_BLOCK: usize = 1 << 20;
const GROUP: &str = "-----BEGIN DH PARAMETERS-----";

/// Turns the PEM of a Diffie-Hellman group into blank lines and its prime, while `block` holds what
/// there is of it so far. Any other PEM may be a secret, so it ends the reading before any stage
/// that quotes a line.
pub(super) fn decode(text: &mut String, block: &mut String) -> Result<(), &'static str> {
    let line = text.trim_ascii();
    if block.is_empty() && line != GROUP {
        let marks = ["-----BEGIN ", "---- BEGIN ", "PuTTY-User-Key-File"];
        let is_pem = marks
            .iter()
            .any(|mark| line.trim_start_matches('"').starts_with(mark));
        let why = "this is a key or other PEM, of which only DH PARAMETERS can be read";
        return if is_pem { Err(why) } else { Ok(()) };
    }
    let is_last = line.starts_with("-----END") || block.len() > MAX_BLOCK;
    block.extend([line, if line.is_empty() { "" } else { "\n" }]);
    text.clear();
    if is_last {
        let prime = |pem: &str| {
            let (_, document) = Document::from_pem(pem).ok()?;
            let numbers = Vec::<UintRef>::from_der(document.as_bytes()).ok()?;
            Some(dashu_int::UBig::from_be_bytes(numbers.first()?.as_bytes()))
        };
        let prime = prime(&std::mem::take(block)).ok_or("these DH PARAMETERS are damaged")?;
        *text = format!("{prime:#x}");
    }
    Ok(())
}

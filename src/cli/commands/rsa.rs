//! `korselt rsa`: RSA private keys as PKCS#8 PEM.

use std::io::Write;

use crypto_bigint::BoxedUint;

use super::generate::{Draw, exponent};
use crate::cli::write::Format;
use crate::cli::{Context, Failure, Outcome, args};
use crate::generate::MAX_BITS;
use crate::keys::rsa::KeySearch;

/// Generate RSA private keys as PKCS#8 PEM
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt rsa --bits 3072 -o key.pem
  korselt rsa --bits 2048 --count 1000 -o fleet.pem")]
pub(crate) struct RsaArgs {
    /// Size of the modulus: even, from 1024 to 16384
    #[arg(long, value_name = "K", value_parser = args::within(1024, MAX_BITS))]
    bits: u32,
    #[command(flatten)]
    draw: Draw,
    /// Public exponent, odd and at least 3 [default: 65537]
    #[arg(long, value_name = "E", value_parser = exponent)]
    exponent: Option<BoxedUint>,
    /// Replace the output file if it exists
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: RsaArgs, context: &Context) -> Result<Outcome, Failure> {
    context.format(&[Format::Pem], Some(Format::Pem))?;
    let mut generator = args.draw.generator(context, args.exponent.as_ref())?;
    let mut search = KeySearch::new(&mut generator, args.bits, args.draw.count)?;
    let mut output = context.secret_output(args.force)?;
    args.draw.warn(context, args.exponent.as_ref());
    if args.bits < 2048 {
        context.say("warning: a modulus below 2048 bits is weak, and FIPS 186-5 does not allow it");
    }
    if args.bits > 3072 && args.exponent.is_some_and(|e| e.bit_width() > 64) {
        context.say("warning: above 3072 bits, OpenSSL takes no exponent longer than 64 bits");
    }
    while let Some(lot) = search.next_lot()? {
        for key in lot {
            output.write_all(key.to_pkcs8_pem().as_bytes())?;
        }
    }
    output.finish()?;
    Ok(Outcome::Done)
}

//! `korselt rsa`: RSA private keys as PKCS#8 PEM, and their public halves.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueHint;
use crypto_bigint::BoxedUint;

use super::generate::{Draw, exponent};
use crate::cli::write::{Access, Format, Output};
use crate::cli::{Context, Failure, Outcome, args};
use crate::generate::MAX_BITS;
use crate::keys::rsa::{KeySearch, RsaKey, prime_form};

/// Generate RSA private keys as PKCS#8 PEM
///
/// With -o DIR/, key i goes to DIR/key-i.pem, from 0, and its public key to DIR/key-i.pub.pem.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt rsa --bits 3072 -o key.pem --public key.pub.pem
  korselt rsa --bits 2048 --count 1000 -o fleet/")]
pub(crate) struct RsaArgs {
    /// Size of the modulus: even, from 1024 to 16384
    #[arg(long, value_name = "K", value_parser = args::within(1024, MAX_BITS))]
    bits: u32,
    #[command(flatten)]
    draw: Draw,
    /// Public exponent, odd and at least 3 [default: 65537]
    #[arg(long, value_name = "E", value_parser = exponent)]
    exponent: Option<BoxedUint>,
    /// Make each key of safe primes
    #[arg(long)]
    safe: bool,
    /// Also write the public keys to FILE, as PUBLIC KEY PEM; - is standard output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    public: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: RsaArgs, context: &Context) -> Result<Outcome, Failure> {
    context.format(Some(Format::Pem))?;
    let mut generator = args.draw.generator(context, args.exponent.as_ref())?;
    let mut search = KeySearch::new(
        &mut generator,
        &prime_form(args.bits)?.safe(args.safe),
        args.draw.count,
    )?;
    let force = args.force;
    let is_folder =
        |path: &&Path| path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
    let folder = context.path().filter(is_folder);
    let mut private = match folder {
        Some(folder) => open_folder(folder, args.draw.count, force).map(|()| None),
        None => context
            .secret_output(force && (context.path().is_some() || args.public.is_none()))
            .map(Some),
    }?;
    let mut public = match args.public.as_deref() {
        Some(path) if path == Path::new("-") => {
            Some(Output::standard(io::stdout(), Access::Ordinary))
        }
        Some(path) if folder.is_some() && index_of(path).is_some() => {
            return Err(Failure::new(
                "--public has the name of a file in the folder of keys",
            ));
        }
        Some(path) => Some(Output::file(path, Access::Public { force })?),
        None => None,
    };
    if let (Some(private), Some(public)) = (&private, &public)
        && (private.has_place_of(public)
            || context.path().is_none() && args.public.as_deref() == Some(Path::new("-")))
    {
        return Err(Failure::new(
            "the private and the public keys cannot share one output",
        ));
    }
    args.draw.warn(context, args.exponent.as_ref());
    if args.bits < 2048 {
        context.say("warning: a modulus below 2048 bits is weak, and FIPS 186-5 does not allow it");
    }
    if args.bits > 3072 && args.exponent.is_some_and(|e| e.bit_width() > 64) {
        context.say("warning: above 3072 bits, OpenSSL takes no exponent longer than 64 bits");
    }
    let mut indices = 0..;
    while let Some(lot) = search.next_lot()? {
        for (key, index) in lot.iter().zip(&mut indices) {
            if let Some(folder) = folder {
                write_pair(key, folder, index, force)?;
            }
            if let Some(private) = &mut private {
                private.write_all(key.to_pkcs8_pem().as_bytes())?;
            }
            if let Some(public) = &mut public {
                public.write_all(key.to_public_key_pem().as_bytes())?;
            }
        }
    }
    private
        .into_iter()
        .chain(public)
        .try_for_each(Output::finish)?;
    Ok(Outcome::Done)
}

/// The i of `key-i.pem` or `key-i.pub.pem`.
fn index_of(path: &Path) -> Option<u64> {
    let name = path
        .file_name()?
        .to_str()?
        .strip_prefix("key-")?
        .strip_suffix(".pem")?;
    name.strip_suffix(".pub").unwrap_or(name).parse().ok()
}

/// Makes the folder, and refuses before any work if a file of these keys is there already.
fn open_folder(folder: &Path, count: u64, force: bool) -> Result<(), Failure> {
    let cannot = |error| Failure::new(format!("cannot write '{}': {error}", folder.display()));
    std::fs::create_dir_all(folder).map_err(cannot)?;
    for entry in std::fs::read_dir(folder).map_err(cannot)? {
        let path = entry.map_err(cannot)?.path();
        if !force && index_of(&path).is_some_and(|index| index < count) {
            return Err(Failure::new(format!(
                "cannot write '{}': it exists (--force replaces it)",
                path.display()
            )));
        }
    }
    Ok(())
}

/// The private key comes first, so that no public key is ever there without it.
fn write_pair(key: &RsaKey, folder: &Path, index: u64, force: bool) -> io::Result<()> {
    let write = |ending, access, text: &str| {
        let mut file = Output::file(&folder.join(format!("key-{index}.{ending}")), access)?;
        file.write_all(text.as_bytes())?;
        file.finish()
    };
    write("pem", Access::Secret { force }, &key.to_pkcs8_pem())?;
    write(
        "pub.pem",
        Access::Public { force },
        &key.to_public_key_pem(),
    )
}

//! `korselt dh`: Diffie-Hellman groups for OpenSSL and OpenSSH.

use std::io::Write;
use std::time::SystemTime;

use super::generate::Draw;
use crate::DhGroup;
use crate::cli::write::Format;
use crate::cli::{Context, Failure, Outcome, args};
use crate::generate::{Form, MAX_BITS};

/// Generate Diffie-Hellman groups as PKCS#3 PEM or OpenSSH moduli
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt dh --bits 2048 -o dhparam.pem
  korselt dh --bits 3072 --count 20 -o moduli")]
pub(crate) struct DhArgs {
    /// Size of the prime, from 1024 to 16384
    #[arg(long, value_name = "K", value_parser = args::within(1024, MAX_BITS))]
    bits: u32,
    #[command(flatten)]
    draw: Draw,
}

pub(super) fn run(args: DhArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(Some(Format::Pem))?;
    let mut generator = args.draw.generator(context, None)?;
    let mut search = generator.search(Form::group(args.bits)?, args.draw.count)?;
    let mut output = context.output()?;
    args.draw.warn(context, None);
    if args.bits < 2048 {
        context.say("warning: a group below 2048 bits is weak");
    }
    let (reader, most) = match format {
        Format::Moduli => ("OpenSSH", 8192),
        _ => ("OpenSSL", 10_000),
    };
    if args.bits > most {
        context.say(format_args!(
            "warning: {reader} uses no group above {most} bits"
        ));
    }
    while let Some(lot) = search.next_lot()? {
        // A seed fixes the whole output, so its lines cannot carry the time.
        let time = match args.draw.seed {
            Some(_) => SystemTime::UNIX_EPOCH,
            None => SystemTime::now(),
        };
        for group in lot.iter().map(DhGroup::new) {
            let text = match format {
                Format::Moduli => group.to_moduli_line(time)?,
                _ => group.to_pkcs3_pem(),
            };
            output.write_all(text.as_bytes())?;
        }
        output.flush()?;
    }
    output.finish()?;
    Ok(Outcome::Done)
}

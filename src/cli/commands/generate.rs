//! `korselt generate`: random primes. `rsa` and `dh` share its options for the count and the seed.

use std::io::Write;

use crypto_bigint::BoxedUint;
use dashu_int::{IBig, UBig};

use zeroize::Zeroizing;

use crate::arith::boxed;
use crate::cli::write::{Format, Heading, TableWriter, quote};
use crate::cli::{Allocator, Context, Failure, Outcome, args};
use crate::error::{Error, Result};
use crate::generate::{Generator, MAX_BITS, MAX_ROUNDS, PrimeForm, doubts};

/// Every index is then exact in JSON and in a spreadsheet.
const MAX_COUNT: u64 = 1 << 53;

/// Generate random primes of a size or in a range
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt generate --bits 2048
  korselt generate --bits 1024 --count 100 --rsa -o primes.csv
  korselt generate --bits 1024 --mod 2^32:1
  korselt generate --from 1e30 --to 2e30
  korselt generate --bits 512 --safe --seed 42 --hex")]
pub(crate) struct GenerateArgs {
    /// Size of each prime, from 2 to 16384
    #[arg(long, value_name = "K", value_parser = args::within(2, MAX_BITS))]
    #[arg(required_unless_present = "to", conflicts_with_all = ["from", "to"])]
    bits: Option<u32>,
    /// The least number that may be drawn [default: 2]
    #[arg(long, value_name = "LOW", requires = "to", value_parser = args::natural)]
    from: Option<BoxedUint>,
    /// The largest number that may be drawn, in place of --bits
    #[arg(long, value_name = "HIGH", value_parser = args::natural)]
    to: Option<BoxedUint>,
    /// Keep the primes in these classes mod M: 4:3 gives Blum primes
    #[arg(long = "mod", value_name = "M:R,...", value_parser = args::classes)]
    classes: Option<(UBig, Vec<UBig>)>,
    #[command(flatten)]
    draw: Draw,
    /// Miller-Rabin rounds with random bases, besides Baillie-PSW [default: by size]
    #[arg(long, value_name = "R", value_parser = args::within(1, MAX_ROUNDS))]
    rounds: Option<u32>,
    /// Write 0x and upper-case hexadecimal digits
    #[arg(long)]
    hex: bool,
    /// Set the two top bits, and keep p - 1 coprime to the exponent (K from 16)
    #[arg(long)]
    rsa: bool,
    /// Public exponent for --rsa, odd and at least 3 [default: 65537]
    #[arg(long, value_name = "E", requires = "rsa", value_parser = exponent)]
    exponent: Option<BoxedUint>,
    /// Give safe primes: (p - 1)/2 is prime too (K from 3)
    #[arg(long)]
    safe: bool,
    /// Replace the output file if it exists
    #[arg(long)]
    force: bool,
}

/// How many results, and from which key.
#[derive(clap::Args)]
pub(super) struct Draw {
    /// How many to make
    #[arg(long, value_name = "N", default_value = "1", value_parser = args::within(1, MAX_COUNT))]
    pub(super) count: u64,
    /// A number below 2^256 that fixes the output, which is then no more secret than S [default: a
    /// key from the operating system]
    #[arg(long, value_name = "S", value_parser = args::seed)]
    pub(super) seed: Option<Zeroizing<[u8; 32]>>,
}

impl Draw {
    pub(super) fn generator(&self, context: &Context, e: Option<&BoxedUint>) -> Result<Generator> {
        Allocator::start_wiping();
        #[cfg(unix)]
        crate::cli::process::forbid_core_dumps()
            .map_err(|error| Error::invalid(format!("cannot forbid core dumps: {error}")))?;
        let mut generator = match &self.seed {
            Some(seed) => Generator::from_seed(seed),
            None => Generator::from_system()?,
        };
        if let Some(exponent) = e {
            generator = generator.exponent(exponent.clone());
        }
        Ok(generator.control(context.control().clone()))
    }

    /// Call it once the request has been accepted, so that a refusal stays the only message.
    pub(super) fn warn(&self, context: &Context, exponent: Option<&BoxedUint>) {
        if self.seed.is_some() {
            context.say("warning: these primes are no more secret than the seed");
        }
        if exponent.is_some_and(|e| !(17..=256).contains(&e.bit_width())) {
            context.say("warning: FIPS 186-5 allows only an exponent between 2^16 and 2^256");
        }
    }
}

pub(super) fn exponent(text: &str) -> Result<BoxedUint> {
    let value = args::integer(text)?;
    if value < IBig::from(3) || &value % 2u8 == 0 {
        let text = quote(text.trim());
        return Err(Error::invalid(format!(
            "the exponent must be odd and at least 3, not {text}"
        )));
    }
    args::natural(text)
}

pub(super) fn run(args: GenerateArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(Some(Format::Plain))?;
    let mut generator = args.draw.generator(context, args.exponent.as_ref())?;
    if let Some(rounds) = args.rounds {
        generator = generator.rounds(rounds);
    }
    let mut form = match args.to {
        Some(high) => PrimeForm::between(args.from.unwrap_or_default(), high),
        None => PrimeForm::bits(args.bits.unwrap_or_default()),
    };
    if let Some((modulus, classes)) = &args.classes {
        form = form.modulo(boxed(modulus), classes.iter().map(boxed));
    }
    let form = form.safe(args.safe).rsa(args.rsa);
    let doubts = doubts(&generator, &form)?;
    let form = form.resolve(&generator.exponent)?;
    let bits = form.bits;
    let mut search = generator.search(form, args.draw.count)?;
    let mut output = context.secret_output(args.force)?;
    args.draw.warn(context, args.exponent.as_ref());
    for doubt in doubts {
        context.say(format_args!("warning: {doubt}"));
    }

    if format == Format::Plain {
        // A plain row of the table would have every column.
        while let Some(lot) = search.next_lot()? {
            let mut text =
                Zeroizing::new(String::with_capacity(lot.len() * (bits as usize / 3 + 4)));
            for found in &lot {
                text.push_str(&spell(&found.prime, args.hex));
                text.push('\n');
            }
            output.write_all(text.as_bytes())?;
        }
        output.finish()?;
        return Ok(Outcome::Done);
    }
    let columns = [
        Heading::small("index"),
        Heading::small("bits"),
        Heading::big("prime"),
        Heading::small("candidates"),
        Heading::small("rounds"),
    ];
    let (mut table, mut indices) = (TableWriter::on(output, format, columns)?, 0u64..);
    while let Some(lot) = search.next_lot()? {
        for (found, index) in lot.iter().zip(&mut indices) {
            table.row(&[
                index.into(),
                found.prime.bit_width().into(),
                spell(&found.prime, args.hex).as_str().into(),
                found.candidates.into(),
                found.rounds.into(),
            ])?;
        }
        table.flush()?;
    }
    table.finish()?;
    Ok(Outcome::Done)
}

fn spell(prime: &BoxedUint, hex: bool) -> Zeroizing<String> {
    let mut digits = Zeroizing::new(prime.to_string_radix_vartime(if hex { 16 } else { 10 }));
    if !hex {
        return digits;
    }
    digits.make_ascii_uppercase();
    Zeroizing::new(["0x", &digits].concat())
}

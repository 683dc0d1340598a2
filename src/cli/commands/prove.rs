//! `korselt prove`: a certificate for each prime.

use std::io;

use dashu_int::IBig;
use zeroize::Zeroizing;

use crate::arith::boxed;
use crate::cli::answers::{Input, Question};
use crate::cli::write::{Format, Heading, Output, TableWriter, quote};
use crate::cli::{Context, Failure, Outcome, args};
use crate::error::Result;
use crate::{CertificateFormat, Proof, Prover};

/// Prove numbers of up to 4096 bits prime, with certificates
///
/// Other programs can check them: --format mpu, the default, is the text of Math::Prime::Util, and
/// --format pari is a line as PARI/GP's primecert gives it. A number that is not prime gets a message,
/// and the exit status is 1.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt prove 10^100+267 -o proof.txt
  korselt generate --bits 1024 | korselt prove --format pari")]
pub(crate) struct ProveArgs {
    #[command(flatten)]
    input: Input,
    /// Draw the points on the curves from this number below 2^256 [default: 0]
    #[arg(long, value_name = "S", value_parser = args::seed)]
    seed: Option<Zeroizing<[u8; 32]>>,
}

pub(super) fn run(args: ProveArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(Some(Format::Mpu))?;
    let prover = Prover::new()
        .format(match format {
            Format::Pari => CertificateFormat::Pari,
            _ => CertificateFormat::Mpu,
        })
        .seed(args.seed.map(|seed| *seed).unwrap_or_default())
        .control(context.control().clone());
    let question = Proving { prover, context };
    args.input
        .answer(&question, format, [Heading::text("line")], context)
}

struct Proving<'a> {
    prover: Prover,
    context: &'a Context,
}

impl Question for Proving<'_> {
    type Answer = Proof;

    fn run_length(&self, words: usize) -> usize {
        if words == 1 { 256 } else { 1 }
    }

    fn answer(&self, n: &IBig) -> Result<Proof> {
        n.as_ubig()
            .map_or(Ok(Proof::Neither), |n| self.prover.run(boxed(n)))
    }

    fn write(&self, n: &IBig, proof: &Proof, table: &mut TableWriter<Output>) -> io::Result<()> {
        let why = match proof {
            Proof::Prime(certificate) => {
                let text = certificate.to_string();
                return text.lines().try_for_each(|line| table.row(&[line.into()]));
            }
            Proof::Composite(witness) => format!("it is composite, with the witness {witness}"),
            Proof::Neither => "it is below 2".to_owned(),
        };
        // The message takes its place among the certificates.
        table.flush()?;
        self.context.say(format_args!(
            "{} is not prime: {why}",
            quote(&n.to_string())
        ));
        Ok(())
    }

    fn is_check(&self) -> bool {
        true
    }

    fn outcome(&self, proof: &Proof) -> Outcome {
        match proof {
            Proof::Prime(_) => Outcome::Done,
            _ => Outcome::Negative,
        }
    }
}

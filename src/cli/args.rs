//! Parsers for arguments, as in `#[arg(value_parser = args::bound)]`. Those for numbers take any
//! spelling or expression.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use crypto_bigint::BoxedUint;
use dashu_int::ops::{RemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};
use zeroize::Zeroizing;

use crate::arith::boxed;
use crate::census::Residues;
use crate::cli::read::number;
use crate::cli::write::{Format, quote};
use crate::criteria::LucasPair;
use crate::error::{Error, Result};

/// An integer of either sign.
pub(crate) fn integer(text: &str) -> Result<IBig> {
    number::parse(text)
}

/// An integer from 0.
pub(crate) fn natural(text: &str) -> Result<BoxedUint> {
    let negative = |_| Error::invalid(format!("{} is negative", quote(text.trim())));
    Ok(boxed(&UBig::try_from(integer(text)?).map_err(negative)?))
}

/// An end of a range: 0 to 2^96.
pub(crate) fn bound(text: &str) -> Result<u128> {
    number::parse_within(text, 0, crate::census::MAX_BOUND)
}

/// The parser of a number from `low` to `high`, in their type.
pub(crate) fn within<T>(low: T, high: T) -> impl Fn(&str) -> Result<T> + Clone
where
    T: Copy + Into<IBig> + TryFrom<IBig>,
{
    move |text| number::parse_within(text, low, high)
}

/// The name of any format. Help shows only those that are `listed`, and a command refuses the others in its own words.
pub(crate) fn format(listed: &[Format]) -> impl TypedValueParser<Value = Format> + use<> {
    let value = |&(format, name): &(Format, &'static str)| {
        clap::builder::PossibleValue::new(name).hide(!listed.contains(&format))
    };
    PossibleValuesParser::new(Format::NAMED.iter().map(value)).try_map(|given| {
        let named = Format::NAMED
            .iter()
            .find(|(_, name)| given.eq_ignore_ascii_case(name));
        named.map(|&(format, _)| format).ok_or("no such format")
    })
}

/// A seed below 2^256, as 32 little-endian bytes. It may be a secret, so no message quotes it.
pub(crate) fn seed(text: &str) -> Result<Zeroizing<[u8; 32]>> {
    let value = integer(text).ok().and_then(|n| UBig::try_from(n).ok());
    let bytes = value.map(|value| Zeroizing::new(value.to_le_bytes()));
    let bytes = (bytes.filter(|bytes| bytes.len() <= 32))
        .ok_or_else(|| Error::invalid("the seed must be a whole number from 0 to 2^256 - 1"))?;
    let mut seed = Zeroizing::new([0; 32]);
    seed[..bytes.len()].copy_from_slice(&bytes);
    Ok(seed)
}

/// Bases from 2 to 2^64 - 1 in the order given, without repeats. It has a type of its own because
/// clap takes a `Vec` for an argument that is repeated.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct BaseList(pub(crate) Vec<u64>);

pub(crate) fn bases(text: &str) -> Result<BaseList> {
    let mut bases = Vec::new();
    for base in number::parse_list(text)? {
        let base = number::narrow(base.clone(), 2, u64::MAX).map_err(|range| {
            Error::invalid(format!(
                "base {} is out of range: {range}",
                quote(&base.to_string())
            ))
        })?;
        if !bases.contains(&base) {
            bases.push(base);
        }
    }
    Ok(BaseList(bases))
}

/// The P and Q of a Lucas sequence.
pub(crate) fn lucas(text: &str) -> Result<LucasPair> {
    let refuse = |fault: &str| Error::invalid(format!("{} {fault}", quote(text.trim())));
    let size = |value: IBig| {
        i64::try_from(value)
            .map_err(|_| refuse("is out of range: P and Q must be above -2^31 and below 2^31"))
    };
    let [p, q] = <[IBig; 2]>::try_from(number::parse_list(text)?)
        .map_err(|_| refuse("is not two numbers: write P,Q, such as 1,-1"))?;
    Ok(LucasPair {
        p: size(p)?,
        q: size(q)?,
    })
}

/// The modulus and the classes of `M:R,...`. Spaces may part the classes too, as in a table's cell.
pub(crate) fn classes(text: &str) -> Result<(UBig, Vec<UBig>)> {
    let refuse = |fault: &str| Error::invalid(format!("{} {fault}", quote(text.trim())));
    let (modulus, classes) = (text.split_once(':'))
        .ok_or_else(|| refuse("has no colon: write M:R, such as 4:3 or 5:2,3"))?;
    let is_spaced = classes.bytes().all(|b| b == b' ' || b.is_ascii_digit());
    let classes = if is_spaced {
        Vec::from_iter(classes.split_whitespace()).join(",")
    } else {
        classes.to_owned()
    };
    let modulus = number::parse(modulus)?;
    if modulus < IBig::ONE {
        return Err(refuse("has a modulus below 1"));
    }
    // -1 is the usual name of the last class.
    let reduced = |class: IBig| match (&class).unsigned_abs() < (&modulus).unsigned_abs() {
        true => Ok(class.rem_euclid(&modulus)),
        false => Err(refuse("has a class that is not below its modulus")),
    };
    let classes = number::parse_list(&classes)?
        .into_iter()
        .map(reduced)
        .collect::<Result<_>>()?;
    Ok((modulus.unsigned_abs(), classes))
}

/// The same for a census, whose modulus is a word.
pub(crate) fn residues(text: &str) -> Result<Residues> {
    let (modulus, classes) = classes(text)?;
    let too_large = |_| {
        Error::invalid(format!(
            "{} has a modulus of 2^64 or more",
            quote(text.trim())
        ))
    };
    Ok(Residues::new(
        modulus.try_into().map_err(too_large)?,
        classes.into_iter().flat_map(u64::try_from),
    ))
}

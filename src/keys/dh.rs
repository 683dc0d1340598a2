//! Diffie-Hellman groups: a safe prime p that is 23 mod 120, and a generator to suit each reader.
//!
//! p is 7 mod 8, so 2 is a square and generates the subgroup of prime order (p - 1)/2, as in
//! OpenSSL's groups. p is 3 mod 5, so 5 is no square and generates all the units, which is what
//! `ssh-keygen` asks of a generator.

use std::time::SystemTime;

use crypto_bigint::BoxedUint;
use der::asn1::UintRef;
use der::pem::LineEnding;
use der::{DateTime, Document};

use crate::error::{Error, Result};
use crate::generate::{Form, Found, Generator};

const SQUARE_GENERATOR: u8 = 2;
const PRIMITIVE_ROOT: u8 = 5;

/// In moduli(5): the type of a safe prime, and the flags of the two tests that it has passed.
const SAFE: u8 = 2;
const SIEVE: u8 = 0x02;
const MILLER_RABIN: u8 = 0x04;

/// A group for finite-field Diffie-Hellman. It is public.
///
/// ```
/// let group = korselt::Generator::from_seed(&[1; 32]).dh_group(1024)?;
/// assert_eq!(group.prime().bit_width(), 1024);
/// assert!(group.to_pkcs3_pem().starts_with("-----BEGIN DH PARAMETERS-----\n"));
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DhGroup {
    prime: BoxedUint,
    rounds: u32,
}

impl Generator {
    /// A fresh group whose safe prime has exactly `bits` bits, from 1024 to 16,384.
    ///
    /// The search is about twice as fast as that of [`safe_prime`](Self::safe_prime), but does not
    /// keep the prime from someone who can time it.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the size or the rounds are out of range, and [`Error::Cancelled`].
    pub fn dh_group(&mut self, bits: u32) -> Result<DhGroup> {
        let lot = self.search(Form::group(bits)?, 1)?.next_lot()?;
        Ok(DhGroup::new(&lot.expect("one stream was set aside")[0]))
    }
}

impl DhGroup {
    pub(crate) fn new(found: &Found) -> Self {
        Self {
            prime: BoxedUint::clone(&found.prime),
            rounds: found.rounds,
        }
    }

    /// The safe prime p.
    pub fn prime(&self) -> &BoxedUint {
        &self.prime
    }

    /// The generator, whose order is the prime (p - 1)/2.
    pub fn generator(&self) -> BoxedUint {
        SQUARE_GENERATOR.into()
    }

    /// The prime and the [generator](Self::generator) as PKCS#3 PEM.
    pub fn to_pkcs3_pem(&self) -> String {
        let encode = || {
            let prime = self.prime.to_be_bytes();
            let sequence = vec![UintRef::new(&prime)?, UintRef::new(&[SQUARE_GENERATOR])?];
            Document::encode_msg(&sequence)?.to_pem("DH PARAMETERS", LineEnding::LF)
        };
        encode().expect("a group is far below DER's limits")
    }

    /// A line for OpenSSH's `moduli` file, with its newline, stamped with `time` in UTC. By
    /// OpenSSH's convention its generator is a primitive root, 5.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `time` is not in the years 1970 to 9999.
    pub fn to_moduli_line(&self, time: SystemTime) -> Result<String> {
        let at = (time.duration_since(SystemTime::UNIX_EPOCH).ok())
            .and_then(|elapsed| DateTime::from_unix_duration(elapsed).ok())
            .ok_or_else(|| Error::invalid("a moduli line needs a time from 1970 to 9999"))?;
        let fields = [at.month(), at.day(), at.hour(), at.minutes(), at.seconds()];
        Ok(format!(
            "{}{} {SAFE} {} {} {} {PRIMITIVE_ROOT:X} {}\n",
            at.year(),
            fields.map(|field| format!("{field:02}")).concat(),
            SIEVE | MILLER_RABIN,
            self.rounds,
            // OpenSSH counts the bits below the top one.
            self.prime.bit_width() - 1,
            self.prime.to_string_radix_vartime(16).to_uppercase(),
        ))
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_moduli_line_has_the_fields_of_moduli_5() {
        let group = DhGroup {
            prime: 983u32.into(),
            rounds: 64,
        };
        let at =
            |seconds| group.to_moduli_line(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds));
        assert_eq!(
            at(1_709_172_184).unwrap(),
            "20240229020304 2 6 64 9 5 3D7\n"
        );
        assert!(at(1 << 38).is_err());
    }
}

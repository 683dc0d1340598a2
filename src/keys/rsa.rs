//! RSA private keys that meet the conditions of FIPS 186-5, appendix A.1.1.

use std::fmt;

use crypto_bigint::modular::{BoxedMontyForm, BoxedMontyParams};
use crypto_bigint::{BoxedUint, ConcatenatingMul, CtGt, CtSelect, Gcd, Limb, Odd, Resize};
use der::asn1::{BitStringRef, OctetStringRef, UintRef};
use der::pem::{LineEnding, PemLabel};
use der::{Document, SecretDocument};
use pkcs8::{PrivateKeyInfoRef, SubjectPublicKeyInfoRef};
use zeroize::Zeroizing;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::generate::batch::LaneBatch;
use crate::generate::{Found, Generator, MAX_BITS, PrimeForm, PrimeSearch};
use crate::kernel::big::{BigKernel, Secret};
use crate::parallel;

const MIN_BITS: u32 = 1024;

/// An RSA private key. It is wiped when dropped, and its `Debug` shows only the public part.
///
/// ```
/// let key = korselt::Generator::from_system()?.rsa_key(2048)?;
/// assert_eq!(key.modulus().bit_width(), 2048);
/// assert!(key.to_pkcs8_pem().starts_with("-----BEGIN PRIVATE KEY-----\n"));
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Clone)]
pub struct RsaKey {
    n: BoxedUint,
    e: BoxedUint,
    d: Secret,
    /// p and q.
    primes: [Secret; 2],
    /// d mod p - 1 and d mod q - 1.
    exponents: [Secret; 2],
    /// 1/q mod p.
    coefficient: Secret,
}

impl Generator {
    /// An RSA key whose modulus has exactly `bits` bits: an even number from 1024 to 16,384.
    ///
    /// It meets the conditions of FIPS 186-5 on p, q and d, and has passed a pairwise check. FIPS
    /// also asks for at least 2048 bits and an [exponent](Self::exponent) between 2^16 and 2^256.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a size, exponent or rounds out of range; [`Error::Cancelled`]; and
    /// [`Error::Inconsistent`] if the key fails its check.
    pub fn rsa_key(&mut self, bits: u32) -> Result<RsaKey> {
        Ok(self.rsa_keys(bits, 1)?.remove(0))
    }

    /// What `count` calls of [`rsa_key`](Self::rsa_key) would give, sooner.
    ///
    /// # Errors
    ///
    /// As for [`rsa_key`](Self::rsa_key).
    pub fn rsa_keys(&mut self, bits: u32, count: usize) -> Result<Vec<RsaKey>> {
        self.rsa_keys_of(&prime_form(bits)?, count)
    }

    /// Keys whose primes have this form, and so half the bits of the modulus. The form is taken as
    /// [`rsa`](PrimeForm::rsa), and may fix at most a quarter of a prime's bits.
    ///
    /// ```
    /// use korselt::{Generator, PrimeForm};
    ///
    /// let blum = PrimeForm::bits(512).modulo(4u8, [3u8]);
    /// let key = Generator::from_system()?.rsa_keys_of(&blum, 1)?.remove(0);
    /// assert_eq!(key.modulus().bit_width(), 1024);
    /// assert!(key.to_public_key_pem().starts_with("-----BEGIN PUBLIC KEY-----\n"));
    /// # Ok::<(), korselt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`rsa_key`](Self::rsa_key) and [`primes_of`](Self::primes_of).
    pub fn rsa_keys_of(&mut self, form: &PrimeForm, count: usize) -> Result<Vec<RsaKey>> {
        let (mut search, mut keys) = (KeySearch::new(self, form, count as u64)?, Vec::new());
        while let Some(lot) = search.next_lot()? {
            keys.extend(lot);
        }
        Ok(keys)
    }
}

/// The `PUBLIC KEY` PEM of a modulus and an exponent.
pub fn public_key_pem(n: &BoxedUint, e: &BoxedUint) -> String {
    let encode = || {
        let (n, e) = (n.to_be_bytes(), e.to_be_bytes());
        let key = Document::encode_msg(&vec![UintRef::new(&n)?, UintRef::new(&e)?])?;
        let info = SubjectPublicKeyInfoRef {
            algorithm: pkcs1::ALGORITHM_ID,
            subject_public_key: BitStringRef::from_bytes(key.as_bytes())?,
        };
        Document::encode_msg(&info)?.to_pem(SubjectPublicKeyInfoRef::PEM_LABEL, LineEnding::LF)
    };
    encode().expect("a key is far below DER's limits")
}

/// A request for keys that has been checked. Each key takes two streams, p's and then q's.
pub(crate) struct KeySearch {
    primes: PrimeSearch,
    exponent: BoxedUint,
    control: Control,
}

/// The plain form of the primes of a modulus of so many bits.
pub(crate) fn prime_form(bits: u32) -> Result<PrimeForm> {
    if !(MIN_BITS..=MAX_BITS).contains(&bits) || bits % 2 == 1 {
        return Err(Error::invalid(format!(
            "an RSA modulus has an even number of bits from {MIN_BITS} to {MAX_BITS}, not {bits}"
        )));
    }
    Ok(PrimeForm::bits(bits / 2))
}

impl KeySearch {
    pub(crate) fn new(generator: &mut Generator, form: &PrimeForm, count: u64) -> Result<Self> {
        let form = form.clone().rsa(true).resolve(&generator.exponent)?;
        let (bits, length) = (2 * form.bits, generator.exponent.bit_width());
        prime_form(bits).map(drop)?;
        // Half of a prime's bits reveal the rest, and primes that are too close make no key.
        if form.known_bits() > form.bits / 4 || form.spread() + 90 < form.bits {
            return Err(Error::invalid(
                "this form fixes too many bits of the primes for a key",
            ));
        }
        if length >= bits {
            return Err(Error::invalid(format!(
                "the exponent has {length} bits, and must have fewer than the modulus's {bits}"
            )));
        }
        let streams = count.checked_mul(2);
        let streams = streams.ok_or_else(|| Error::invalid("the count must be below 2^63"))?;
        Ok(Self {
            primes: generator.search(form, streams)?,
            exponent: (&generator.exponent).resize(length),
            control: generator.control.clone(),
        })
    }

    pub(crate) fn next_lot(&mut self) -> Result<Option<Vec<RsaKey>>> {
        let Some(mut found) = self.primes.next_lot()? else {
            return Ok(None);
        };
        let pairs = found.as_chunks_mut::<2>().0;
        let key_of = |[p, q]: &[Found; 2]| {
            RsaKey::from_primes([&p.prime, &q.prime], &self.exponent, &self.control)
        };
        let keys = parallel::try_map(&*pairs, key_of)?;
        let mut lot = Vec::new();
        for (mut key, pair) in keys.into_iter().zip(pairs) {
            // About one pair in 2^97 is unfit. Both streams then go on to their next prime.
            while key.is_none() {
                *pair = [self.primes.after(&pair[0])?, self.primes.after(&pair[1])?];
                key = key_of(pair)?;
            }
            lot.extend(key);
        }
        Ok(Some(lot))
    }
}

impl RsaKey {
    /// The key of two primes of one size and precision, with p - 1 and q - 1 coprime to the odd e.
    /// `None` if they are too close or d is too small.
    pub(crate) fn from_primes(
        [p, q]: [&BoxedUint; 2],
        e: &BoxedUint,
        control: &Control,
    ) -> Result<Option<Self>> {
        let half = p.bit_width();
        let (ahead, below) = p.underflowing_sub(q);
        let (ahead, behind) = (Zeroizing::new(ahead), Zeroizing::new(q.wrapping_sub(p)));
        let distance = Zeroizing::new(BoxedUint::ct_select(&ahead, &behind, below));
        if !exceeds_power_of_2(&distance, half - 100) {
            return Ok(None);
        }

        let orders = [p, q].map(|prime| Zeroizing::new(prime.wrapping_sub(Limb::ONE)));
        let common = Zeroizing::new(orders[0].gcd(&orders[1]));
        let lcm = product(&divide(&orders[0], &common).quotient, &orders[1]);
        // d = (1 + k lcm)/e for k = -1/lcm mod e, so the one inverse is only as long as e.
        let k = Zeroizing::new(e.wrapping_sub(&*invert(&lcm, e)?));
        let mut multiple = product(&lcm, &k);
        multiple.wrapping_add_assign(Limb::ONE);
        let d = divide(&multiple, e).quotient;
        if !exceeds_power_of_2(&d, half) {
            return Ok(None);
        }

        let d = Zeroizing::new((&*d).resize_unchecked(2 * half));
        let key = Self {
            n: p.concatenating_mul(q),
            e: e.clone(),
            exponents: orders.map(|order| divide(&d, &order).remainder),
            d,
            coefficient: invert(q, p)?,
            primes: [p, q].map(|prime| Zeroizing::new(prime.clone())),
        };
        key.check_pairwise(half, control)?;
        Ok(Some(key))
    }

    /// Encrypts a message with n and e, and decrypts it with the other parts, which all come from d.
    fn check_pairwise(&self, half: u32, control: &Control) -> Result<()> {
        let n = Odd::new(self.n.clone())
            .into_option()
            .ok_or(Error::Inconsistent)?;
        let message = self.n.shr(2);
        let cipher = BoxedMontyForm::new(message.clone(), &BoxedMontyParams::new(n))
            .pow_bounded_exp(&self.e, self.e.bit_width())
            .retrieve();

        let [p, q] = self.primes.each_ref().map(|prime| &**prime);
        let (moduli, bases) = ([p, q], [p, q].map(|prime| divide(&cipher, prime).remainder));
        let (lanes, mut parts) = (BigKernel::new(control.cpu()).lanes().min(2), Vec::new());
        for at in (0..2).step_by(lanes).map(|first| first..first + lanes) {
            let mut batch = LaneBatch::new(half, &moduli[at.clone()], control);
            parts.extend(batch.powers(&bases[at.clone()], &self.exponents[at])?);
        }
        // Garner's formula: m = m_q + q ((m_p - m_q)/q mod p).
        let mut difference = Zeroizing::new(parts[0].concatenating_add(p));
        difference.wrapping_sub_assign(&*divide(&parts[1], p).remainder);
        let steps = divide(&product(&difference, &self.coefficient), p).remainder;
        let mut decrypted = product(&steps, q);
        decrypted.wrapping_add_assign(&*parts[1]);
        if *decrypted != message {
            return Err(Error::Inconsistent);
        }
        Ok(())
    }

    /// The modulus n.
    pub fn modulus(&self) -> &BoxedUint {
        &self.n
    }

    /// The public exponent e.
    pub fn public_exponent(&self) -> &BoxedUint {
        &self.e
    }

    /// The private exponent d = 1/e mod lcm(p - 1, q - 1).
    pub fn private_exponent(&self) -> &BoxedUint {
        &self.d
    }

    /// The primes p and q. Either may be the larger.
    pub fn primes(&self) -> [&BoxedUint; 2] {
        self.primes.each_ref().map(|prime| &**prime)
    }

    /// The key as unencrypted PKCS#8 PEM, in a string that is wiped when dropped.
    pub fn to_pkcs8_pem(&self) -> Zeroizing<String> {
        self.encode().expect("a key is far below DER's limits")
    }

    /// The modulus and the public exponent as a `PUBLIC KEY` PEM, which is X.509's SubjectPublicKeyInfo.
    pub fn to_public_key_pem(&self) -> String {
        public_key_pem(&self.n, &self.e)
    }

    fn encode(&self) -> der::Result<Zeroizing<String>> {
        let ([p, q], [dp, dq]) = (&self.primes, &self.exponents);
        let parts: [&BoxedUint; 8] = [&self.n, &self.e, &self.d, p, q, dp, dq, &self.coefficient];
        let bytes = parts.map(|part| Zeroizing::new(part.to_be_bytes()));
        let [n, e, d, p, q, dp, dq, coefficient] = bytes.each_ref().map(|part| UintRef::new(part));
        let pkcs1 = SecretDocument::encode_msg(&pkcs1::RsaPrivateKeyRef {
            modulus: n?,
            public_exponent: e?,
            private_exponent: d?,
            prime1: p?,
            prime2: q?,
            exponent1: dp?,
            exponent2: dq?,
            coefficient: coefficient?,
            other_prime_infos: None,
        })?;
        let wrapped = OctetStringRef::new(pkcs1.as_bytes())?;
        SecretDocument::encode_msg(&PrivateKeyInfoRef::new(pkcs1::ALGORITHM_ID, wrapped))?
            .to_pem(PrivateKeyInfoRef::PEM_LABEL, LineEnding::LF)
    }
}

impl fmt::Debug for RsaKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RsaKey")
            .field("modulus", &self.n)
            .field("public_exponent", &self.e)
            .finish_non_exhaustive()
    }
}

struct Division {
    quotient: Secret,
    remainder: Secret,
}

/// Both results are taken, so that both are wiped. The divisor is not 0.
fn divide(x: &BoxedUint, divisor: &BoxedUint) -> Division {
    let divisor = Zeroizing::new(divisor.to_nz().expect("no part of a key is 0"));
    let (quotient, remainder) = x.div_rem(&*divisor);
    Division {
        quotient: Zeroizing::new(quotient),
        remainder: Zeroizing::new(remainder),
    }
}

fn product(x: &BoxedUint, y: &BoxedUint) -> Secret {
    Zeroizing::new(x.concatenating_mul(y))
}

/// 1/x mod an odd modulus.
fn invert(x: &BoxedUint, modulus: &BoxedUint) -> Result<Secret> {
    let odd = Zeroizing::new(modulus.to_odd().into_option().ok_or(Error::Inconsistent)?);
    let inverse = divide(x, modulus).remainder.invert_odd_mod(&odd);
    Ok(Zeroizing::new(
        inverse.into_option().ok_or(Error::Inconsistent)?,
    ))
}

fn exceeds_power_of_2(x: &BoxedUint, exponent: u32) -> bool {
    let power = BoxedUint::one_with_precision(x.bits_precision()).shl(exponent);
    x.ct_gt(&power).to_bool()
}

#[cfg(test)]
mod tests;

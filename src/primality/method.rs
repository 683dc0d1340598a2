//! The methods of a primality test, and their names.

use std::str::FromStr;

use super::PseudoprimeTable;
use crate::criteria::LucasTest;
use crate::error::Error;

/// How a [`PrimalityTest`](crate::PrimalityTest) decides.
///
/// A named method does only what its name says, so most of them can be fooled. Every method but
/// `Fermat` and `LucasLehmer` first calls an even n above 2 composite.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TestMethod {
    /// A proof below 3317044064679887385961981, and for Mersenne and Proth numbers. Otherwise
    /// Baillie-PSW and random bases.
    #[default]
    Auto,
    /// Division by 2, 3 and each 6k - 1 and 6k + 1 up to the square root. For n below 2^64.
    Trial,
    /// b^(n-1) = 1 mod n for each base b. Carmichael numbers pass every base coprime to them.
    Fermat,
    /// b^((n-1)/2) is the Jacobi symbol (b/n), for each base b.
    SolovayStrassen,
    /// The strong test to each base.
    MillerRabin,
    /// The strong test to every base up to 2 ln^2 n, for n of up to 1,024 bits. That is a proof only
    /// under the generalised Riemann hypothesis, so its verdict is "probable".
    Miller,
    /// The Lucas test, by default with Selfridge's parameters.
    Lucas,
    /// The strong Lucas test, by default with Selfridge's parameters.
    StrongLucas,
    /// The extra strong Lucas test with Baillie's parameters.
    ExtraStrongLucas,
    /// Baillie-PSW: the strong test to base 2, and the strong Lucas test.
    Bpsw,
    /// Fermat's test to base 2, then a look-up among its pseudoprimes. A proof up to the last of them.
    Table(PseudoprimeTable),
    /// A proof from a factored part of n - 1. It decides any n of up to 200 bits, and a larger one
    /// if half of n - 1 can be factored quickly.
    Pocklington,
    /// The proof for numbers 2^p - 1. Any other n from 2 is an error.
    LucasLehmer,
    /// The proof of Agrawal, Kayal and Saxena. For n below 2^64.
    Aks,
    /// The Lucas test, and that V at the same index is 2 if (D/n) = 1, or else 2Q.
    Frobenius,
    /// The extra strong Lucas test without its check of the term U.
    AlmostExtraStrongLucas,
    /// The proof by elliptic curves of a [`Prover`](crate::Prover), without its certificate. For n of
    /// up to 4,096 bits.
    Ecpp,
}

impl TestMethod {
    /// Every method but `Table`, which needs its list.
    pub(crate) const PLAIN: [Self; 16] = [
        Self::Auto,
        Self::Trial,
        Self::Fermat,
        Self::SolovayStrassen,
        Self::MillerRabin,
        Self::Miller,
        Self::Lucas,
        Self::StrongLucas,
        Self::ExtraStrongLucas,
        Self::AlmostExtraStrongLucas,
        Self::Frobenius,
        Self::Bpsw,
        Self::Pocklington,
        Self::LucasLehmer,
        Self::Aks,
        Self::Ecpp,
    ];

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Trial => "trial",
            Self::Fermat => "fermat",
            Self::SolovayStrassen => "solovay-strassen",
            Self::MillerRabin => "miller-rabin",
            Self::Miller => "miller",
            Self::Lucas => "lucas",
            Self::StrongLucas => "strong-lucas",
            Self::ExtraStrongLucas => "extra-strong-lucas",
            Self::Bpsw => "bpsw",
            Self::Table(_) => "table",
            Self::Pocklington => "pocklington",
            Self::LucasLehmer => "lucas-lehmer",
            Self::Aks => "aks",
            Self::Ecpp => "ecpp",
            Self::Frobenius => "frobenius",
            Self::AlmostExtraStrongLucas => "almost-extra-strong-lucas",
        }
    }

    pub(super) fn lucas_test(&self) -> Option<LucasTest> {
        match self {
            Self::Lucas => Some(LucasTest::Plain),
            Self::StrongLucas => Some(LucasTest::Strong),
            Self::ExtraStrongLucas => Some(LucasTest::ExtraStrong),
            Self::AlmostExtraStrongLucas => Some(LucasTest::AlmostExtraStrong),
            Self::Frobenius => Some(LucasTest::Frobenius),
            _ => None,
        }
    }

    /// Its name as a kind of pseudoprime, where that is another.
    pub(crate) fn alias(&self) -> Option<&'static str> {
        match self {
            Self::SolovayStrassen => Some("euler"),
            Self::MillerRabin => Some("strong"),
            _ => None,
        }
    }

    pub(crate) fn takes_bases(&self) -> bool {
        matches!(
            self,
            Self::Auto | Self::Fermat | Self::SolovayStrassen | Self::MillerRabin
        )
    }
}

/// Reads the name that the command has for a method. `Table` has none, as it needs its list.
///
/// ```
/// use korselt::TestMethod;
///
/// assert_eq!("miller-rabin".parse(), Ok(TestMethod::MillerRabin));
/// assert_eq!("strong".parse(), Ok(TestMethod::MillerRabin));
/// assert_eq!("euler".parse(), Ok(TestMethod::SolovayStrassen));
/// assert!("guess".parse::<TestMethod>().is_err());
/// ```
impl FromStr for TestMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let is_named = |method: &Self| method.name() == name || method.alias() == Some(name);
        Self::PLAIN.into_iter().find(is_named).ok_or_else(|| {
            let names = Self::PLAIN.map(|method| method.name()).join(", ");
            Error::invalid(format!(
                "there is no method {name:?}: the methods are {names}"
            ))
        })
    }
}

impl std::fmt::Display for TestMethod {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}

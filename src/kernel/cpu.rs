//! Which kernels run. A vector kernel needs a token, and only detection can make one.
//! In unit tests the AVX-512 tokens prove only AVX2 and FMA, which is all that `stand_in` needs.

use crate::error::{Error, Result};
use crate::names::named;

/// A family of kernels. The choice never changes a result.
///
/// ```
/// use korselt::Backend;
///
/// assert_eq!("avx2".parse(), Ok(Backend::Avx2));
/// assert_eq!(Backend::Portable.to_string(), "portable");
/// assert!("sse2".parse::<Backend>().is_err());
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// The fastest that this processor can run.
    #[default]
    Auto,
    /// Plain Rust, for any processor.
    Portable,
    /// x86-64 with AVX2 and FMA.
    Avx2,
    /// x86-64 with AVX-512. Big numbers use IFMA where the processor has it.
    Avx512,
    /// 64-bit ARM.
    Neon,
}

impl Backend {
    pub(crate) const ALL: [Self; 5] = [
        Self::Auto,
        Self::Portable,
        Self::Avx2,
        Self::Avx512,
        Self::Neon,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }
}

named!(Backend, "back end");

/// Defines a token that proves the listed features, and so those that Rust takes them to imply.
macro_rules! token {
    ($name:ident, $arch:literal, $detected:ident: $($feature:tt),+) => {
        #[doc = concat!("Proof that the processor has", $(" `", $feature, "`",)+ ".")]
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) struct $name(());

        impl $name {
            fn detect() -> Option<Self> {
                #[cfg(all(target_arch = $arch, not(korselt_portable)))]
                if $(std::arch::$detected!($feature))&&+ {
                    return Some(Self(()));
                }
                None
            }
        }
    };
}

token!(Avx2, "x86_64", is_x86_feature_detected: "avx2", "fma", "bmi1", "bmi2", "lzcnt", "popcnt");
token!(Avx512, "x86_64", is_x86_feature_detected: "avx512f", "avx512dq", "avx512bw", "avx512vl", "avx2", "fma", "f16c", "bmi1", "bmi2", "lzcnt", "popcnt");
token!(Ifma, "x86_64", is_x86_feature_detected: "avx512ifma", "avx512f", "avx2", "fma", "f16c");
token!(Neon, "aarch64", is_aarch64_feature_detected: "neon");

/// A back end that this processor has been seen to support. It holds the tokens of the kernels
/// that it may use: its own and those of the narrower back ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Cpu {
    pub(super) avx2: Option<Avx2>,
    pub(super) avx512: Option<Avx512>,
    pub(super) ifma: Option<Ifma>,
    pub(super) neon: Option<Neon>,
}

impl Cpu {
    pub(crate) const PORTABLE: Self = Self {
        avx2: None,
        avx512: None,
        ifma: None,
        neon: None,
    };

    pub(crate) fn best() -> Self {
        // Unit tests have a slow stand-in for AVX-512, which they get only by asking for it.
        let avx512 = Avx512::detect().filter(|_| !cfg!(test));
        Self {
            avx2: Avx2::detect(),
            avx512,
            ifma: avx512.and(Ifma::detect()),
            neon: Neon::detect(),
        }
    }

    pub(crate) fn detect(backend: Backend) -> Result<Self> {
        let best = Self::best();
        let lacks = |needs| {
            let backend = backend.name();
            Err(Error::Unsupported { backend, needs })
        };
        match backend {
            Backend::Auto => Ok(best),
            Backend::Portable => Ok(Self::PORTABLE),
            Backend::Avx2 if best.avx2.is_some() => Ok(Self {
                avx2: best.avx2,
                ..Self::PORTABLE
            }),
            Backend::Avx512 if best.avx512.is_some() => Ok(best),
            Backend::Avx512 if cfg!(test) && best.avx2.is_some() => Ok(Self {
                avx512: Some(Avx512(())),
                ifma: Some(Ifma(())),
                ..best
            }),
            Backend::Neon if best.neon.is_some() => Ok(best),
            Backend::Neon => lacks("64-bit ARM with NEON"),
            Backend::Avx2 => lacks("AVX2, FMA and BMI2"),
            Backend::Avx512 => lacks("AVX-512 F, DQ, BW and VL"),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        let backend = match (self.avx512, self.avx2, self.neon) {
            (Some(_), ..) => Backend::Avx512,
            (_, Some(_), _) => Backend::Avx2,
            (.., Some(_)) => Backend::Neon,
            _ => Backend::Portable,
        };
        backend.name()
    }

    /// Every back end that a test can run here, the portable one first. The others of this
    /// architecture are reported as not run, straight to stderr, since the test harness hides what
    /// `eprintln!` writes.
    #[cfg(test)]
    pub(crate) fn for_tests() -> Vec<Backend> {
        use std::io::Write;

        let thread = std::thread::current();
        let not_run = |why: &dyn std::fmt::Display| {
            let test = thread.name().unwrap_or("a test");
            writeln!(std::io::stderr(), "NOT RUN in {test}: {why}").unwrap();
        };
        let backends = match std::env::consts::ARCH {
            "aarch64" => vec![Backend::Portable, Backend::Neon],
            _ => vec![Backend::Portable, Backend::Avx2, Backend::Avx512],
        };
        backends
            .into_iter()
            .filter(|&backend| Self::detect(backend).inspect_err(|e| not_run(e)).is_ok())
            .collect()
    }
}

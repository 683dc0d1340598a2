//! The parameters of the sieve for each size. Its cost steers seeded certificates, so it is fixed for good.

/// The primes that are sieved with together.
pub(super) const GROUP: usize = 16;

pub(in crate::factor) struct Settings {
    /// Primes in the base, a multiple of `GROUP`. More make relations likelier, and more are needed.
    pub(super) primes: usize,
    /// Positions for each polynomial, 2M. More spread a polynomial's cost, but leave the cache.
    pub(super) interval: usize,
    /// The large prime may be this many times the last prime of the base.
    pub(super) large_multiple: u64,
    /// The first primes are not sieved with: they would take most of the writes, and add little.
    pub(super) unsieved: usize,
    /// Bits that a position may lack for those primes, and for a value below the largest.
    pub(super) allowance: f64,
    /// About how long the whole takes.
    pub(in crate::factor) nanoseconds: u64,
}

/// (bits of n, primes, interval in KiB, large multiple, microseconds), tuned on an AMD Zen 5. Below
/// the first row the curves are faster. Past the last, A outgrows 128 bits and the matrix its
/// dense form.
const TUNING: [(usize, f64, usize, u64, f64); 11] = [
    (70, 64.0, 4, 8, 300.0),
    (90, 96.0, 8, 10, 650.0),
    (105, 160.0, 16, 15, 1.4e3),
    (120, 272.0, 16, 20, 3.5e3),
    (140, 600.0, 32, 40, 14e3),
    (160, 1200.0, 64, 60, 65e3),
    (180, 2600.0, 64, 80, 280e3),
    (200, 4500.0, 64, 100, 1.4e6),
    (220, 7500.0, 128, 120, 7e6),
    (240, 12000.0, 128, 150, 35e6),
    (270, 22000.0, 256, 200, 400e6),
];

impl Settings {
    /// The settings for a number of this size, if the sieve suits it.
    pub(in crate::factor) fn for_bits(bits: usize) -> Option<Self> {
        let rows = TUNING
            .windows(2)
            .find(|rows| (rows[0].0..=rows[1].0).contains(&bits))?;
        let (low, high) = (rows[0], rows[1]);
        // Only the four operations: they round alike everywhere, so all machines plan alike.
        let share = (bits - low.0) as f64 / (high.0 - low.0) as f64;
        let between = |low: f64, high: f64| low + (high - low) * share * (1.0 + share) / 2.0;
        let nearer = if share < 0.5 { low } else { high };
        Some(Self {
            primes: (between(low.1, high.1) as usize).next_multiple_of(GROUP),
            interval: nearer.2 << 10,
            large_multiple: nearer.3,
            unsieved: if bits < 135 { GROUP } else { 2 * GROUP },
            allowance: bits as f64 / 9.0 + 2.0,
            nanoseconds: 1000 * between(low.4, high.4) as u64,
        })
    }
}

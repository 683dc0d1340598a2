//! A hashed test as a whole source file, made by filling the `@NAME@` gaps of a template.

use super::table::HashedTest;

/// The width of the lines of the table.
const WIDTH: usize = 80;

impl HashedTest {
    /// A C99 file that defines `bool is_prime(uint64_t n)`. It asserts that n is below the bound.
    pub fn to_c(&self) -> String {
        self.fill(
            include_str!("template.c.in"),
            "    assert(n <= IS_PRIME_MAX);\n",
            |base| format!("    if (!is_prime_passes(n, UINT64_C({base}))) return false;\n"),
        )
    }

    /// A Rust file that defines `pub fn is_prime(n: u64) -> bool`. It asserts that n is below the
    /// bound.
    pub fn to_rust(&self) -> String {
        self.fill(
            include_str!("template.rs.in"),
            "    assert!(n <= IS_PRIME_MAX, \"the table is not proved for this n\");\n",
            |base| format!("    if !passes(n, {base}) {{\n        return false;\n    }}\n"),
        )
    }

    /// `guard` is the line that checks n, and `run` gives the lines that run one fixed base.
    fn fill(&self, template: &str, guard: &str, run: impl Fn(u64) -> String) -> String {
        let largest = self.table.iter().copied().fold(2, u64::max);
        let entry_bits = (largest.ilog2() + 1).next_power_of_two().max(8);
        let product_bits = if self.last >> 32 == 0 { 64 } else { 128 };
        // Compilers warn of a comparison that always holds.
        let guard = if self.last < u64::MAX { guard } else { "" };
        let trust = if self.rests_on_list {
            " this command, whose proof rests on LIST being complete"
        } else {
            ""
        };
        let gaps = [
            ("@COMMAND@", self.command(largest)),
            ("@TRUST@", trust.to_owned()),
            ("@LAST@", self.last.to_string()),
            ("@BUCKETS@", self.table.len().to_string()),
            ("@ENTRY_BITS@", entry_bits.to_string()),
            ("@PRODUCT_BITS@", product_bits.to_string()),
            ("@GUARD@\n", guard.to_owned()),
            ("@WITH@\n", self.with.iter().copied().map(run).collect()),
            ("@TABLE@\n", self.rows(largest)),
        ];
        // A checkout on Windows may have changed the template's line ends.
        let text = template.replace("\r\n", "\n");
        (gaps.iter()).fold(text, |text, (gap, filling)| text.replace(gap, filling))
    }

    /// A command that finds the same table.
    fn command(&self, largest: u64) -> String {
        let (below, buckets) = (u128::from(self.last) + 1, self.table.len());
        let mut command = format!("korselt bases hash --below {below} --buckets {buckets}");
        if !self.with.is_empty() {
            let bases: Vec<String> = self.with.iter().map(u64::to_string).collect();
            command += &format!(" --with {}", bases.join(","));
        }
        if self.rests_on_list {
            command += " --input LIST";
        }
        if largest > u16::MAX.into() {
            command += &format!(" --max-base {largest}");
        }
        command
    }

    fn rows(&self, largest: u64) -> String {
        let digits = largest.ilog10() as usize + 1;
        let row = |bases: &[u64]| {
            let cells = bases.iter().map(|base| format!(" {base:digits$},"));
            format!("   {}\n", cells.collect::<String>())
        };
        let per_row = (WIDTH - 3) / (digits + 2);
        self.table.chunks(per_row).map(row).collect()
    }
}

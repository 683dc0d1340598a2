//! Tests of the real binary: what it prints, which files it leaves and how it exits.

mod audit;
mod bases;
mod census;
mod every_command;
mod generate;
mod numbers;
mod primes;
mod proofs;
mod runs;
mod sandbox;
mod tables;

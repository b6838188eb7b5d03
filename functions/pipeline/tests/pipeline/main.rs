#![allow(clippy::unwrap_used)]

mod fan_in;
mod fixture;
mod intercepted;
mod simulation;
mod sweep;

//! Both stores against emulators, and against a go-between that breaks the connection in chosen ways.

mod addresses;
mod calls;
mod emulators;
mod faults;
mod go_between;
mod stores;

use std::time::Duration;

use crate::patience::Patience;

/// Real time-outs, with pauses too short to slow the tests.
fn without_pauses() -> Patience {
    Patience { first_pause: Duration::from_millis(1), ..Patience::default() }
}

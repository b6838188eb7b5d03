//! The `reviewlake` command.

mod allocator;
mod arguments;
mod commands;
mod connect;
mod hosts;
mod json_logs;
mod landing;
mod logging;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod old_glibc;
mod output;
mod summary;

use std::process::ExitCode;

use clap::Parser;
use lake::ErrorKind;

use crate::arguments::Arguments;

/// How a command ended. The numbers are the exit codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Done = 0,
    /// A file or a stage failed; the others still ran.
    Failed = 1,
    BadUsage = 2,
}

impl From<ErrorKind> for Exit {
    fn from(kind: ErrorKind) -> Self {
        match kind {
            ErrorKind::Retry | ErrorKind::Quarantine => Self::Failed,
            ErrorKind::Misconfigured => Self::BadUsage,
        }
    }
}

fn main() -> ExitCode {
    allocator::keep_freed_buffers();
    let exit = commands::dispatch(Arguments::parse_from(hosts::command_line())).unwrap_or_else(|error| {
        output::complain(&error);
        error.kind.into()
    });
    ExitCode::from(exit as u8)
}

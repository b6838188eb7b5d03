//! The AWS Lambda host.

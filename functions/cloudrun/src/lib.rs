//! The Cloud Run host.

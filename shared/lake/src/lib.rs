//! The lake: store, layout, manifests, leases and settings.

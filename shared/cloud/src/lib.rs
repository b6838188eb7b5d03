//! Clients for S3, Cloud Storage, secrets and signed cloud APIs.

name: Toolchain
description: >-
  Rust, for jobs in a Debian 12 container with Python; the scripts install the rest. A binary built on the runner's own
  system would need a newer glibc than Lambda has.

runs:
  using: composite
  steps:
    - uses: dtolnay/rust-toolchain@master
      with:
        toolchain: "1.95"
        components: clippy, rustfmt

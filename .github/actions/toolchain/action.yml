name: Toolchain
description: The Rust and Python that the scripts expect. They install the rest themselves.

runs:
  using: composite
  steps:
    - uses: dtolnay/rust-toolchain@master
      with:
        toolchain: "1.95"
        components: clippy, rustfmt
    - uses: actions/setup-python@v6
      with:
        python-version: "3.11"

name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  build:
    runs-on: ubuntu-24.04
    container: python:3.11-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: ./.github/actions/toolchain
      - run: scripts/release "$GITHUB_REF_NAME"
      - uses: actions/upload-artifact@v6
        with:
          name: release
          path: dist/release
          retention-days: 7

  # A job of its own, so that no dependency's build script sees a token that can write.
  publish:
    needs: [test, build]
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v7
        with:
          name: release
          path: dist/release
      - run: scripts/release "$GITHUB_REF_NAME" --publish
        env:
          GH_TOKEN: ${{ github.token }}

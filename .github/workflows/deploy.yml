# Does nothing until the repository variable DEPLOY_CLOUDS is set: see docs/ci.md.
name: Deploy

on:
  pull_request:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

# An apply is never cancelled half-way.
concurrency:
  group: deploy-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

env:
  TF_INPUT: "0"
  TF_IN_AUTOMATION: "1"

jobs:
  # A job of its own, so that no dependency's build script runs where a cloud token can be had.
  package:
    # A fork's pull request gets no token, so it could not be planned.
    if: vars.DEPLOY_CLOUDS != '' && (github.event_name != 'pull_request' || github.event.pull_request.head.repo.full_name == github.repository)
    runs-on: ubuntu-24.04
    container: python:3.11-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: ./.github/actions/toolchain
      - uses: Swatinem/rust-cache@v2
      - run: scripts/package
      - uses: actions/upload-artifact@v6
        with:
          name: dist
          path: dist
          retention-days: 7

  plan:
    needs: package
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    permissions:
      contents: read
      id-token: write
    strategy:
      fail-fast: false
      matrix:
        cloud: ${{ fromJSON(vars.DEPLOY_CLOUDS) }}
    env:
      CLOUD: ${{ matrix.cloud }}
      REVIEWLAKE_STATE_BUCKET: ${{ vars[format('{0}_STATE_BUCKET', matrix.cloud)] }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: ./.github/actions/terraform
      - uses: actions/download-artifact@v7
        with:
          name: dist
          path: dist
      - uses: ./.github/actions/cloud-login
        with:
          cloud: ${{ matrix.cloud }}
          identity: ${{ vars[format('{0}_PLAN_IDENTITY', matrix.cloud)] }}
          aws-region: ${{ vars.AWS_REGION }}
          gcp-provider: ${{ vars.GCP_IDENTITY_PROVIDER }}
      - run: scripts/deploy "$CLOUD" plan --no-build
      - if: github.ref == 'refs/heads/main'
        uses: actions/upload-artifact@v6
        with:
          name: plan-${{ matrix.cloud }}
          path: dist
          retention-days: 7

  # The environment's reviewers read the plan in the run's summary, and exactly that plan is applied.
  apply:
    if: github.ref == 'refs/heads/main'
    needs: plan
    runs-on: ubuntu-24.04
    timeout-minutes: 55
    environment: ${{ matrix.cloud }}
    permissions:
      contents: read
      id-token: write
    strategy:
      fail-fast: false
      matrix:
        cloud: ${{ fromJSON(vars.DEPLOY_CLOUDS) }}
    env:
      CLOUD: ${{ matrix.cloud }}
      REVIEWLAKE_STATE_BUCKET: ${{ vars[format('{0}_STATE_BUCKET', matrix.cloud)] }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: ./.github/actions/terraform
      - uses: actions/download-artifact@v7
        with:
          name: plan-${{ matrix.cloud }}
          path: dist
      - uses: ./.github/actions/cloud-login
        with:
          cloud: ${{ matrix.cloud }}
          identity: ${{ vars[format('{0}_APPLY_IDENTITY', matrix.cloud)] }}
          aws-region: ${{ vars.AWS_REGION }}
          gcp-provider: ${{ vars.GCP_IDENTITY_PROVIDER }}
      - run: scripts/deploy "$CLOUD" apply-plan

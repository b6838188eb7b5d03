name: Cloud login
description: Trades the job's OIDC token for short-lived credentials.

inputs:
  cloud:
    description: aws or gcp
    required: true
  identity:
    description: The role to assume, or the service account to act as
    required: true
  aws-region:
    description: The region of the state bucket
  gcp-provider:
    description: The workload identity provider

runs:
  using: composite
  steps:
    - if: inputs.cloud == 'aws'
      uses: aws-actions/configure-aws-credentials@v6
      with:
        role-to-assume: ${{ inputs.identity }}
        aws-region: ${{ inputs.aws-region }}
    - if: inputs.cloud == 'gcp'
      uses: google-github-actions/auth@v3
      with:
        workload_identity_provider: ${{ inputs.gcp-provider }}
        service_account: ${{ inputs.identity }}

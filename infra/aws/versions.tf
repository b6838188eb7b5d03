# There is no provider block, so that this folder also works as a module. Each resource names its own region.
terraform {
  required_version = ">= 1.11"
  required_providers {
    aws = { source = "hashicorp/aws", version = "~> 6.0" }
  }
}

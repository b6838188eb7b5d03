# One public subnet, which costs nothing while it is empty; a private one needs a NAT gateway billed by the hour.
# Security groups, not routes, keep connections out.

variable "name" {
  description = "The deployment's name."
  type        = string
}

variable "region" {
  description = "Where to create it."
  type        = string
}

variable "tags" {
  description = "Tags for everything created."
  type        = map(string)
}

locals {
  tags = merge(var.tags, { Name = var.name })
}

data "aws_availability_zones" "usable" {
  #checkov:skip=CKV_AWS_394:Only the first zone is used, and the subnet ignores later changes.
  region = var.region
  state  = "available"

  # This zone has none of the current instance types.
  exclude_zone_ids = ["use1-az3"]

  filter {
    name   = "opt-in-status"
    values = ["opt-in-not-required"]
  }
}

resource "aws_vpc" "this" {
  #checkov:skip=CKV2_AWS_11:Flow logs are billed by volume, and Spark's shuffles would fill them.
  region               = var.region
  cidr_block           = "10.80.0.0/16"
  enable_dns_hostnames = true # EMR's nodes find each other by name.
  tags                 = local.tags
}

# Adopting the default group without rules removes those that it came with.
resource "aws_default_security_group" "this" {
  region = var.region
  vpc_id = aws_vpc.this.id
  tags   = local.tags
}

resource "aws_subnet" "this" {
  #checkov:skip=CKV_AWS_130:A public address is the way out to AWS's own endpoints; no security group opens a port to the world.
  region                  = var.region
  vpc_id                  = aws_vpc.this.id
  cidr_block              = cidrsubnet(aws_vpc.this.cidr_block, 4, 0)
  availability_zone       = data.aws_availability_zones.usable.names[0]
  map_public_ip_on_launch = true
  tags                    = local.tags

  lifecycle {
    # A change in the list of zones must not replace a subnet that machines are in.
    ignore_changes = [availability_zone]
  }
}

resource "aws_internet_gateway" "this" {
  region = var.region
  vpc_id = aws_vpc.this.id
  tags   = local.tags
}

resource "aws_route" "internet" {
  region                 = var.region
  route_table_id         = aws_vpc.this.main_route_table_id
  destination_cidr_block = "0.0.0.0/0"
  gateway_id             = aws_internet_gateway.this.id
}

output "network" {
  description = "Where to put machines."
  value       = { vpc_id = aws_vpc.this.id, subnet_id = aws_subnet.this.id }

  # A machine that boots before the route exists cannot download anything.
  depends_on = [aws_route.internet]
}

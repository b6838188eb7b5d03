# Where training goes when it outgrows a function. All of this is off by default.

module "network" {
  source = "./modules/network"
  count  = var.worker != null || var.emr != null ? 1 : 0

  name   = var.name
  region = var.region

  # EMR's managed policy lets it use only networks with this tag.
  tags = merge(local.tags, { for-use-with-amazon-emr-managed-policies = "true" })
}

module "worker" {
  source = "./modules/worker"
  count  = var.worker == null ? 0 : 1

  name        = "${var.name}-worker"
  account     = local.account
  network     = module.network[0].network
  machine     = var.worker
  package_url = "s3://${local.bucket.name}/${aws_s3_object.package.key}"
  environment = module.stage["train"].environment
  policies    = module.stage["train"].policies
  tags        = local.tags
}

module "emr" {
  source = "./modules/emr"
  count  = var.emr == null ? 0 : 1

  name          = var.name
  account       = local.account
  bucket        = local.bucket
  access        = module.lake.spark_access
  network       = module.network[0].network
  shape         = var.emr
  artifacts_dir = local.artifacts_dir
  tags          = local.tags
}

module "lake" {
  source = "../modules/stages"
}

data "aws_caller_identity" "current" {}

data "aws_partition" "current" {}

locals {
  account = {
    id        = data.aws_caller_identity.current.account_id
    partition = data.aws_partition.current.partition
    region    = var.region
  }

  # The ARN is spelled out so that the first plan already shows the policies that name it.
  bucket = {
    name = aws_s3_bucket.lake.bucket
    arn  = "arn:${local.account.partition}:s3:::${aws_s3_bucket.lake.bucket}"
  }

  tags          = merge(var.tags, { reviewlake-deployment = var.name })
  artifacts_dir = coalesce(var.artifacts_dir, "${path.module}/../../dist")
  package_path  = "${local.artifacts_dir}/lambda.zip"

  # 3008 MB is the most that a new account may give a function.
  plain_stage = { memory_mb = 3008, timeout_seconds = 900, max_concurrency = 2, environment = {}, policies = {} }

  stages = {
    acquire = merge(local.plain_stage, {
      memory_mb   = 1024
      environment = { REVIEWLAKE_KAGGLE_SECRET = aws_secretsmanager_secret.kaggle.arn }
      policies    = { kaggle = local.kaggle_policy }
    })
    clean     = merge(local.plain_stage, { max_concurrency = 8 })
    featurize = merge(local.plain_stage, { max_concurrency = 8 })
    train = merge(local.plain_stage, {
      environment = merge(
        var.worker == null ? {} : { REVIEWLAKE_WORKER = "true" },
        { for emr in module.emr : "REVIEWLAKE_EMR" => emr.settings },
      )
      policies = { for emr in module.emr : "emr" => emr.launch_policy }
    })
    visualize = local.plain_stage
    publish = merge(local.plain_stage, {
      environment = { REVIEWLAKE_GLUE_DATABASE = aws_glue_catalog_database.warehouse.name }
      policies    = { warehouse = local.warehouse_policy }
    })
  }
}

# Lambda takes at most 50 MB directly, and the worker needs a copy to download anyway.
resource "aws_s3_object" "package" {
  region = var.region
  bucket = aws_s3_bucket.lake.id
  key    = "code/lambda-${substr(filesha256(local.package_path), 0, 16)}.zip"
  source = local.package_path

  lifecycle {
    precondition {
      condition     = fileexists(local.package_path)
      error_message = "${local.package_path} is missing. Run scripts/package, or set artifacts_dir to an unpacked release."
    }
  }

  # S3 asks that nothing be written while versioning is being turned on.
  depends_on = [aws_s3_bucket_lifecycle_configuration.lake]
}

module "stage" {
  source   = "./modules/stage"
  for_each = module.lake.stages

  deployment        = var.name
  stage             = each.key
  account           = local.account
  bucket            = local.bucket
  package_key       = aws_s3_object.package.key
  access            = each.value.access
  environment       = local.stages[each.key].environment
  policies          = local.stages[each.key].policies
  reconcile_minutes = var.reconcile_minutes
  failure_metric    = local.failure_metric
  alarm_topic_arn   = aws_sns_topic.alarms.arn
  tags              = local.tags

  size = {
    for limit in ["memory_mb", "timeout_seconds", "max_concurrency"] :
    limit => coalesce(try(var.stages[each.key][limit], null), local.stages[each.key][limit])
  }
}

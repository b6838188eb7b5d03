# The publish stage makes the tables, because it is the one that knows each data set's columns and current run.
resource "aws_glue_catalog_database" "warehouse" {
  region      = var.region
  name        = replace(var.name, "-", "_")
  description = "The current run of each data set in s3://${local.bucket.name}"
  tags        = local.tags
}

resource "aws_athena_workgroup" "warehouse" {
  region = var.region
  name   = var.name
  tags   = local.tags

  # All that a workgroup holds is query history and saved queries, and any history at all would block a destroy.
  force_destroy = true

  configuration {
    enforce_workgroup_configuration    = true
    publish_cloudwatch_metrics_enabled = false
    bytes_scanned_cutoff_per_query     = 200 * pow(1024, 3)

    result_configuration {
      output_location       = "s3://${local.bucket.name}/scratch/athena/"
      expected_bucket_owner = local.account.id

      encryption_configuration {
        encryption_option = "SSE_S3"
      }
    }
  }
}

locals {
  glue_arn = "arn:${local.account.partition}:glue:${var.region}:${local.account.id}"

  warehouse_policy = jsonencode({
    Version = "2012-10-17"
    Statement = [{
      Effect = "Allow"
      Action = ["glue:GetTables", "glue:CreateTable", "glue:UpdateTable", "glue:DeleteTable"]
      Resource = [
        "${local.glue_arn}:catalog",
        "${local.glue_arn}:database/${aws_glue_catalog_database.warehouse.name}",
        "${local.glue_arn}:table/${aws_glue_catalog_database.warehouse.name}/*",
      ]
    }]
  })
}

# Turns lists of key prefixes into an IAM policy.

terraform {
  required_version = ">= 1.11"
}

variable "bucket_arn" {
  description = "The lake's bucket."
  type        = string
}

variable "access" {
  description = "Key prefixes, in which `*` stands for a data set's name."
  type        = object({ reads = list(string), writes = list(string), deletes = list(string) })
}

locals {
  grants = [
    { actions = ["s3:GetObject", "s3:GetObjectVersion"], prefixes = var.access.reads },
    { actions = ["s3:PutObject", "s3:AbortMultipartUpload", "s3:ListMultipartUploadParts"], prefixes = var.access.writes },
    { actions = ["s3:DeleteObject"], prefixes = var.access.deletes },
  ]

  # IAM's `*` also matches `_manifests`, where a write would start a stage.
  reserved = distinct([for prefix in var.access.writes : "${split("*", prefix)[0]}_" if strcontains(prefix, "*")])
  refused  = [for start in local.reserved : start if !anytrue([for prefix in var.access.writes : startswith(prefix, start)])]
}

output "json" {
  description = "The policy document."
  value = jsonencode({
    Version = "2012-10-17"
    Statement = concat(
      # No prefix condition: without the plain right to list, S3 answers 403 for a key that is merely missing.
      [{ Effect = "Allow", Action = ["s3:ListBucket"], Resource = [var.bucket_arn] }],
      [for grant in local.grants : {
        Effect   = "Allow"
        Action   = grant.actions
        Resource = [for prefix in grant.prefixes : "${var.bucket_arn}/${prefix}*"]
      }],
      [for start in local.refused : {
        Effect   = "Deny"
        Action   = ["s3:PutObject", "s3:DeleteObject"]
        Resource = ["${var.bucket_arn}/${start}*"]
      }],
    )
  })
}

resource "aws_s3_bucket" "state" {
  #checkov:skip=CKV_AWS_18:Access logs need a second bucket; CloudTrail records who assumed the two roles.
  #checkov:skip=CKV_AWS_144:The state describes one region, and versioning keeps its history.
  #checkov:skip=CKV_AWS_145:S3's own keys encrypt it, and the state holds no secret.
  #checkov:skip=CKV2_AWS_62:Nothing reacts to a change of state.
  region = var.region
  bucket = "github-${var.name}-${local.account_id}-state"
}

resource "aws_s3_bucket_public_access_block" "state" {
  region                  = var.region
  bucket                  = aws_s3_bucket.state.id
  block_public_acls       = true
  block_public_policy     = true
  ignore_public_acls      = true
  restrict_public_buckets = true
}

resource "aws_s3_bucket_policy" "state" {
  region = var.region
  bucket = aws_s3_bucket_public_access_block.state.bucket
  policy = jsonencode({
    Version = "2012-10-17"
    Statement = [{
      Effect    = "Deny"
      Principal = "*"
      Action    = "s3:*"
      Resource  = local.state_arns
      Condition = { Bool = { "aws:SecureTransport" = "false" } }
    }]
  })
}

resource "aws_s3_bucket_versioning" "state" {
  region = var.region
  bucket = aws_s3_bucket.state.id

  versioning_configuration {
    status = "Enabled"
  }
}

resource "aws_s3_bucket_lifecycle_configuration" "state" {
  region = var.region
  bucket = aws_s3_bucket.state.id

  rule {
    id     = "old-states"
    status = "Enabled"
    filter {}
    noncurrent_version_expiration {
      noncurrent_days = 90
    }
    abort_incomplete_multipart_upload {
      days_after_initiation = 1
    }
  }

  # Rules about old versions need versioning to be on first.
  depends_on = [aws_s3_bucket_versioning.state]
}

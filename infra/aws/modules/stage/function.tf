locals {
  name        = "${var.deployment}-${var.stage}"
  environment = merge(var.environment, { REVIEWLAKE_LAKE = "s3://${var.bucket.name}" })
  policies    = merge(var.policies, { lake = module.lake_policy.json })
}

resource "aws_lambda_function" "this" {
  #checkov:skip=CKV_AWS_50:The binary sends no traces; its logs carry each step's key and duration.
  #checkov:skip=CKV_AWS_115:The queue caps concurrency. Reserving any fails under the quota of a new account.
  #checkov:skip=CKV_AWS_116:That setting is for asynchronous calls. The queue has its own dead-letter queue.
  #checkov:skip=CKV_AWS_117:It calls only public endpoints, which from a VPC would need a NAT gateway billed by the hour.
  #checkov:skip=CKV_AWS_173:The environment holds names and addresses, no secret.
  #checkov:skip=CKV_AWS_272:The zip is built by whoever deploys it and is named after its own hash.
  region        = var.account.region
  function_name = local.name
  description   = "The ${var.stage} stage of reviewlake"
  role          = aws_iam_role.this.arn
  runtime       = "provided.al2023"
  architectures = ["x86_64"]
  handler       = "bootstrap"
  s3_bucket     = var.bucket.name
  s3_key        = var.package_key
  memory_size   = var.size.memory_mb
  timeout       = var.size.timeout_seconds
  tags          = var.tags

  environment {
    variables = merge(local.environment, { REVIEWLAKE_STAGE = var.stage })
  }

  # The binary's lines are JSON already.
  logging_config {
    log_format = "Text"
    log_group  = aws_cloudwatch_log_group.this.name
  }

  # New code must not meet an event before it has the rights that it came with.
  depends_on = [aws_iam_role_policy.runtime, aws_iam_role_policy.work]
}

resource "aws_iam_role" "this" {
  name = local.name
  tags = var.tags
  assume_role_policy = jsonencode({
    Version   = "2012-10-17"
    Statement = [{ Effect = "Allow", Action = "sts:AssumeRole", Principal = { Service = "lambda.amazonaws.com" } }]
  })
}

resource "aws_iam_role_policy" "runtime" {
  name = "runtime"
  role = aws_iam_role.this.name
  policy = jsonencode({
    Version = "2012-10-17"
    Statement = [
      {
        Effect   = "Allow"
        Action   = ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"]
        Resource = [aws_sqs_queue.events.arn]
      },
      {
        Effect   = "Allow"
        Action   = ["logs:CreateLogStream", "logs:PutLogEvents"]
        Resource = ["${aws_cloudwatch_log_group.this.arn}:*"]
      },
    ]
  })
}

module "lake_policy" {
  source = "../lake-policy"

  bucket_arn = var.bucket.arn
  access     = var.access
}

resource "aws_iam_role_policy" "work" {
  for_each = local.policies

  name   = each.key
  role   = aws_iam_role.this.name
  policy = each.value
}

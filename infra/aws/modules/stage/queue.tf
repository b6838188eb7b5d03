resource "aws_sqs_queue" "events" {
  region                  = var.account.region
  name                    = local.name
  sqs_managed_sse_enabled = true
  tags                    = var.tags

  # Lambda's advice, which leaves room for throttled attempts. The schedule retries much sooner.
  visibility_timeout_seconds = 6 * var.size.timeout_seconds

  redrive_policy = jsonencode({ deadLetterTargetArn = aws_sqs_queue.dead_letters.arn, maxReceiveCount = 5 })
}

resource "aws_sqs_queue" "dead_letters" {
  region                    = var.account.region
  name                      = "${local.name}-dead"
  sqs_managed_sse_enabled   = true
  message_retention_seconds = 14 * 24 * 3600
  tags                      = var.tags
}

resource "aws_sqs_queue_policy" "events" {
  region    = var.account.region
  queue_url = aws_sqs_queue.events.url
  policy = jsonencode({
    Version = "2012-10-17"
    Statement = [
      {
        Sid       = "Lake"
        Effect    = "Allow"
        Principal = { Service = "s3.amazonaws.com" }
        Action    = "sqs:SendMessage"
        Resource  = aws_sqs_queue.events.arn
        Condition = {
          ArnEquals    = { "aws:SourceArn" = var.bucket.arn }
          StringEquals = { "aws:SourceAccount" = var.account.id }
        }
      },
      {
        Sid       = "Schedule"
        Effect    = "Allow"
        Principal = { Service = "events.amazonaws.com" }
        Action    = "sqs:SendMessage"
        Resource  = aws_sqs_queue.events.arn
        Condition = { ArnEquals = { "aws:SourceArn" = aws_cloudwatch_event_rule.reconcile.arn } }
      },
    ]
  })
}

resource "aws_lambda_event_source_mapping" "events" {
  region                  = var.account.region
  event_source_arn        = aws_sqs_queue.events.arn
  function_name           = aws_lambda_function.this.arn
  function_response_types = ["ReportBatchItemFailures"]
  tags                    = var.tags

  # One file may need the whole time limit.
  batch_size = 1

  scaling_config {
    maximum_concurrency = var.size.max_concurrency
  }
}

# One rule for each stage, because a rule takes at most five targets.
resource "aws_cloudwatch_event_rule" "reconcile" {
  region              = var.account.region
  name                = "${local.name}-reconcile"
  description         = "Has ${var.stage} look for work that no event announced"
  schedule_expression = "rate(${var.reconcile_minutes} minutes)"
  tags                = var.tags
}

# Ticks go through the queue so that they count against its cap on concurrency.
resource "aws_cloudwatch_event_target" "reconcile" {
  region = var.account.region
  rule   = aws_cloudwatch_event_rule.reconcile.name
  arn    = aws_sqs_queue.events.arn
  input  = jsonencode({ reconcile = true })

  # A rule fires as soon as it has a target, and the queue would refuse that tick.
  depends_on = [aws_sqs_queue_policy.events]
}

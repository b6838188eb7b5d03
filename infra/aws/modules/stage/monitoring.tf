resource "aws_cloudwatch_log_group" "this" {
  #checkov:skip=CKV_AWS_158:CloudWatch's own key encrypts it. A customer key costs money while idle.
  #checkov:skip=CKV_AWS_338:Logs are for debugging. The lasting record of each file is its manifest in the lake.
  region            = var.account.region
  name              = "/aws/lambda/${local.name}"
  retention_in_days = 30
  tags              = var.tags
}

resource "aws_cloudwatch_log_metric_filter" "failures" {
  region         = var.account.region
  name           = "failures"
  log_group_name = aws_cloudwatch_log_group.this.name
  pattern        = "{ $.level = \"ERROR\" }"

  metric_transformation {
    namespace = var.failure_metric.namespace
    name      = var.failure_metric.name
    value     = "1"
  }
}

resource "aws_cloudwatch_metric_alarm" "this" {
  for_each = {
    crashes = {
      description = "The function ran out of time or memory, or did not start. See the log group ${aws_cloudwatch_log_group.this.name}."
      namespace   = "AWS/Lambda"
      metric      = "Errors"
      dimensions  = { FunctionName = aws_lambda_function.this.function_name }
    }
    dead-letters = {
      description = "An event failed on every delivery. Run: reviewlake status --lake s3://${var.bucket.name}"
      namespace   = "AWS/SQS"
      metric      = "ApproximateNumberOfMessagesVisible"
      dimensions  = { QueueName = aws_sqs_queue.dead_letters.name }
    }
  }

  region              = var.account.region
  alarm_name          = "${local.name}-${each.key}"
  alarm_description   = each.value.description
  namespace           = each.value.namespace
  metric_name         = each.value.metric
  dimensions          = each.value.dimensions
  statistic           = "Maximum"
  comparison_operator = "GreaterThanThreshold"
  threshold           = 0
  treat_missing_data  = "notBreaching"
  alarm_actions       = [var.alarm_topic_arn]
  tags                = var.tags

  # Lambda stamps an error with the invocation's start, so a time-out arrives up to 15 minutes in the past.
  period              = 300
  evaluation_periods  = 4
  datapoints_to_alarm = 1
}

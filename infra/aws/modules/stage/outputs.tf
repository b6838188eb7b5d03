output "queue_arn" {
  description = "The queue for the bucket's events."
  value       = aws_sqs_queue.events.arn

  # S3 sends a test message when a notification is saved, and fails if the queue refuses it.
  depends_on = [aws_sqs_queue_policy.events]
}

output "names" {
  description = "The names by which CloudWatch knows the stage's parts."
  value = {
    function     = aws_lambda_function.this.function_name
    queue        = aws_sqs_queue.events.name
    dead_letters = aws_sqs_queue.dead_letters.name
    log_group    = aws_cloudwatch_log_group.this.name
  }
}

output "environment" {
  description = "What a machine needs in its environment to do this stage's work."
  value       = local.environment
}

output "policies" {
  description = "The policy documents that a machine needs to do this stage's work, by name."
  value       = local.policies
}

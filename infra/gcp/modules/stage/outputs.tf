output "topic" {
  description = "The topic for the bucket's events."
  value       = google_pubsub_topic.this["events"].id
}

output "account" {
  description = "The service account that the stage runs as."
  value       = { email = google_service_account.this.email, member = google_service_account.this.member }
}

output "names" {
  description = "The names by which Cloud Monitoring knows the service and its two subscriptions."
  value = {
    service      = google_cloud_run_v2_service.this.name
    events       = google_pubsub_subscription.events.name
    dead_letters = google_pubsub_subscription.dead_letters.name
  }
}

output "environment" {
  description = "What a machine needs in its environment to do this stage's work."
  value       = local.environment
}

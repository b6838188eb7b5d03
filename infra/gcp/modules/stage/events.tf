resource "google_pubsub_topic" "this" {
  #checkov:skip=CKV_GCP_83:Google's own key encrypts it, and a message holds only an object's metadata.
  for_each = { events = local.name, dead_letters = "${local.name}-dead" }

  project = var.project
  name    = each.value
  labels  = var.labels
}

resource "google_pubsub_topic_iam_member" "publisher" {
  for_each = { events = var.callers.storage_agent, dead_letters = var.callers.pubsub_agent }

  project = var.project
  topic   = google_pubsub_topic.this[each.key].name
  role    = "roles/pubsub.publisher"
  member  = each.value
}

resource "google_pubsub_subscription" "events" {
  project = var.project
  name    = local.name
  topic   = google_pubsub_topic.this["events"].id
  labels  = var.labels

  # The most that Pub/Sub allows. It is also the time limit of the push request.
  ack_deadline_seconds = 600

  # The default deletes a subscription after 31 days without a message.
  expiration_policy {
    ttl = ""
  }

  push_config {
    push_endpoint = "${google_cloud_run_v2_service.this.uri}/"

    oidc_token {
      service_account_email = var.callers.email
      audience              = google_cloud_run_v2_service.this.uri
    }
  }

  retry_policy {
    minimum_backoff = "10s"
    maximum_backoff = "600s"
  }

  # A push that finds every instance busy counts as an attempt, so a burst of files needs many.
  dead_letter_policy {
    dead_letter_topic     = google_pubsub_topic.this["dead_letters"].id
    max_delivery_attempts = 30
  }
}

# Without this, Pub/Sub cannot acknowledge what it has moved and goes on delivering it.
resource "google_pubsub_subscription_iam_member" "dead_lettering" {
  project      = var.project
  subscription = google_pubsub_subscription.events.name
  role         = "roles/pubsub.subscriber"
  member       = var.callers.pubsub_agent
}

# A topic keeps nothing unless it has a subscription.
resource "google_pubsub_subscription" "dead_letters" {
  project                    = var.project
  name                       = google_pubsub_topic.this["dead_letters"].name
  topic                      = google_pubsub_topic.this["dead_letters"].id
  message_retention_duration = "${14 * 24 * 3600}s"
  labels                     = var.labels

  expiration_policy {
    ttl = ""
  }
}

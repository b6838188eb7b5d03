resource "google_storage_bucket" "lake" {
  #checkov:skip=CKV_GCP_62:Access logs need a second bucket and would mostly record the stages' own leases.
  #checkov:skip=CKV_GCP_78:Soft delete keeps every deleted or replaced object for a week.
  project                     = local.project
  name                        = "${var.project}-${var.name}"
  location                    = upper(var.region)
  force_destroy               = var.force_destroy
  public_access_prevention    = "enforced"
  uniform_bucket_level_access = true # Conditions on object names need it.
  labels                      = local.labels

  soft_delete_policy {
    retention_duration_seconds = 7 * 24 * 3600
  }

  lifecycle_rule {
    condition {
      age = 7
    }
    action {
      type = "AbortIncompleteMultipartUpload"
    }
  }
}

# Creating a notification checks the storage agent's new right to publish, which takes a while to arrive. It also edits
# the bucket's metadata, as the stages' bindings do, and edits at the same moment conflict: so each waits its turn.
resource "time_sleep" "notification" {
  for_each = module.lake.stages

  create_duration = "${60 + 5 * index(keys(module.lake.stages), each.key)}s"
  triggers        = { topic = module.stage[each.key].topic }

  depends_on = [module.stage]
}

# Eventarc cannot filter on a prefix, and gives a handler 10 s to answer.
resource "google_storage_notification" "stage" {
  for_each = module.lake.stages

  bucket             = google_storage_bucket.lake.name
  topic              = time_sleep.notification[each.key].triggers.topic
  event_types        = ["OBJECT_FINALIZE"]
  object_name_prefix = each.value.trigger.prefix
  payload_format     = "JSON_API_V1"
}

# Only the empty secret is managed here. The user adds a version, so the token never enters Terraform's state.
resource "google_secret_manager_secret" "kaggle" {
  project   = local.project
  secret_id = "${var.name}-kaggle"
  labels    = local.labels

  replication {
    user_managed {
      replicas {
        location = var.region
      }
    }
  }
}

resource "google_secret_manager_secret_iam_member" "acquire" {
  project   = local.project
  secret_id = google_secret_manager_secret.kaggle.secret_id
  role      = "roles/secretmanager.secretAccessor"
  member    = module.stage["acquire"].account.member
}

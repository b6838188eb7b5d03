# The publish stage makes the tables, because it is the one that knows each data set's columns and current run.
resource "google_bigquery_dataset" "warehouse" {
  #checkov:skip=CKV_GCP_81:Google's own key encrypts it, as it does the bucket that the tables are copied from.
  project                    = local.project
  dataset_id                 = replace(var.name, "-", "_")
  description                = "The current run of each data set in gs://${google_storage_bucket.lake.name}"
  location                   = var.region # A load job reads only from a bucket in the dataset's location.
  delete_contents_on_destroy = var.force_destroy
  labels                     = local.labels
}

resource "google_bigquery_dataset_iam_member" "publish" {
  project    = local.project
  dataset_id = google_bigquery_dataset.warehouse.dataset_id
  role       = "roles/bigquery.dataEditor"
  member     = module.stage["publish"].account.member
}

# Jobs belong to the project, so this cannot be granted on the dataset.
resource "google_project_iam_member" "publish_runs_jobs" {
  project = local.project
  role    = "roles/bigquery.jobUser"
  member  = module.stage["publish"].account.member
}

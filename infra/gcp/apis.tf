locals {
  budget = try(var.alerts.budget, null)

  optional_apis = concat(
    var.worker == null && var.dataproc == null ? [] : ["compute"],
    var.dataproc == null ? [] : ["dataproc"],
    local.budget == null ? [] : ["billingbudgets"],
  )
}

resource "google_project_service" "required" {
  for_each = toset([
    "artifactregistry", "bigquery", "cloudresourcemanager", "cloudscheduler", "iam", "iamcredentials", "logging",
    "monitoring", "pubsub", "run", "secretmanager", "storage",
  ])

  project = var.project
  service = "${each.key}.googleapis.com"

  # Something else in the project may use them.
  disable_on_destroy = false
}

# Apart from the required ones, so that turning on a worker does not put off reading the storage agent until the apply,
# which would replace every binding that names it.
resource "google_project_service" "optional" {
  for_each = toset(local.optional_apis)

  project            = var.project
  service            = "${each.key}.googleapis.com"
  disable_on_destroy = false
}

# Enabling the API does not always create this agent, and a binding for one that does not exist is refused.
resource "google_project_service_identity" "pubsub" {
  provider = google-beta

  project = var.project
  service = google_project_service.required["pubsub"].service
}

# An API reports itself enabled before it answers, and before its service agent has its rights. Resources take their
# project from these waits, which is what orders them.
resource "time_sleep" "required_apis" {
  create_duration = "90s"
  triggers        = { project = var.project }

  depends_on = [google_project_service.required, google_project_service_identity.pubsub]
}

resource "time_sleep" "optional_apis" {
  create_duration = length(local.optional_apis) == 0 ? "0s" : "90s"
  triggers        = { project = local.project, apis = join(",", local.optional_apis) }

  depends_on = [google_project_service.optional]
}

locals {
  project                    = time_sleep.required_apis.triggers.project
  project_with_optional_apis = time_sleep.optional_apis.triggers.project
}

# Asking for this agent is what creates it.
data "google_storage_project_service_account" "this" {
  project = var.project

  depends_on = [time_sleep.required_apis]
}

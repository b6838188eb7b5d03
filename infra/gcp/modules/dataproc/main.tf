locals {
  node_tags = ["${var.name}-spark"]
}

module "jobs" {
  source = "../../../modules/spark-jobs"

  artifacts_dir = var.artifacts_dir
}

resource "google_storage_bucket_object" "code" {
  for_each = module.jobs.files

  bucket         = var.bucket
  name           = each.key
  source         = each.value.path
  source_md5hash = each.value.md5
}

# Left to itself, Dataproc makes two buckets that nothing ever cleans and that the nodes have no right to.
resource "google_storage_bucket" "scratch" {
  #checkov:skip=CKV_GCP_62:It holds only the clusters' own logs and temporary files.
  #checkov:skip=CKV_GCP_78:It holds only the clusters' own logs and temporary files.
  project                     = var.project
  name                        = "${var.bucket}-scratch"
  location                    = upper(var.region)
  force_destroy               = true
  public_access_prevention    = "enforced"
  uniform_bucket_level_access = true
  labels                      = var.labels

  soft_delete_policy {
    retention_duration_seconds = 0
  }

  lifecycle_rule {
    condition {
      age = 30
    }
    action {
      type = "Delete"
    }
  }
}

resource "google_compute_firewall" "between_nodes" {
  project     = var.project
  name        = "${var.name}-spark"
  network     = var.network.id
  source_tags = local.node_tags
  target_tags = local.node_tags

  allow {
    protocol = "all"
  }
}

# Dataproc checks the nodes' rights and the firewall as it creates a cluster, and new bindings take a while to arrive.
resource "time_sleep" "node_rights" {
  count = var.shape.standing ? 1 : 0

  create_duration = "120s"

  depends_on = [google_project_iam_member.nodes, google_storage_bucket_iam_member.scratch, google_compute_firewall.between_nodes]
}

# Once it has been deleted for being idle, training goes back to transient clusters until the next apply starts another.
resource "google_dataproc_cluster" "standing" {
  #checkov:skip=CKV_GCP_91:Google's own key encrypts the disks, which hold only scratch data.
  count = var.shape.standing ? 1 : 0

  project = var.project
  region  = var.region
  name    = "${var.name}-standing"
  labels  = var.labels

  cluster_config {
    staging_bucket = google_storage_bucket.scratch.name
    temp_bucket    = google_storage_bucket.scratch.name

    software_config {
      image_version = var.shape.image
    }

    lifecycle_config {
      idle_delete_ttl = "${var.shape.idle_minutes * 60}s"
    }

    gce_cluster_config {
      subnetwork             = var.network.subnetwork
      internal_ip_only       = true
      tags                   = local.node_tags
      service_account        = google_service_account.nodes.email
      service_account_scopes = ["cloud-platform"]
    }

    master_config {
      num_instances = 1
      machine_type  = var.shape.primary_type
      disk_config {
        boot_disk_size_gb = var.shape.disk_gb
      }
    }

    worker_config {
      num_instances = var.shape.workers
      machine_type  = var.shape.worker_type
      disk_config {
        boot_disk_size_gb = var.shape.disk_gb
      }
    }
  }

  depends_on = [time_sleep.node_rights]
}

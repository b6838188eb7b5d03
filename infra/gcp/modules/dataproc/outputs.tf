output "settings" {
  description = "The value of REVIEWLAKE_DATAPROC."
  value = jsonencode({
    name               = var.name
    project            = var.project
    region             = var.region
    image              = var.shape.image
    service_account    = google_service_account.nodes.email
    subnetwork         = var.network.subnetwork
    internal_ip_only   = true
    network_tags       = local.node_tags
    staging_bucket     = google_storage_bucket.scratch.name
    temp_bucket        = google_storage_bucket.scratch.name
    primary_type       = var.shape.primary_type
    worker_type        = var.shape.worker_type
    workers            = var.shape.workers
    spot_workers       = var.shape.spot_workers
    disk_gb            = var.shape.disk_gb
    time_limit_seconds = var.shape.time_limit_minutes * 60
    labels             = var.labels
    standing_cluster   = one(google_dataproc_cluster.standing[*].name)
  })
}

output "service_account" {
  description = "The resource name of the nodes' account, which whoever starts a cluster must be able to act as."
  value       = google_service_account.nodes.name
}

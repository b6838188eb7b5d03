# Machines here have no public address and no NAT: they reach Google's APIs and nothing else. A network without
# firewall rules lets nothing in.

variable "name" {
  description = "The deployment's name."
  type        = string
}

variable "project" {
  description = "The project's id."
  type        = string
}

variable "region" {
  description = "The subnet's region."
  type        = string
}

resource "google_compute_network" "this" {
  #checkov:skip=CKV2_GCP_18:The implied rule refuses all that comes in, which is what the worker needs.
  project                 = var.project
  name                    = var.name
  auto_create_subnetworks = false
}

resource "google_compute_subnetwork" "this" {
  #checkov:skip=CKV_GCP_26:Flow logs are billed by volume, and Spark's shuffles would fill them.
  project                  = var.project
  region                   = var.region
  name                     = var.name
  network                  = google_compute_network.this.id
  ip_cidr_range            = "10.80.0.0/20"
  private_ip_google_access = true
}

data "google_compute_zones" "up" {
  project = var.project
  region  = google_compute_subnetwork.this.region
  status  = "UP"
}

output "network" {
  description = "Where to put machines."
  value = {
    id         = google_compute_network.this.id
    subnetwork = google_compute_subnetwork.this.self_link
    zone       = data.google_compute_zones.up.names[0]
  }
}

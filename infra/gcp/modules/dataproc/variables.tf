variable "name" {
  description = "The deployment's name."
  type        = string
}

variable "project" {
  description = "The project's id."
  type        = string
}

variable "region" {
  description = "Where clusters run."
  type        = string
}

variable "bucket" {
  description = "The lake's bucket."
  type        = string
}

variable "access" {
  description = "The key prefixes that the jobs may touch."
  type        = object({ reads = list(string), writes = list(string) })
}

variable "network" {
  description = "Where to put the nodes."
  type        = object({ id = string, subnetwork = string })
}

variable "shape" {
  description = "The clusters' image, size and time limits."
  type = object({
    image              = string
    primary_type       = string
    worker_type        = string
    workers            = number
    spot_workers       = number
    disk_gb            = number
    idle_minutes       = number
    time_limit_minutes = number
    standing           = bool
  })
}

variable "artifacts_dir" {
  description = "Where to write the zip of the jobs."
  type        = string
}

variable "labels" {
  description = "Labels for everything that takes them, clusters included."
  type        = map(string)
}

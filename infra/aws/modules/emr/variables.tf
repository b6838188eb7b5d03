variable "name" {
  description = "The deployment's name."
  type        = string
}

variable "account" {
  description = "Where clusters run."
  type        = object({ id = string, partition = string, region = string })
}

variable "bucket" {
  description = "The lake's bucket."
  type        = object({ name = string, arn = string })
}

variable "access" {
  description = "The key prefixes that the jobs may touch."
  type        = object({ reads = list(string), writes = list(string), deletes = list(string) })
}

variable "network" {
  description = "Where to put the nodes."
  type        = object({ vpc_id = string, subnet_id = string })
}

variable "shape" {
  description = "The clusters' release, size and time limits."
  type = object({
    release            = string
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

variable "tags" {
  description = "Tags for everything created, clusters included."
  type        = map(string)
}

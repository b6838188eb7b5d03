variable "name" {
  description = "The machine's name."
  type        = string
}

variable "project" {
  description = "The project's id."
  type        = string
}

variable "network" {
  description = "Where to put the machine."
  type        = object({ subnetwork = string, zone = string })
}

variable "machine" {
  description = "The machine's size."
  type        = object({ machine_type = string, disk_gb = number })
}

variable "bucket" {
  description = "The lake's bucket."
  type        = string
}

variable "binary_path" {
  description = "The local path of the binary that the services run too."
  type        = string
}

variable "service_account" {
  description = "The email of the train stage's account."
  type        = string
}

variable "environment" {
  description = "The train stage's environment."
  type        = map(string)
}

variable "labels" {
  description = "Labels for the machine."
  type        = map(string)
}

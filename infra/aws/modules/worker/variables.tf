variable "name" {
  description = "The name of the machine, its role and its security group."
  type        = string
}

variable "account" {
  description = "Where to create it."
  type        = object({ id = string, partition = string, region = string })
}

variable "network" {
  description = "Where to put the machine."
  type        = object({ vpc_id = string, subnet_id = string })
}

variable "machine" {
  description = "The machine's size."
  type        = object({ instance_type = string, disk_gb = number })
}

variable "package_url" {
  description = "The s3:// address of the Lambda zip, whose binary the worker runs."
  type        = string
}

variable "environment" {
  description = "The train stage's environment."
  type        = map(string)
}

variable "policies" {
  description = "The train stage's policy documents, by name."
  type        = map(string)
}

variable "tags" {
  description = "Tags for everything created."
  type        = map(string)
}

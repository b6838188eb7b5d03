variable "name" {
  description = "The name of the deployment that GitHub may plan and apply."
  type        = string

  validation {
    condition     = can(regex("^[a-z][a-z0-9-]{1,18}[a-z0-9]$", var.name))
    error_message = "The name must be the deployment's: 3 to 20 lower-case letters, digits and inner hyphens."
  }
}

variable "project" {
  description = "The id of the deployment's project."
  type        = string
}

variable "region" {
  description = "The region of the state bucket."
  type        = string
  default     = "us-central1"
}

variable "repository_id" {
  description = "The id of the GitHub repository to trust, from `gh api repos/OWNER/NAME`. Unlike a name, it is never reused."
  type        = number
}

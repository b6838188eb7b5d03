variable "name" {
  description = "The name of the deployment that GitHub may plan and apply."
  type        = string

  validation {
    condition     = can(regex("^[a-z][a-z0-9-]{2,19}$", var.name)) && !startswith(var.name, "github")
    error_message = "The name must be the deployment's, and must not start with \"github\": the apply role could then edit itself."
  }
}

variable "region" {
  description = "The region of the state bucket."
  type        = string
}

variable "repository" {
  description = "The GitHub repository to trust. The ids are in `gh api repos/OWNER/NAME`."
  type        = object({ name = string, id = number, owner_id = number })

  validation {
    condition     = can(regex("^[\\w-]+/[\\w.-]+$", var.repository.name))
    error_message = "repository.name must be owner/name."
  }
}

variable "create_oidc_provider" {
  description = "An account has one provider for GitHub. Set this to false if it exists already."
  type        = bool
  default     = true
}

# The boot script of a worker VM on either cloud: it installs the binary and runs it as a service.

terraform {
  required_version = ">= 1.11"
}

variable "download_command" {
  description = "A shell command that leaves the binary as ./reviewlake."
  type        = string
}

variable "environment" {
  description = "The service's environment."
  type        = map(string)
}

locals {
  # Inside double quotes, systemd reads a backslash as a shell does. 22, 24, 5C and 60 are the characters that need one.
  escaped          = { for name, value in var.environment : name => replace(value, "/[\\x22\\x24\\x5C\\x60]/", "\\$0") }
  environment_file = join("", [for name, value in local.escaped : format("%s=\"%s\"\n", name, value)])
}

output "script" {
  description = "A Bash script to run as root at boot."
  value = templatefile("${path.module}/startup.sh.tftpl", {
    download_command   = var.download_command
    environment_base64 = base64encode(local.environment_file)
  })
}

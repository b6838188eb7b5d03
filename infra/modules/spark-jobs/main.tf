# The files that a cluster runs: the scripts in infra/spark and a zip of the package beside them.

terraform {
  required_version = ">= 1.11"
  required_providers {
    archive = { source = "hashicorp/archive", version = "~> 2.7" }
  }
}

variable "artifacts_dir" {
  description = "Where to write the zip."
  type        = string
}

locals {
  source_dir = "${path.module}/../../spark"
}

data "archive_file" "package" {
  type             = "zip"
  output_path      = "${var.artifacts_dir}/reviewlake_spark.zip"
  output_file_mode = "0644"

  dynamic "source" {
    for_each = fileset(local.source_dir, "reviewlake_spark/**/*.py")
    content {
      filename = source.value
      content  = file("${local.source_dir}/${source.value}")
    }
  }
}

output "files" {
  description = "Each file's local path and MD5, by its key in the lake."
  value = merge(
    {
      for script in fileset(local.source_dir, "*.py") :
      "code/${script}" => { path = "${local.source_dir}/${script}", md5 = filemd5("${local.source_dir}/${script}") }
    },
    { "code/reviewlake_spark.zip" = { path = data.archive_file.package.output_path, md5 = data.archive_file.package.output_md5 } },
  )
}

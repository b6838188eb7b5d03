locals {
  image_context = "${local.artifacts_dir}/cloudrun"
  image         = var.image != null ? var.image : terraform_data.image[0].triggers_replace.image
}

resource "google_artifact_registry_repository" "images" {
  #checkov:skip=CKV_GCP_84:Google's own key encrypts it, and the image holds only the public binary.
  project       = local.project
  location      = var.region
  repository_id = var.name
  format        = "DOCKER"
  labels        = local.labels

  cleanup_policy_dry_run = false

  cleanup_policies {
    id     = "delete-old"
    action = "DELETE"
    condition {
      older_than = "${30 * 24 * 3600}s"
    }
  }

  cleanup_policies {
    id     = "keep-latest"
    action = "KEEP"
    most_recent_versions {
      keep_count = 5
    }
  }
}

# Cloud Run refuses an image that does not exist, and the image needs the repository. Pushing from inside the apply is
# what lets the first deployment be a single one. The tag is a hash of the content, so an unchanged image is not pushed.
resource "terraform_data" "image" {
  count = var.image == null ? 1 : 0

  triggers_replace = {
    repository_created = google_artifact_registry_repository.images.create_time
    image = format(
      "%s-docker.pkg.dev/%s/%s/reviewlake:%.16s",
      var.region,
      var.project,
      google_artifact_registry_repository.images.repository_id,
      sha256(join("", [for file in ["Dockerfile", "reviewlake"] : filesha256("${local.image_context}/${file}")])),
    )
  }

  provisioner "local-exec" {
    interpreter = ["bash"]
    command     = "${path.module}/push-image.sh"
    environment = { IMAGE = self.triggers_replace.image, CONTEXT = local.image_context }
  }

  lifecycle {
    precondition {
      condition     = fileexists("${local.image_context}/reviewlake")
      error_message = "${local.image_context} has no binary. Run scripts/package, or set artifacts_dir to an unpacked release."
    }
  }
}

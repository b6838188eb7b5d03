# Turns lists of key prefixes into conditional bindings on the bucket.

variable "bucket" {
  description = "The lake's bucket."
  type        = string
}

variable "member" {
  description = "Who gets the access."
  type        = string
}

variable "access" {
  description = "Key prefixes, in which `*` stands for a data set's name. Replacing an object needs the right to delete it, so every writer has that."
  type        = object({ reads = list(string), writes = list(string) })
}

locals {
  objects = "projects/_/buckets/${var.bucket}/objects/"

  # A condition has no wildcards, but extract() finds the text between two others.
  conditions = {
    for role, prefixes in { objectViewer = var.access.reads, objectUser = var.access.writes } : role => join(" || ", [
      for prefix in prefixes : strcontains(prefix, "*") ? format(
        "(resource.name.startsWith('%[1]s') && !resource.name.startsWith('%[1]s_') && resource.name.extract('%[1]s{dataset}%[2]s') != '')",
        "${local.objects}${split("*", prefix)[0]}",
        element(split("*", prefix), 1),
      ) : "resource.name.startsWith('${local.objects}${prefix}')"
    ])
  }
}

# Listing is a right on the bucket, which a condition on object names would never grant. This role reads no object.
resource "google_storage_bucket_iam_member" "list" {
  bucket = var.bucket
  role   = "roles/storage.legacyBucketReader"
  member = var.member
}

resource "google_storage_bucket_iam_member" "objects" {
  for_each = toset(["objectViewer", "objectUser"])

  bucket = var.bucket
  role   = "roles/storage.${each.key}"
  member = var.member

  condition {
    title      = "Own prefixes"
    expression = local.conditions[each.key]
  }
}

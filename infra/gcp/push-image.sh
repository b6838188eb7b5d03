#!/usr/bin/env bash
# Builds the folder $CONTEXT and pushes it as $IMAGE. Terraform runs this once the repository exists.
set -euo pipefail
: "${IMAGE:?}" "${CONTEXT:?}"

for tool in docker gcloud; do
  command -v "$tool" >/dev/null || {
    echo "$tool is needed to push the image: install it, or push an image yourself and set the variable image" >&2
    exit 1
  }
done

# A workflow's artifacts lose their modes on the way between jobs.
chmod 0755 "$CONTEXT/reviewlake"

gcloud auth configure-docker --quiet "${IMAGE%%/*}"
docker build --platform linux/amd64 --tag "$IMAGE" "$CONTEXT"
docker push "$IMAGE"

"""Terraform and stand-ins for its providers, built from Python packages alone. See scripts/offline-terraform."""

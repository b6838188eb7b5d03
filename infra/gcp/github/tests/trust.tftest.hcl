mock_provider "google" {}

mock_provider "time" {}

variables {
  name          = "a-twenty-letter-name"
  project       = "test-project"
  repository_id = 1304267049
}

run "only_this_repository_is_trusted" {
  command = plan

  assert {
    condition     = google_iam_workload_identity_pool_provider.github.attribute_condition == "assertion.repository_id == '1304267049'"
    error_message = "Another repository's tokens would be accepted."
  }
  assert {
    condition     = alltrue([for account in google_service_account.github : length(account.account_id) <= 30])
    error_message = "The longest name gives an account id that is too long."
  }
  assert {
    condition     = alltrue([for name in google_project_iam_custom_role.plan.permissions : can(regex("\\.(get|list|getIamPolicy)$", name))])
    error_message = "A pull request could change something."
  }
}

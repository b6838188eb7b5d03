# Only the empty secret is managed here. The user stores the token, so it never enters Terraform's state.
resource "aws_secretsmanager_secret" "kaggle" {
  #checkov:skip=CKV_AWS_149:The service's own key encrypts it. A customer key costs money while idle.
  #checkov:skip=CKV2_AWS_57:Kaggle issues tokens by hand; nothing here could rotate one.
  region      = var.region
  name        = "${var.name}-kaggle"
  description = "A Kaggle API token or the text of kaggle.json. Public data sets need neither."
  tags        = local.tags

  # A recovery window would block the name for a week after a destroy, to save a token that can be issued again.
  recovery_window_in_days = 0
}

locals {
  kaggle_policy = jsonencode({
    Version = "2012-10-17"
    Statement = [{
      Effect   = "Allow"
      Action   = ["secretsmanager:GetSecretValue"]
      Resource = [aws_secretsmanager_secret.kaggle.arn]
    }]
  })
}

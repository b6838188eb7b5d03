data "aws_ssm_parameter" "image" {
  region = var.account.region
  name   = "/aws/service/ami-amazon-linux-latest/al2023-ami-kernel-default-x86_64"
}

module "startup" {
  source = "../../../modules/worker-startup"

  download_command = "aws s3 cp --region ${var.account.region} ${var.package_url} lambda.zip && unzip -p lambda.zip bootstrap >reviewlake"
  environment      = merge(var.environment, { AWS_REGION = var.account.region })
}

resource "aws_instance" "this" {
  #checkov:skip=CKV_AWS_126:Metrics by the minute are billed, and nothing here acts on them.
  #checkov:skip=CKV_AWS_135:Current instance types are always optimised for EBS.
  region                 = var.account.region
  ami                    = data.aws_ssm_parameter.image.insecure_value
  instance_type          = var.machine.instance_type
  subnet_id              = var.network.subnet_id
  vpc_security_group_ids = [aws_security_group.this.id]
  iam_instance_profile   = aws_iam_instance_profile.this.name
  tags                   = merge(var.tags, { Name = var.name })

  # The script runs once and names the binary by its hash, so a new binary gets a new machine.
  user_data                   = module.startup.script
  user_data_replace_on_change = true

  metadata_options {
    http_endpoint = "enabled"
    http_tokens   = "required"
  }

  root_block_device {
    volume_type = "gp3"
    volume_size = var.machine.disk_gb
    encrypted   = true
  }

  lifecycle {
    # A newer image is taken at the next replacement, and is no reason to interrupt a training.
    ignore_changes = [ami]
  }
}

resource "aws_security_group" "this" {
  region      = var.account.region
  name        = var.name
  description = "Nothing in, HTTPS out"
  vpc_id      = var.network.vpc_id
  tags        = var.tags
}

resource "aws_vpc_security_group_egress_rule" "https" {
  region            = var.account.region
  security_group_id = aws_security_group.this.id
  description       = "AWS endpoints"
  ip_protocol       = "tcp"
  from_port         = 443
  to_port           = 443
  cidr_ipv4         = "0.0.0.0/0"
}

resource "aws_iam_role" "this" {
  name = var.name
  tags = var.tags
  assume_role_policy = jsonencode({
    Version   = "2012-10-17"
    Statement = [{ Effect = "Allow", Action = "sts:AssumeRole", Principal = { Service = "ec2.amazonaws.com" } }]
  })
}

resource "aws_iam_role_policy" "work" {
  for_each = var.policies

  name   = each.key
  role   = aws_iam_role.this.name
  policy = each.value
}

# Session Manager gives a shell without an open port.
resource "aws_iam_role_policy_attachment" "session_manager" {
  role       = aws_iam_role.this.name
  policy_arn = "arn:${var.account.partition}:iam::aws:policy/AmazonSSMManagedInstanceCore"
}

resource "aws_iam_instance_profile" "this" {
  name = var.name
  role = aws_iam_role.this.name
  tags = var.tags
}

output "instance_id" {
  description = "The machine's id."
  value       = aws_instance.this.id
}

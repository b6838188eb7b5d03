locals {
  # EMR's managed policy lets it act only on clusters and security groups with this tag.
  tags = merge(var.tags, { for-use-with-amazon-emr-managed-policies = "true" })

  log_prefix    = "scratch/emr/"
  log_uri       = "s3://${var.bucket.name}/${local.log_prefix}"
  bootstrap_key = "code/install-numpy.sh"
  bootstrap_uri = "s3://${var.bucket.name}/${aws_s3_object.code[local.bootstrap_key].key}"
}

module "jobs" {
  source = "../../../modules/spark-jobs"

  artifacts_dir = var.artifacts_dir
}

resource "aws_s3_object" "code" {
  for_each = merge(module.jobs.files, {
    (local.bootstrap_key) = { path = "${path.module}/install-numpy.sh", md5 = filemd5("${path.module}/install-numpy.sh") }
  })

  region      = var.account.region
  bucket      = var.bucket.name
  key         = each.key
  source      = each.value.path
  source_hash = each.value.md5
}

# EMR adds the inbound rules that it needs: between the nodes, and from its own service to the primary node.
resource "aws_security_group" "nodes" {
  for_each = toset(["primary", "workers"])

  region      = var.account.region
  name        = "${var.name}-emr-${each.key}"
  description = "EMR ${each.key}"
  vpc_id      = var.network.vpc_id
  tags        = local.tags

  # EMR's rules make the two groups refer to each other, which would block their deletion.
  revoke_rules_on_delete = true
}

resource "aws_vpc_security_group_egress_rule" "nodes" {
  for_each = aws_security_group.nodes

  region            = var.account.region
  security_group_id = each.value.id
  description       = "The other nodes, AWS endpoints and package mirrors"
  ip_protocol       = "-1"
  cidr_ipv4         = "0.0.0.0/0"
}

# Once it has stopped for being idle, training goes back to transient clusters until the next apply starts another.
resource "aws_emr_cluster" "standing" {
  #checkov:skip=CKV2_AWS_55:Its security configuration would need a KMS key and certificates. The nodes hold only scratch data.
  count = var.shape.standing ? 1 : 0

  region                            = var.account.region
  name                              = "${var.name}-standing"
  release_label                     = var.shape.release
  applications                      = ["Spark"]
  service_role                      = aws_iam_role.service.arn
  log_uri                           = local.log_uri
  keep_job_flow_alive_when_no_steps = true
  termination_protection            = false
  tags                              = local.tags

  auto_termination_policy {
    idle_timeout = var.shape.idle_minutes * 60
  }

  ec2_attributes {
    subnet_id                         = var.network.subnet_id
    instance_profile                  = aws_iam_instance_profile.nodes.arn
    emr_managed_master_security_group = aws_security_group.nodes["primary"].id
    emr_managed_slave_security_group  = aws_security_group.nodes["workers"].id
  }

  master_instance_group {
    instance_type = var.shape.primary_type
  }

  core_instance_group {
    instance_type  = var.shape.worker_type
    instance_count = var.shape.workers

    ebs_config {
      type = "gp3"
      size = var.shape.disk_gb
    }
  }

  bootstrap_action {
    name = "install numpy"
    path = local.bootstrap_uri
  }

  lifecycle {
    # The train stage adds the steps.
    ignore_changes = [step]
  }

  # A cluster fails for good if its roles lack their rights, or its nodes their way out, at the moment it starts.
  depends_on = [
    aws_iam_role_policy_attachment.service,
    aws_iam_role_policy.pass_nodes,
    aws_iam_role_policy.nodes,
    aws_vpc_security_group_egress_rule.nodes,
  ]
}

"""The stand-in providers must refuse what the real ones would, or a passing check says nothing."""

import pytest
from harness import terraform

FAULTS = """
resource "aws_sqs_queue" "faulty" {
  visibility_timeout = 30
}
resource "aws_sqs_queue" "mistyped" {
  delay_seconds = "soon"
}
resource "aws_sqs_queue" "read_only" {
  arn = "mine"
}
resource "aws_iam_role" "incomplete" {}
resource "google_pubsub_subscription" "nested" {
  name  = "a"
  topic = "b"
  expiration_policy { ttl = "" }
  expiration_policy { ttl = "" }
}
"""

UNKNOWN_BEFORE_APPLY = """
resource "aws_sqs_queue" "first" {}
resource "aws_sqs_queue" "second" {
  for_each = toset([aws_sqs_queue.first.arn])
}
"""


def refusal(folder, configuration, command):
    (folder / "main.tf").write_text(configuration)
    terraform.run(folder, "init")
    with pytest.raises(AssertionError) as failure:
        terraform.run(folder, command, "-no-color")
    return str(failure.value)


def test_arguments_are_held_to_the_schema(tmp_path):
    message = refusal(tmp_path, FAULTS, "validate")
    assert 'An argument named "visibility_timeout" is not expected' in message
    assert 'Inappropriate value for attribute "delay_seconds"' in message
    assert "arn is read-only" in message
    assert 'The argument "assume_role_policy" is required' in message
    assert "Too many expiration_policy blocks" in message


def test_what_the_cloud_computes_is_unknown_in_a_first_plan(tmp_path):
    assert "Invalid for_each argument" in refusal(tmp_path, UNKNOWN_BEFORE_APPLY, "plan")

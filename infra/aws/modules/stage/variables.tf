variable "deployment" {
  description = "The deployment's name."
  type        = string
}

variable "stage" {
  description = "The stage that the function runs."
  type        = string
}

variable "account" {
  description = "Where to create it."
  type        = object({ id = string, partition = string, region = string })
}

variable "bucket" {
  description = "The lake's bucket."
  type        = object({ name = string, arn = string })
}

variable "package_key" {
  description = "The key of the Lambda zip in that bucket. It changes with the zip's content."
  type        = string
}

variable "access" {
  description = "The key prefixes that the stage may touch."
  type        = object({ reads = list(string), writes = list(string), deletes = list(string) })
}

variable "size" {
  description = "The function's limits."
  type        = object({ memory_mb = number, timeout_seconds = number, max_concurrency = number })
}

variable "environment" {
  description = "Variables that only this stage has."
  type        = map(string)
}

variable "policies" {
  description = "Policy documents for rights that only this stage has, by name."
  type        = map(string)
}

variable "reconcile_minutes" {
  description = "The time between ticks of the schedule."
  type        = number
}

variable "failure_metric" {
  description = "The metric that counts logged failures."
  type        = object({ namespace = string, name = string })
}

variable "alarm_topic_arn" {
  description = "The topic that alarms notify."
  type        = string
}

variable "tags" {
  description = "Tags for everything created."
  type        = map(string)
}

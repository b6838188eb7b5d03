//! Starts, watches and stops Spark training: spark-submit, EMR and Dataproc.

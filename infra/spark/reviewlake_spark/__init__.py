"""Fits a reviewlake run's models with Spark MLlib.

The train stage writes a spec, this job fits what it names, and the train stage then calibrates, ranks and saves the
models as it does its own. Only the driver runs Python. It needs Python 3.9, NumPy and Spark 3.5.
"""

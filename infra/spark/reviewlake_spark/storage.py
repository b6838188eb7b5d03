"""The lake, through whichever Hadoop file system serves its address."""

from __future__ import annotations

import json
import re
from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import StructType


class Lake:
    def __init__(self, spark: SparkSession, url: str) -> None:
        self.spark = spark
        self._root = url.rstrip("/") + "/"
        # PySpark has no public way to read or write one small file from the driver.
        self._jvm: Any = spark.sparkContext._jvm
        self._files = self._path("").getFileSystem(spark.sparkContext._jsc.hadoopConfiguration())

    def url(self, key: str) -> str:
        return self._root + key

    def read_json(self, key: str) -> Any:
        stream = self._files.open(self._path(key))
        try:
            return json.loads(bytes(self._jvm.org.apache.commons.io.IOUtils.toByteArray(stream)))
        finally:
            stream.close()

    def write_document(self, key: str, kind: str, version: int, fields: dict[str, Any]) -> None:
        """Writes versioned JSON so that a reader sees all of it or none, on a disk too."""
        document = {"format": kind, "format_version": version, **fields}
        content = json.dumps(document, allow_nan=False, separators=(",", ":")).encode()
        draft = self._path(key + ".draft")
        stream = self._files.create(draft, True)
        try:
            stream.write(content)
        finally:
            stream.close()
        self.delete(key)
        if not self._files.rename(draft, self._path(key)):
            raise OSError(f"{key} could not be written")

    def read_table(self, *keys: str, schema: StructType | None = None) -> DataFrame:
        reader = self.spark.read if schema is None else self.spark.read.schema(schema)
        # Spark takes paths for patterns, and a data set's name may hold any of these characters.
        return reader.parquet(*(re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", self.url(key)) for key in keys))

    def write_table(self, folder: str, frame: DataFrame) -> list[str]:
        """Replaces the folder, and returns the keys of its parts. Nothing relies on a _SUCCESS marker."""
        frame.write.mode("overwrite").parquet(self.url(folder))
        names = (str(status.getPath().getName()) for status in self._files.listStatus(self._path(folder)))
        return sorted(folder + name for name in names if name.endswith(".parquet"))

    def delete(self, key_or_folder: str) -> None:
        self._files.delete(self._path(key_or_folder), True)

    def _path(self, key: str) -> Any:
        return self._jvm.org.apache.hadoop.fs.Path(self.url(key))

"""spark-submit --py-files reviewlake_spark.zip train.py LAKE_URL SPEC_KEY"""

import sys

from reviewlake_spark.job import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

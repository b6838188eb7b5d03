#!/bin/bash
# MLlib imports numpy, which not every EMR 7 release installs. Which Python runs Spark depends on the release too.
set -euo pipefail
for python in /usr/bin/python3 /usr/bin/python3.11; do
  if [ -x "$python" ] && ! "$python" -c 'import numpy' 2>/dev/null; then
    "$python" -m pip --version >/dev/null 2>&1 || sudo "$python" -m ensurepip
    sudo "$python" -m pip install 'numpy==1.26.4'
  fi
done

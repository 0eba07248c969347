#!/bin/sh
# Install the project and a target's pinned dependencies: install.sh cpu|cuda
set -eu
pins="--requirement container/cpu.txt"
[ "$1" = cpu ] || pins="$pins --requirement container/$1.txt"
python -m pip install --quiet --no-cache-dir --disable-pip-version-check --no-deps $pins ./source
python -m pip check

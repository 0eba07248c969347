#!/bin/sh
# With no arguments, or with `bench ...`, run the benchmark suite. Anything else is a command.
set -eu
# The container may run as any user, who may have no home to keep compiled code in.
cache="${TMPDIR:-/tmp}/gpu-subsetsum-$(id -u)"
export NUMBA_CACHE_DIR="${NUMBA_CACHE_DIR:-$cache/numba}"
export CUPY_CACHE_DIR="${CUPY_CACHE_DIR:-$cache/cupy}"
export MPLCONFIGDIR="${MPLCONFIGDIR:-$cache/matplotlib}"

case "${1:-bench}" in
bench)
    [ $# -eq 0 ] || shift
    PYTHONPATH="$(dirname "$0")/.." exec python -m benchmarks --output . "$@"
    ;;
gpu-subsetsum) exec "$@" ;;
*) exec gpu-subsetsum "$@" ;;
esac

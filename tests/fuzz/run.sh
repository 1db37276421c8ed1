#!/usr/bin/env bash
# Usage: run.sh BUILD SECONDS JOBS FUZZER...
# Runs the fuzzers, JOBS at a time. BUILD keeps what they learn in corpus/, and what they find in findings/.
set -euo pipefail

build=$1 seconds=$2 jobs=$3
shift 3
here=$(dirname "$0")
mkdir -p "$build/findings"
"$build/bin/fuzz_seeds" "$here/../.." "$build/corpus"

fuzz() {
  local name=$1 command
  case $name in
    cypher) command=("$build/bin/fuzz_cypher" -max_len=1024 "-dict=$here/cypher.dict") ;;
    csv) command=("$build/bin/fuzz_csv" -max_len=2048) ;;
    packstream | http) command=("$build/bin/fuzz_$name" -max_len=1024) ;;
    log | segment) command=("$build/bin/fuzz_storage" -max_len=12288) ;;
    *) echo "There is no fuzzer called $name" >&2 && return 1 ;;
  esac
  if "${command[@]}" "-max_total_time=$seconds" -timeout=30 "-artifact_prefix=$build/findings/$name-" \
    "$build/corpus/$name" &>"$build/$name.log"; then
    echo "$name: $(tail -n 1 "$build/$name.log")"
  else
    grep -av '^#[0-9]' "$build/$name.log" | tail -n 80
    echo "$name: failed; see $build/$name.log"
    return 1
  fi
}

export -f fuzz
export build seconds here UBSAN_OPTIONS=print_stacktrace=1
printf '%s\n' "$@" | xargs --max-procs="$jobs" --max-args=1 bash -c 'fuzz "$0"'

#!/usr/bin/env bash
set -euo pipefail

awk 'BEGIN {
  print "id,mean,sd"
  for (i = 0; i < 200000; i++) printf "%d,%.3f,%d\n", i - 5, i / 8, 1 + i % 7
}' >rows.csv
draw=(headwater draw same/x --format raw --threads 2 ${1:+--from "$1"})
claimed=$(headwater claim same/x --worker worker-1)
"${draw[@]}" --substream "$claimed" --dist 'gamma(shape=2.5)' -n 200000 >fixed
"${draw[@]}" --substream "$claimed" --position 200000 --dist normal \
  --each mean=@rows.csv:mean --each sd=@rows.csv:sd >columns
"${draw[@]}" --substream 3 --key @rows.csv:id --key births --dist poisson \
  --each mean=@rows.csv:mean >keys

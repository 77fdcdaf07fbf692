#!/usr/bin/env bash
# Rebuilds the shipped model. CORPUS is a folder with the training files that model/README.md lists.
set -euo pipefail
corpus=$(realpath "${1:?usage: model/train.sh CORPUS}")
cd "$(dirname "$0")/.."
# The order of the files decides the folds, so it must not depend on the locale.
export LC_ALL=C

cargo run --release -- train "$corpus"/{blog,listing,name}-*.jsonl \
  --written model/examples/*.jsonl \
  --background "$corpus"/{reddit,sms,support,tg,youtube}-*.jsonl \
  --set-aside model/set-aside.txt \
  --output crates/engine/data/model.bin

#!/usr/bin/env bash
# Rebuilds the shipped model. CORPUS is a folder with the training files that model/README.md lists.
set -euo pipefail
corpus=$(realpath "${1:?usage: model/train.sh CORPUS}")
cd "$(dirname "$0")/.."
# The order of the files decides the folds, so it must not depend on the locale.
export LC_ALL=C

cargo run --release -- train "$corpus"/{blog,comment,listing,message,name,signup}-*.jsonl \
  --written model/examples/*.jsonl model/examples/honest/*.jsonl \
  --purposes model/examples/{adult,advert,drugs,fakes,gambling,lure,piracy,pitch}/*.jsonl \
  --background "$corpus"/{reddit,sms,support,tg,youtube}-*.jsonl \
  --set-aside model/set-aside.txt \
  --output crates/engine/data/model.bin

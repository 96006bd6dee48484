#!/bin/sh
# How the files in data/ were written. BIN is the `bin` folder of an environment that has the release dc351e6.
# They stand for what users have stored, so do not record them again with a later version.
set -eu
bin=${1:?usage: record.sh BIN}
here=$(cd "$(dirname "$0")" && pwd)
data=$here/data
# Results hold absolute paths, so they are made in a folder that says nothing of the machine.
mkdir /tmp/project
trap 'rm -r /tmp/project' EXIT
cp "$data"/project/* /tmp/project
cd /tmp/project
mkdir out

"$bin/jscfa" analyze main.js -o out/results.duckdb
"$bin/jscfa" analyze main.js --values --flow-sensitive --typestate node-fs -o out/layers.duckdb
"$bin/jscfa" batch /tmp/project -s 0-cfa -s 1-cfa -j 1 -o out/batch
"$bin/jscfa" trace -o "$data/run.trace" -- node main.js
"$bin/jscfa" rules generate -s 1-cfa -o out
"$bin/python" -B "$here/surface.py" out/results.duckdb out/layers.duckdb out/batch >"$data/surface.json"
tar -C out --owner=0 --group=0 --numeric-owner -cJf "$data/stored.tar.xz" results.duckdb layers.duckdb batch 1-cfa.dl

#!/bin/bash
# Installs the package outside the checkout in each way that a user might, and runs the main job from each.
# The installs from git take the last commit.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export npm_config_prefer_offline=true npm_config_audit=false npm_config_fund=false npm_config_allow_git=root
# Otherwise a fall back to the upstream releases would hide a fault in the route through apt.
export SCVC_SOURCES=${SCVC_SOURCES:-apt}

fail() { echo "FAILED: $1" >&2; exit 1; }

new_project() {
  echo "-- $1"
  cd "$(mktemp -d -p "$scratch")"
  echo '{ "private": true }' >package.json
  # Every fourth row keeps the many fits short.
  awk 'NR % 4 == 1' "$root/examples/levitus-25w.csv" >data.csv
}

run_command() {
  "$@" fit data.csv --response salinity --covariates temperature --coordinates latitude,depth --space section \
    --out out.csv --report report.html >/dev/null
  grep -q beta_temperature out.csv && [ -s report.html ] || fail "$* wrote no results"
}

job="readTable('data.csv')
  .then((table) => fit(table, { response: 'salinity', covariates: ['temperature'],
    coordinates: ['latitude', 'depth'], space: 'section' }))
  .then((model) => assert(model.residuals.every((residual) => Math.abs(residual) < 1)))"
required="const assert = require('assert'); const { fit, readTable } = require('scvc'); $job"
imported="import assert from 'assert'; import { fit, readTable } from 'scvc'; $job"

run_main_job() {
  node -e "$required"
  node --input-type=module -e "$imported"
  run_command npx --no scvc
}

echo '-- npm pack'
cd "$root"
# Without the hook that builds for other systems, which takes long. .ci/platforms runs that.
npm run -s prepare
npm pack --silent --ignore-scripts --pack-destination "$scratch"
package=$(echo "$scratch"/scvc-*.tgz)
npx --no -- publint run --strict "$package"
npx --no -- attw --format ascii "$package"

new_project 'From the prebuild, with no scripts and no compiler'
CC=false CXX=false npm install --ignore-scripts "$package"
run_main_job
node --input-type=module -e "import { createQueue } from 'scvc/queue'; createQueue({ url: 'redis://127.0.0.1:1' })" \
  2>error.txt && fail 'the queue ran without BullMQ'
grep -q 'npm install bullmq' error.txt || fail "the queue does not say what to install: $(cat error.txt)"

echo '-- The install hook accepts the prebuild'
# From npm 12, no install script runs until it is approved.
[ "$(npm -v | cut -d. -f1)" -lt 12 ] || npm install-scripts approve scvc
CC=false CXX=false npm rebuild scvc
[ ! -e node_modules/scvc/build ] || fail 'it was compiled again'

echo '-- Without a prebuild, the error gives the cure, and the cure works'
rm -r node_modules/scvc/prebuilds
node -e "$required" 2>error.txt && fail 'it ran without an addon'
grep -q 'npm rebuild scvc' error.txt || fail "the error gives no cure: $(cat error.txt)"
node "$(sed -n 's/.*then run: node "\([^"]*\)".*/\1/p' error.txt | head -1)"
run_main_job

new_project 'Beside BullMQ 6'
npm install --ignore-scripts bullmq@6
npm install "$package"
node -e "require('scvc/queue').createQueue({ url: 'redis://127.0.0.1:1' })" 2>error.txt && fail 'the queue ran without ioredis'
grep -q 'needs ioredis' error.txt || fail "the queue does not say what to install: $(cat error.txt)"

new_project 'From git'
npm install "git+file://$root"
run_main_job

new_project 'From git, globally'
npm install --global --install-links --prefix "$PWD/global" "git+file://$root"
run_command global/bin/scvc

echo 'Every install works.'

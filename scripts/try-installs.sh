#!/bin/bash
# Installs the package outside the checkout in each way that a user might, and runs the main job from each.
# The installs from git take the last commit. Needs Linux on x64, the arm64 cross compiler and qemu-user.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export npm_config_prefer_offline=true npm_config_audit=false npm_config_fund=false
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
    coordinates: ['latitude', 'depth'], space: 'section', ...JSON.parse(process.argv[1] ?? '{}') }))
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
npm pack --silent --pack-destination "$scratch"
package=$(echo "$scratch"/scvc-*.tgz)
npx --no -- publint run --strict "$package"
npx --no -- attw --format ascii "$package"

new_project 'From the prebuild, with no scripts and no compiler'
CC=false CXX=false npm install --ignore-scripts "$package"
run_main_job
node --input-type=module -e "import { createQueue } from 'scvc/queue'; createQueue({ url: 'redis://127.0.0.1:1' })" \
  2>error.txt && fail 'the queue ran without BullMQ'
grep -q 'npm install bullmq' error.txt || fail "the queue does not say what to install: $(cat error.txt)"
for arch in x64 arm64; do
  needs=$(readelf --dynamic --version-info "node_modules/scvc/prebuilds/linux-$arch/scvc.glibc.node")
  grep NEEDED <<<"$needs" | grep -Ev '\[(libc|libm|libgcc_s|ld-linux[-a-z0-9]*)\.so' && fail "$arch needs those libraries"
  grep -E 'GLIBC_2\.(3[5-9]|[4-9][0-9])' <<<"$needs" && fail "$arch needs a glibc after 2.34"
done

echo '-- The install hook accepts the prebuild, which runs on a processor without AVX'
CC=false CXX=false npm rebuild scvc
qemu-x86_64 -cpu Nehalem "$(node -p process.execPath)" -e "$required" '{ "lambda": 0.01, "smoothing": 1e-5, "refine": false }'

echo '-- Without a prebuild, the error gives the cure, and the cure works'
rm -r node_modules/scvc/prebuilds
node -e "$required" 2>error.txt && fail 'it ran without an addon'
grep -q 'npm rebuild scvc' error.txt || fail "the error gives no cure: $(cat error.txt)"
npm rebuild scvc
run_main_job

new_project 'From git'
npm install "git+file://$root"
run_main_job

new_project 'From git, globally'
npm install --global --install-links --prefix "$PWD/global" "git+file://$root"
run_command global/bin/scvc

echo 'Every install works.'

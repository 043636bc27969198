#!/bin/sh
# Builds and runs the checks in test/core, in each of the ways named:
#   native    as the addon is built, with each set of kernels (the default)
#   sanitize  under AddressSanitizer and UBSan, with Eigen's assertions, with each set of kernels
#   threads   under ThreadSanitizer
#   old-x64   on an emulated processor without AVX, where a stray wide instruction is fatal
#   arm64     cross-compiled as the prebuild is, on an emulated processor
#   musl      cross-compiled as the prebuild is, as a static program
#   wine      cross-compiled as the prebuild is, under Wine
set -eu
cd "$(dirname "$0")/.."

build() { cmake --build "$1" --target checks --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}"; }

build_for() {
  node scripts/targets.js "$1"
  build "build-$1"
}

build_sanitized() {
  node scripts/vendor.js || true # CMake then looks for installed copies.
  cmake -S . -B "$1" -DSCVC_SANITIZE="$2" --log-level=WARNING
  build "$1"
}

with_each_kernel() {
  for kernels in portable avx2 avx512; do SCVC_KERNELS=$kernels "$@"; done
}

[ $# -gt 0 ] || set -- native
for way; do
  case $way in
    native) node scripts/build-native.js; build build; with_each_kernel build/checks ;;
    sanitize) build_sanitized build-sanitize address,undefined; with_each_kernel build-sanitize/checks ;;
    threads) build_sanitized build-threads thread; TSAN_OPTIONS=halt_on_error=1 build-threads/checks ;;
    old-x64) node scripts/build-native.js; build build; qemu-x86_64 -cpu Nehalem build/checks ;;
    arm64) build_for linux-arm64-glibc; qemu-aarch64 -L /usr/aarch64-linux-gnu build-linux-arm64-glibc/checks ;;
    musl) build_for linux-x64-musl; build-linux-x64-musl/checks ;;
    wine) build_for win32-x64; wine build-win32-x64/checks.exe ;;
    *) echo "Expected native, sanitize, threads, old-x64, arm64, musl or wine, but got $way." >&2; exit 2 ;;
  esac
done

# Builds and tests the macOS and Windows prebuilds, and packs them with the Linux ones. It publishes nothing.
name: Prebuilds

on:
  workflow_dispatch:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  # The libraries' sources come from Debian, which the other systems cannot ask for themselves.
  vendor:
    runs-on: ubuntu-latest
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update && apt-get install -y cmake
      - run: node scripts/vendor.js
      - uses: actions/upload-artifact@v4
        with: { name: vendor, path: vendor }

  prebuild:
    needs: vendor
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.os }}
    env:
      MACOSX_DEPLOYMENT_TARGET: '11.0'
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { name: vendor, path: vendor }
      - run: npm ci
      - run: npm test
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-${{ matrix.os }}
          path: prebuilds

  package:
    needs: prebuild
    runs-on: ubuntu-latest
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update && apt-get install -y cmake g++-aarch64-linux-gnu
      - uses: actions/download-artifact@v4
        with: { pattern: prebuild-*, merge-multiple: true, path: prebuilds }
      - run: npm pack
      - uses: actions/upload-artifact@v4
        with: { name: package, path: scvc-*.tgz }

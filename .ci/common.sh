# What .ci/run and .ci/platforms share.
export SCVC_WERROR=ON SCVC_SOURCES=apt SCVC_REQUIRE_REDIS=1 SCVC_REQUIRE_GDAL=1 DEBIAN_FRONTEND=noninteractive

step() {
  printf '\n== %s (at %d s)\n' "$*" "$SECONDS"
  "$@"
}

install_packages() {
  if [ "$(dpkg-query --status "$@" 2>/dev/null | grep -c '^Status: install ok installed')" = $# ]; then return; fi
  apt-get update -qq
  apt-get install -qq --no-install-recommends "$@" >/dev/null
}

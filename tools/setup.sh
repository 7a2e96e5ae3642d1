# Sourced by tools/run, tools/test and .ci/run: installs missing Debian packages and builds into build/.
# Everything here prints on standard error, so that the output of `tools/run` is that of refgl alone.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

build_packages=(g++ cmake ninja-build ccache python3 antlr4 libantlr4-runtime-dev libboost-dev libfmt-dev libhwy-dev
  libglvnd-dev khronos-api libcli11-dev nlohmann-json3-dev libpng-dev zlib1g-dev libxxhash-dev libedit-dev catch2
  libzstd-dev spirv-headers spirv-tools)
# Mesa is the system's driver on a machine that has no other, and glslang is the benchmark's peer.
peer_packages=(libegl1 libegl-mesa0 libgl1-mesa-dri glslang-tools)
# The HTML report is tested in a browser.
test_packages=(chromium)

install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    [ -f "$build/build.ninja" ] || echo "This system has no dpkg. refgl needs the equivalents of: $*" >&2
    return
  fi
  local installed package missing=() as_root=()
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update >&2 </dev/null || true
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 </dev/null || {
    echo "Could not install: ${missing[*]}" >&2
    exit 2
  }
}

# configure [CMAKE-OPTION...]
configure() {
  cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING "$@" >&2 </dev/null || exit 2
}

# build_targets [TARGET...]: says nothing when there is nothing to do.
build_targets() {
  install_packages "${build_packages[@]}" "${peer_packages[@]}"
  mkdir -p "$build"
  (
    flock 9
    [ -f "$build/build.ninja" ] || configure
    ninja -C "$build" -j "$(nproc)" "$@" </dev/null |
      sed -uE '/^ninja: (Entering|no work)|Re-checking globbed/d' >&2
    exit "${PIPESTATUS[0]}"
  ) 9>"$build/.lock" || exit 2
}

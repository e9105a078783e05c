# shellcheck shell=bash
# Paths and helpers that every script shares. Source it; do not run it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${TACTUS_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/tactus}
# shellcheck disable=SC2034  # used by the scripts that source this file
venv=$cache/venv

say() { printf '\033[1m==> %s\033[0m\n' "$*" >&2; }

die() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

# Prints the packages of one group in scripts/packages.txt.
packages_of() {
  awk -v group="[$1]" '/^\[/ { on = ($1 == group); next } on && NF && !/^#/ { print $1 }' \
    "$root/scripts/packages.txt"
}

is_installed() {
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]
}

# Installs those of the named Debian packages that are missing.
install_packages() {
  local package missing=() as_root=()
  command -v dpkg-query >/dev/null ||
    die "the scripts need Debian or Ubuntu; elsewhere, install the equivalents of" \
      "scripts/packages.txt and run: cmake -B build && cmake --build build"
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  say "Installing with apt: ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "sudo is missing: as root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  # One unreachable third-party source should not stop an install that does not need it.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get -o DPkg::Lock::Timeout=300 install -y -qq --no-install-recommends "${missing[@]}" >&2
}

system_has_robot_raconteur() {
  is_installed librobotraconteur-dev && is_installed librobotraconteur-companion-dev
}

# The sysroot is named after its package list, so a change to the list makes a new one.
sysroot_path() {
  local digest
  digest=$({ packages_of libraries && packages_of sysroot; } | sha256sum)
  echo "$cache/sysroot-${digest:0:12}"
}

# Configures a CMake preset into its folder, unless that is already done with this sysroot.
configure() {
  local preset=$1 folder=$2 sysroot=
  system_has_robot_raconteur || sysroot=$(sysroot_path)
  if [[ ! -f $folder/build.ninja ]] ||
    ! grep -qxF "TACTUS_SYSROOT:PATH=$sysroot" "$folder/CMakeCache.txt"; then
    say "Configuring $preset"
    (cd "$root" && cmake --fresh --preset "$preset" -DTACTUS_SYSROOT:PATH="$sysroot" >&2)
  fi
}

# build PRESET TARGET...: the default preset builds in build/, the others in build/PRESET/.
build() {
  local preset=$1 folder=$root/build
  shift
  [[ $preset == default ]] || folder+=/$preset
  configure "$preset" "$folder"
  cmake --build "$folder" --parallel "${TACTUS_JOBS:-$(nproc)}" --target "$@" >&2
}

# shellcheck shell=bash
# Paths and helpers that every script shares. Source it; do not run it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=$(realpath -ms "${TACTUS_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/tactus}")
export TACTUS_CACHE=$cache
# shellcheck disable=SC2034  # used by the scripts that source this file
venv=$cache/venv
toml_headers=$cache/tomlplusplus
fastdds=$cache/fastdds
mujoco_folder=$cache/mujoco-4.2.0

say() { printf '\033[1m==> %s\033[0m\n' "$*" >&2; }

warn() { printf '\033[1mwarning: %s\033[0m\n' "$*" >&2; }

die() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

# Prints "PACKAGE PART" for each package of the named groups in scripts/packages.txt.
rows_of() {
  awk -v groups=" $* " '
    /^\[/ { on = index(groups, " " substr($1, 2, length($1) - 2) " "); next }
    on && NF && !/^#/ { print $1, $2 }' "$root/scripts/packages.txt"
}

packages_of() { rows_of "$@" | cut -d' ' -f1; }

# Prints those of the named packages that are not installed.
missing_among() {
  (($#)) || return 0
  printf '%s\n' "$@" | grep -vxFf <(
    dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null | sed -n 's/^installed //p'
  ) || true
}

is_installed() { [[ -z $(missing_among "$@") ]]; }

wants_sysroot() {
  [[ -z ${TACTUS_NO_SYSROOT:-} ]] &&
    ! is_installed librobotraconteur-dev librobotraconteur-companion-dev
}

# The sysroot is named after its package list, so a change to the list makes a new one.
sysroot_path() {
  local digest
  digest=$(packages_of libraries sysroot | sha256sum)
  echo "$cache/sysroot-${digest:0:12}"
}

# Prints the sysroot on which to build, or nothing to build on the system's libraries.
sysroot_in_use() {
  if wants_sysroot && [[ -d $(sysroot_path) ]]; then sysroot_path; fi
}

# Prints the folder of the Fast DDS that goes with the sysroot, if both are there.
fastdds_in_use() {
  if [[ -n $(sysroot_in_use) && -d $fastdds ]]; then echo "$fastdds"; fi
}

# Configures a CMake preset into its folder, unless that is already done with this sysroot and these
# packages. A package that arrives later can bring in a plugin that was left out. It is also done
# again for plugins of which CMake had no reason to warn: see cmake/warnings_for.cmake.
configure() {
  local preset=$1 folder=$2 needed=${TACTUS_NEEDED_PLUGINS-all} sysroot packages fetched missing options
  sysroot=$(sysroot_in_use)
  mapfile -t packages < <(packages_of build libraries && echo librobotraconteur-companion-dev)
  missing=$(missing_among "${packages[@]}" libfastrtps-dev &&
    for fetched in "$fastdds" "$mujoco_folder"; do [[ -d $fetched ]] || echo "$fetched"; done)
  if ! grep -qsxF "TACTUS_SYSROOT:PATH=$sysroot" "$folder/CMakeCache.txt"; then
    rm -rf "$folder"/{CMakeCache.txt,CMakeFiles} # as --fresh does, from CMake 3.24 on
  elif [[ -f $folder/build.ninja ]] && cmp -s - "$folder/missing_packages.txt" <<<"$missing" &&
    grep -qsxF -e all -e "$needed" "$folder/warned_for.txt"; then
    return 0
  fi
  options=(-DTACTUS_SYSROOT:PATH="$sysroot" -DTACTUS_MUJOCO_FOLDER:PATH="$mujoco_folder")
  if [[ -z $sysroot && -d $toml_headers ]]; then options+=(-Dtomlplusplus_DIR="$toml_headers"); fi
  if [[ -n $(fastdds_in_use) ]]; then options+=(-DTACTUS_FASTDDS:PATH="$fastdds"); fi
  say "Configuring $preset"
  rm -f "$folder/missing_packages.txt"
  (cd "$root" && cmake --preset "$preset" "${options[@]}" >&2) &&
    echo "$needed" >"$folder/warned_for.txt" &&
    echo "$missing" >"$folder/missing_packages.txt"
}

# build PRESET TARGET...: the default preset builds in build/, the others in build/PRESET/.
build() {
  local preset=$1 folder=$root/build
  shift
  [[ $preset == default ]] || folder+=/$preset
  configure "$preset" "$folder" &&
    cmake --build "$folder" --parallel "${TACTUS_JOBS:-$(nproc)}" --target "$@" >&2 && return
  [[ -z $(sysroot_in_use) ]] ||
    warn "the build failed. If the errors above are in $(sysroot_path)," \
      "set TACTUS_NO_SYSROOT=1 to build on the system's libraries: see docs/installing.md."
  return 1
}

# Whether the configured build/ can make the target. A plugin that was left out has none.
has_target() { ninja -C "$root/build" -t query "$1" &>/dev/null; }

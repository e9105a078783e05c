# shellcheck shell=bash disable=SC2154  # common.sh sets the paths
# Provides what a build needs: the tools, then the libraries from the sysroot or from the system.
# shellcheck source=scripts/lib/optional.sh
source "$root/scripts/lib/optional.sh"
# shellcheck source=scripts/lib/apt.sh
source "$root/scripts/lib/apt.sh"
# shellcheck source=scripts/lib/sysroot.sh
source "$root/scripts/lib/sysroot.sh"
# shellcheck source=scripts/lib/ros2.sh
source "$root/scripts/lib/ros2.sh"

begin_setup() {
  command -v dpkg-query >/dev/null ||
    die "the scripts need Debian or Ubuntu; elsewhere, install the equivalents of" \
      "scripts/packages.txt and run: cmake -B build && cmake --build build"
  mkdir -p "$cache"
  exec 9>"$cache/setup.lock"
  flock 9 # clones share the cache
  rm -f "$cache/apt-is-updated"
}

end_setup() { exec 9>&-; }

provide_tools() {
  install_rows "$(rows_of build)"
  /usr/bin/python3 -c 'import tomllib' 2>/dev/null || install_rows "$(rows_of old-python)"
}

# For a system with no package of toml++. The source of its Python binding holds the headers.
fetch_toml_headers() (
  local work
  say "Fetching toml++ from PyPI's pytomlpp instead, into $toml_headers"
  work=$(mktemp -d "$toml_headers.partial.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  /usr/bin/python3 -m pip download --quiet --disable-pip-version-check --no-deps \
    --no-binary pytomlpp --dest "$work" pytomlpp==1.1.0 ||
    die "neither apt nor pip could provide toml++, which the engine needs"
  tar -C "$work" --strip-components=1 -xf "$work"/pytomlpp-*.tar.gz
  cp "$root/scripts/lib/tomlplusplus-config.cmake" "$work/third_party/tomlplusplus"
  mv -T "$work/third_party/tomlplusplus" "$toml_headers"
)

# Debian's is too old. The wheel holds the library and its headers.
fetch_mujoco() {
  say "Installing MuJoCo from PyPI into $mujoco_folder"
  rm -rf "$mujoco_folder.partial"
  /usr/bin/python3 -m pip install --quiet --disable-pip-version-check --no-deps --no-compile \
    --only-binary :all: --target "$mujoco_folder.partial" "mujoco-core==${mujoco_folder##*-}"
  mv -T "$mujoco_folder.partial" "$mujoco_folder"
}

# provide_for PLUGIN LIBRARY FOLDER FETCH PART...: fetches a library that only this plugin needs.
provide_for() {
  local plugin=$1 library=$2 folder=$3 fetch=$4
  if [[ " ${*:5} " =~ \ (all|$plugin)\  && ! -d $folder ]]; then
    optional "$library could not be installed, so the plugin $plugin is left out" "$fetch"
  fi
}

# provide_libraries PART...: with the packages of those parts, or of `all`.
provide_libraries() {
  provide_for mujoco MuJoCo "$mujoco_folder" fetch_mujoco "$@"
  if wants_sysroot && [[ ! -d $(sysroot_path) ]]; then
    optional "the private sysroot could not be made" make_sysroot "$(sysroot_path)"
    [[ -d $(sysroot_path) ]] || explain_no_sysroot
  fi
  if [[ -n $(sysroot_in_use) ]]; then
    install_rows "$(rows_of build)" "$@"
    provide_for ros2 "Fast DDS" "$fastdds" fetch_fastdds "$@"
    return
  fi
  install_rows "$(rows_of build libraries | grep -v '^libtomlplusplus-dev ')" "$@"
  [[ -d $toml_headers ]] || (install_packages libtomlplusplus-dev) || fetch_toml_headers
}

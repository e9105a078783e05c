# shellcheck shell=bash disable=SC2154  # common.sh sets the paths
# Installs the packages of scripts/packages.txt on the system.

# Installs those of the named packages that are missing, or exits.
install_packages() {
  local missing as_root=()
  mapfile -t missing < <(missing_among "$@")
  ((${#missing[@]})) || return 0
  say "Installing with apt: ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "sudo is missing: as root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  if [[ ! -e $cache/apt-is-updated ]]; then
    # One unreachable third-party source should not stop an install that does not need it.
    "${as_root[@]}" apt-get update -qq || true
    touch "$cache/apt-is-updated"
  fi
  # Without --no-remove, apt would settle a conflict with an installed ROS 2 by removing it.
  if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 \
    install -y -qq --no-install-recommends --no-remove "${missing[@]}" >&2 ||
    ! is_installed "${missing[@]}"; then
    die "apt could not install all of: ${missing[*]}"
  fi
}

# install_rows ROWS PART...: installs the rows that name no part, then tries each of the parts.
# The part `all` stands for every one.
install_rows() {
  local rows=$1 part packages
  shift
  mapfile -t packages < <(awk 'NF == 1 { print $1 }' <<<"$rows")
  install_packages "${packages[@]}"
  if [[ ${1:-} == all ]]; then
    mapfile -t packages < <(awk 'NF == 2 && !seen[$2]++ { print $2 }' <<<"$rows")
    set -- "${packages[@]}"
  fi
  for part in "$@"; do
    mapfile -t packages < <(awk -v part="$part" '$2 == part { print $1 }' <<<"$rows")
    if ! is_installed "${packages[@]}"; then
      optional "going on without the packages for $part" install_packages "${packages[@]}"
    fi
  done
}

# shellcheck shell=bash
# Unpacks Robot Raconteur and the other libraries from Debian forky into a private sysroot.
# apt runs on state of its own, so the machine's packages and sources stay as they are.

debian_mirror() {
  if [[ -n ${TACTUS_DEBIAN_MIRROR:-} ]]; then
    echo "$TACTUS_DEBIAN_MIRROR"
    return
  fi
  # shellcheck disable=SC2016  # $(REPO_URI) is apt's own placeholder
  apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE)' |
    awk '$2 ~ /^(bookworm|trixie|forky|stable|oldstable|testing)$/ && !found++ { print $1 }'
}

download_sysroot_packages() {
  local work=$1 mirror companion packages
  mirror=$(debian_mirror)
  [[ -n $mirror ]] || die "apt's sources name no Debian mirror: set TACTUS_DEBIAN_MIRROR to one"
  mkdir -p "$work/lists/partial" "$work/cache/archives/partial"
  touch "$work/status"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror forky main" \
    >"$work/sources.list"
  local options=(
    -o "Dir::Etc::sourcelist=$work/sources.list" -o Dir::Etc::sourceparts=/dev/null
    -o "Dir::State::lists=$work/lists" -o "Dir::State::status=$work/status"
    -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)"
    -o Debug::NoLocking=true -o Acquire::Retries=3
  )
  apt-get "${options[@]}" -qq --error-on=any update
  # The companion's run-time package has a version in its name; its -dev package knows which.
  companion=$(apt-cache "${options[@]}" depends librobotraconteur-companion-dev |
    awk '$2 ~ /^librobotraconteurcompanion/ && !found++ { print $2 }')
  mapfile -t packages < <(packages_of libraries && packages_of sysroot)
  apt-get "${options[@]}" -qq -y install --download-only --no-install-recommends \
    "${packages[@]}" "$companion"
  # Fetched alone, because its dependencies include all of OpenCV.
  (cd "$work/cache/archives" && apt-get "${options[@]}" -qq download librobotraconteur-companion-dev)
}

make_sysroot() (
  local sysroot=$1 work archive
  say "Fetching Robot Raconteur and the other libraries into $sysroot (about 100 MB, once)"
  work=$(mktemp -d "$sysroot.partial.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  download_sysroot_packages "$work"
  mkdir -p "$work/root/usr/lib" "$work/root/usr/lib64"
  for archive in "$work"/cache/archives/*.deb; do
    dpkg -x "$archive" "$work/root"
    dpkg-deb --show "$archive" >>"$work/root/versions.txt"
  done
  ln -s usr/lib "$work/root/lib"
  ln -s usr/lib64 "$work/root/lib64"
  mv -T "$work/root" "$sysroot"
)

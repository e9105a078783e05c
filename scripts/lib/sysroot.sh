# shellcheck shell=bash disable=SC2154  # common.sh sets the paths
# Unpacks Robot Raconteur and the other libraries from Debian forky into a private sysroot.
# apt runs on state of its own, so the machine's packages and sources stay as they are.

debian_mirror() {
  if [[ -n ${TACTUS_DEBIAN_MIRROR:-} ]]; then
    echo "$TACTUS_DEBIAN_MIRROR"
    return
  fi
  # Other people's sources also call themselves `stable`, or name a Debian release.
  # shellcheck disable=SC2016  # $(REPO_URI) is apt's own placeholder
  apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) $(COMPONENT)' |
    awk '$3 == "main" && ($2 ~ /^(bookworm|trixie|forky)$/ ||
      $2 ~ /^(stable|oldstable|testing)$/ && $1 ~ /debian/) && !found++ { print $1 }'
}

# private_apt WORK MIRROR RELEASE: reads that release's list of packages, and sets the caller's
# `options` to those with which apt uses it. Downloads belong in WORK/cache/archives.
private_apt() {
  local work=$1 mirror=$2 release=$3
  local keyring=${TACTUS_DEBIAN_KEYRING:-/usr/share/keyrings/debian-archive-keyring.gpg}
  mkdir -p "$work/lists/partial" "$work/cache/archives/partial"
  touch "$work/status"
  echo "deb [signed-by=$(realpath -ms "$keyring")] $mirror $release main" >"$work/sources.list"
  options=(
    -o "Dir::Etc::sourcelist=$work/sources.list" -o Dir::Etc::sourceparts=/dev/null
    -o "Dir::State::lists=$work/lists" -o "Dir::State::status=$work/status"
    -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)"
    -o Debug::NoLocking=true -o Acquire::Retries=3
    # apt reads the list of packages once, and fetches no translations of it.
    -o Dir::Cache::pkgcache=pkgcache.bin -o Acquire::Languages=none
  )
  apt-get "${options[@]}" -qq --error-on=any update
}

# Unpacks the downloads into WORK/root, and lists them in its versions.txt.
unpack_downloads() {
  local work=$1 archive package version
  for archive in "$work"/cache/archives/*.deb; do
    # Of the documentation, a package needs only the copyright notices.
    dpkg-deb --fsys-tarfile "$archive" | tar -x -C "$work/root" --exclude './usr/share/doc/*/*/*'
    IFS=_ read -r package version _ <<<"${archive##*/}"
    printf '%s\t%s\n' "$package" "${version//%3a/:}" >>"$work/root/versions.txt"
  done
}

download_sysroot_packages() {
  local work=$1 mirror=$2 companion packages options
  private_apt "$work" "$mirror" forky
  # The companion's run-time package has a version in its name; its -dev package knows which.
  companion=$(apt-cache "${options[@]}" depends librobotraconteur-companion-dev |
    awk '$2 ~ /^librobotraconteurcompanion/ && !found++ { print $2 }')
  mapfile -t packages < <(packages_of libraries sysroot)
  apt-get "${options[@]}" -qq -y install --download-only --no-install-recommends \
    "${packages[@]}" "$companion"
  # Fetched alone, because its dependencies include all of OpenCV.
  (cd "$work/cache/archives" && apt-get "${options[@]}" -qq download librobotraconteur-companion-dev)
}

check_sysroot() {
  local sysroot=$1 folder=$2
  if ! {
    cmake -S "$root/scripts/lib/probe" -B "$folder" -G Ninja -DTACTUS_SYSROOT:PATH="$sysroot" \
      -DCMAKE_TOOLCHAIN_FILE="$root/cmake/sysroot.cmake" &&
      cmake --build "$folder" && "$folder/probe"
  } >"$folder.log" 2>&1; then
    cat "$folder.log"
    die "a small program does not build and run on forky's libraries with this machine's compiler"
  fi
}

explain_no_sysroot() {
  cat >&2 <<'TEXT'
  So the build uses the system's libraries, without the plugins reynard, remote_robot and
  robot_raconteur. To get them, do one of these:
  - Set TACTUS_DEBIAN_MIRROR to the address of a Debian mirror. If apt then lacks a key, set
    TACTUS_DEBIAN_KEYRING to a current copy of debian-archive-keyring.gpg.
  - Install librobotraconteur-dev and librobotraconteur-companion-dev, if your system has them.
TEXT
}

make_sysroot() (
  local sysroot=$1 mirror work
  mirror=$(debian_mirror)
  [[ -n $mirror ]] || die "apt's sources name no Debian mirror"
  [[ -n ${TACTUS_DEBIAN_KEYRING:-} ]] || install_rows "$(rows_of keyring)"
  say "Fetching Robot Raconteur and the other libraries into $sysroot (about 100 MB, once)"
  work=$(mktemp -d "$sysroot.partial.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  download_sysroot_packages "$work" "$mirror"
  # The libraries' packages ask for these, but nothing here runs or links them.
  rm -f "$work"/cache/archives/{python3*,libpython3*,tzdata,debconf,libhwasan0}_*.deb
  mkdir -p "$work/root/usr/lib" "$work/root/usr/lib64"
  unpack_downloads "$work"
  ln -s usr/lib "$work/root/lib"
  ln -s usr/lib64 "$work/root/lib64"
  check_sysroot "$work/root" "$work/probe"
  mv -T "$work/root" "$sysroot"
)

# shellcheck shell=bash disable=SC2154  # common.sh sets the paths
# What the plugin ros2 needs: Fast DDS to build it, and real ROS 2 clients to test it.

fetch_fastdds() (
  local mirror work options packages
  mirror=$(debian_mirror)
  [[ -n $mirror ]] || die "apt's sources name no Debian mirror"
  say "Fetching Fast DDS from Debian 12 into $fastdds (about 12 MB, once)"
  work=$(mktemp -d "$fastdds.partial.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  private_apt "$work" "$mirror" bookworm
  mapfile -t packages < <(packages_of fastdds)
  (cd "$work/cache/archives" && apt-get "${options[@]}" -qq download "${packages[@]}")
  mkdir "$work/root"
  unpack_downloads "$work"
  mv -T "$work/root" "$fastdds"
)

# PyPI lacks two message packages, so ROS's own generators make them from our list of their fields.
build_ros2_messages() (
  local clients=$1 sources=$2 work package python numpy
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  # The wheels' CMake files name the include folders of the machine that built them.
  python=$("$clients/bin/python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
  numpy=$("$clients/bin/python" -c 'import numpy; print(numpy.get_include())')
  sed -i -E "s|/[^\";]*/numpy/_?core/include|$numpy|g; s|/[^\";]*/include/python3\.[0-9]+|$python|g" \
    "$clients"/share/*/cmake/*Export.cmake
  export PATH=$clients/bin:$PATH AMENT_PREFIX_PATH=$clients
  for package in control_msgs tf2_msgs; do
    {
      cmake -S "$sources/$package" -B "$work/$package" -G Ninja -DBUILD_TESTING=OFF \
        -DCMAKE_PREFIX_PATH="$clients" -DCMAKE_INSTALL_PREFIX="$clients" \
        -DPython3_EXECUTABLE="$clients/bin/python" &&
        cmake --build "$work/$package" --parallel "${TACTUS_JOBS:-$(nproc)}" --target install
    } >"$work/log" 2>&1 || { cat "$work/log" && die "the messages of $package could not be built"; }
  done
)

# The wheels change how Python starts, so each release has an environment of its own.
make_ros2_clients() {
  local release=$1 clients=$2 sources=$3 digest=$4
  say "Installing the ROS 2 clients of $release into $clients (about 300 MB, once)"
  rm -rf "$clients"
  /usr/bin/python3 -m venv --without-pip "$clients"
  "$venv/bin/pip" --python "$clients/bin/python" install --quiet --disable-pip-version-check \
    --no-deps --no-compile --require-hashes --requirement "$sources/$release.txt"
  build_ros2_messages "$clients" "$sources"
  echo "$digest" >"$clients/digest"
}

provide_ros2_clients() {
  local sources=$root/tests/plugins/ros2/clients release clients digest
  for release in "$@"; do
    clients=$cache/ros2-$release
    digest=$(cd "$sources" && find "$release.txt" ./*_msgs -type f | LC_ALL=C sort | xargs cat | sha256sum)
    grep -qsxF "$digest" "$clients/digest" ||
      optional "going on without the ROS 2 clients of $release, which the tests of ros2 need" \
        make_ros2_clients "$release" "$clients" "$sources" "$digest"
  done
}

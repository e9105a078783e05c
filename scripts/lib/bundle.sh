# shellcheck shell=bash
# Makes an installed tree independent of the sysroot on which it was built, and of its own place:
#   bin/NAME                  a launcher
#   bin/.loader               the sysroot's loader
#   lib/tactus/loaders/NAME   a link to it, so that `ps` shows the program's name
#   lib/tactus/programs/NAME  the program
#   lib/tactus/runtime/       the libraries
# The loader is in bin/ because /proc/self/exe then names it, and from that folder the engine finds
# its plugins and simulators.

# Prints the libraries that a program or plugin needs, directly or not.
libraries_of() {
  "$1" --list "$2" | sed -n 's/^\t[^/]* => \(.*\) (0x[0-9a-f]*)$/\1/p'
}

bundle_libraries() {
  local tree=$1 loader=$2 beside=$3 libraries=${2%/*} runtime=$1/lib/tactus/runtime
  local file library needed
  mkdir -p "$runtime"
  for file in "$tree"/bin/* "$tree"/lib/tactus/plugins/*.so; do
    needed=$(libraries_of "$loader" "$file")
    while read -r library; do
      [[ ! $library -ef $runtime/${library##*/} ]] || continue # installed with its plugin
      [[ $library == "$libraries"/* || $library == "$beside"/* ]] ||
        die "$file needs $library, which is not in the sysroot"
      [[ -e $runtime/${library##*/} ]] || cp -L "$library" "$runtime"
    done <<<"$needed"
  done
  # Other people's plugins may need these, and the machine's own would not match our C library.
  cp -L "$libraries"/lib{anl,dl,m,pthread,resolv,rt,util}.so.[0-9] "$runtime"

  # The encodings that <tactus/text_file.hpp> reads.
  mkdir "$runtime/gconv"
  cp "$libraries"/gconv/{CP1252,UTF-16,UTF-32}.so "$runtime/gconv"
  grep -E '^(alias|module).*(CP1252|UTF-16|UTF-32)' "$libraries/gconv/gconv-modules" \
    >"$runtime/gconv/gconv-modules"
}

bundle_programs() {
  local tree=$1 loader=$2 private=$1/lib/tactus file name
  mkdir "$private/programs" "$private/loaders"
  for file in "$tree"/bin/*; do
    name=${file##*/}
    mv "$file" "$private/programs"
    install -m 755 "${BASH_SOURCE[0]%/*}/../packaging/launcher.sh" "$file"
    ln -s ../../../bin/.loader "$private/loaders/$name"
  done
  install -m 755 "$loader" "$tree/bin/.loader"
  # RPATH, unlike RUNPATH, also serves the libraries' own needs, and comes before LD_LIBRARY_PATH.
  # shellcheck disable=SC2016  # $ORIGIN is the loader's own placeholder
  patchelf --force-rpath --set-rpath '$ORIGIN/../runtime' "$private"/{programs,plugins}/*
}

# Every package of the sysroot, since some are compiled in from their headers alone.
bundle_notices() {
  local notices=$1/share/tactus/notices sysroot=$2 beside=$3 digest file package
  local -A first_with=()
  mkdir -p "$notices"
  while read -r digest file; do
    package=${file%/copyright}
    package=${package##*/}
    if [[ -v first_with[$digest] ]]; then
      ln -s "${first_with[$digest]}" "$notices/$package"
    else
      first_with[$digest]=$package
      cp "$file" "$notices/$package"
    fi
  done < <(md5sum -- {"$sysroot","$beside"}/usr/share/doc/*/copyright)
  cp -r /usr/share/common-licenses "$notices"
  cat - {"$sysroot","$beside"}/versions.txt >"$notices/README" <<'TEXT'
The libraries in lib/tactus/runtime, and the loader bin/.loader, are unmodified files from Debian.
This folder has the copyright notice of every Debian package that the build drew on, and in
common-licenses the licences to which they refer. Each package's source is in Debian's archive,
under the version given here. The exceptions come from PyPI: libmujoco, whose licences are in the
folder mujoco, and Ruckig, whose licence is the file ruckig.

TEXT
}

# bundle TREE SYSROOT BESIDE: the last is the folder of the packages that the sysroot lacks.
bundle() {
  local loaders=("$2"/usr/lib/*/ld-linux*.so.*)
  bundle_libraries "$1" "${loaders[0]}" "$3"
  bundle_programs "$1" "${loaders[0]}"
  bundle_notices "$1" "$2" "$3"
}

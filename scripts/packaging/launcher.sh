#!/bin/sh
# Runs the program of this name on the libraries that came with it, wherever the folder now is.
# A program can name its loader only by an absolute path, so the loader is run by hand.
self=$(readlink -f -- "$0") || exit
name=${self##*/}
private=${self%/*/*}/lib/tactus
export GCONV_PATH="$private/runtime/gconv"
exec "$private/loaders/$name" "$private/programs/$name" "$@"

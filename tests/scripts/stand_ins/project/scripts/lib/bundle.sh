# shellcheck shell=bash
# The stand-in targets make no programs, so packaging ends here.
bundle() { exit 0; }

# shellcheck shell=bash disable=SC2154  # common.sh sets the paths
# Set-up steps that may fail. A failure is kept, so that later runs neither wait for it again nor
# hide it.

forget_failures() { rm -rf "$cache/failed"; }

has_failures() {
  local logs=("$cache"/failed/*.log)
  [[ -f ${logs[0]} ]]
}

# optional WARNING COMMAND...: runs the command, unless it has failed before with these settings.
# It always succeeds. Never call it as a condition, where bash would ignore `set -e` in the command.
optional() {
  local warning=$1 digest log status
  shift
  digest=$(sha256sum <<<"$* ${TACTUS_DEBIAN_MIRROR:-} ${TACTUS_DEBIAN_KEYRING:-}")
  log=$cache/failed/${digest:0:12}.log
  if [[ ! -f $log ]]; then
    mkdir -p "$cache/failed"
    trap 'exit 130' INT # Ctrl-C is no failure to keep
    set +e
    (set -e && "$@") 2>&1 | tee "$log.partial" >&2
    status=${PIPESTATUS[0]}
    set -e
    trap - INT
    if ((status == 0)); then
      rm "$log.partial"
      return 0
    fi
    mv "$log.partial" "$log"
  fi
  warn "$warning"
  { grep -E '^(error|E): ' "$log" || tail -n 3 "$log"; } | tail -n 5 | sed 's/^/  /' >&2
  echo "  The whole log is $log. To try again, run: scripts/setup retry" >&2
}

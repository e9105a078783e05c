# shellcheck shell=bash
# Bash completion for tactus. The program itself gives the choices, so they suit its version and
# the engine that is running.

_tactus() {
  local line=${COMP_LINE:0:COMP_POINT} program=${1/#\~\//$HOME/} choices choice
  COMPREPLY=()
  choices=$("$program" complete "$line" 2>/dev/null)
  if (($? == 3)); then # a file's name goes here
    compopt -o default 2>/dev/null
    return 0
  fi
  # Bash replaces only what follows an = or a colon, and there is nothing to offer there.
  [[ -n $choices && ${line##* } == "$2" ]] || return 0
  while IFS= read -r choice; do
    printf -v choice %q "$choice"
    COMPREPLY+=("$choice")
  done <<<"$choices"
  if [[ ${COMPREPLY[0]} == *= ]]; then compopt -o nospace 2>/dev/null; fi
  return 0
}

complete -F _tactus tactus

#!/usr/bin/env bash
# Completion of eagl for bash, as `eagl completion bash` prints it.

# Sets `flags` to a line for each argument and flag of a command: its name, what it takes (nothing,
# word, list, file or folder), and the words to offer.
_eagl_flags() {
  case $1 in
    # @FLAGS@
    *) flags=() ;;
  esac
}

# Sets `line` to that of the named flag, and fails if `flags` has none.
_eagl_find() {
  for line in "${flags[@]}"; do
    [[ $line == "$1 "* ]] && return
  done
  return 1
}

# Adds those of the words $2 that begin with $1, each after the prefix $3.
_eagl_add() {
  local word
  for word in $2; do
    [[ $word != "$1"* ]] || COMPREPLY+=("${3-}$word")
  done
}

# Completes $1 as the value that the line $2 describes. Bash itself offers paths if nothing else
# fits. The bash of macOS has no compopt, and so offers files for any value.
_eagl_value() {
  local kind words path
  read -r _ kind words <<<"$2"
  if [[ $kind == list ]]; then
    _eagl_add "${1##*,}" "$words" "${1%"${1##*,}"}"
  else
    _eagl_add "$1" "$words"
  fi

  if [[ $kind == folder ]]; then
    compopt -o dirnames 2>/dev/null
  elif [[ $kind == file ]]; then
    compopt -o default -o filenames 2>/dev/null
    if ((${#COMPREPLY[@]} > 0)); then
      while IFS= read -r path; do COMPREPLY+=("$path"); done < <(compgen -f -- "$1")
    fi
  fi
}

_eagl() {
  local current=$2 command=${COMP_WORDS[1]} first=2 given=0 pending='' flags line i word
  COMPREPLY=()
  compopt +o default 2>/dev/null
  if ((COMP_CWORD == 1)); then
    _eagl_add "$current" '@COMMANDS@'
    [[ $current != -* ]] || _eagl_add "$current" '--help --version'
    return 0
  fi
  if ((COMP_CWORD > 2)) && [[ $command == submit && ${COMP_WORDS[2]} == fit && ! -f fit ]]; then
    command=submit-fit first=3
  fi
  _eagl_flags "$command"

  # Counts the arguments so far, and finds the flag that still waits for its value. Bash makes a
  # word of each = and :, as in `--out=results`, `--set n=50` and `--time 4:00`.
  for ((i = first; i < COMP_CWORD; i++)); do
    word=${COMP_WORDS[i]}
    if [[ $word == [=:] ]]; then
      pending=${pending:-'VALUE word'}
    elif [[ $pending ]]; then
      pending=
    elif [[ $word != -?* ]]; then
      given=$((given + 1))
    elif _eagl_find "$word" && [[ $line != *' nothing' ]]; then
      pending=$line
    fi
  done

  if [[ $pending ]]; then
    _eagl_value "$current" "$pending"
    return 0
  fi
  [[ ${COMP_WORDS[COMP_CWORD]} != [=:] ]] || return 0
  for line in "${flags[@]}"; do
    if [[ $current != -* && $line != -* ]] && ((given-- == 0)); then
      _eagl_value "$current" "$line"
      return 0
    fi
  done
  for line in "${flags[@]}" --help --help-all; do
    [[ $line != -* ]] || _eagl_add "$current" "${line%% *}"
  done
}

complete -o default -F _eagl eagl

#compdef eagl
# Completion of eagl for zsh, as `eagl completion zsh` prints it.

# Each of these completes one kind of value. Its arguments are the words to offer.
_eagl_word() {
  local expl
  if (($#)); then
    _wanted values expl value compadd -- "$@"
  else
    _message -e values value
  fi
}

_eagl_list() {
  compset -P '*,'
  _eagl_word "$@"
}

_eagl_file() {
  _alternative "values:name:($*)" 'files:file:_files'
}

_eagl_folder() {
  local expl
  _wanted directories expl directory _path_files -/
}

_eagl() {
  local command=$words[2]
  local -a flags names=(
    # @COMMANDS@
  )
  if ((CURRENT == 2)); then
    if [[ $PREFIX == -* ]]; then
      _eagl_word --help --version
    else
      _describe command names
    fi
    return
  fi

  shift words
  ((CURRENT--))
  if ((CURRENT > 2)) && [[ $command == submit && $words[2] == fit && ! -f fit ]]; then
    command=submit-fit
    shift words
    ((CURRENT--))
  fi
  case $command in
    # @FLAGS@
  esac
  _arguments $flags '--help[Show the common flags and examples]' '--help-all[Show every flag]'
}

# A folder of $fpath makes this file the body of _eagl. Otherwise it is being read by eval or source.
if [[ $funcstack[1] == _eagl ]]; then
  _eagl "$@"
else
  compdef _eagl eagl
fi

#compdef swamp
# Completes swamp's commands and flags, and the names of models and types. In ~/.zshrc, after compinit:
#   eval "$(swamp completions zsh)"
# Or save it as _swamp in a folder of $fpath.
_swamp() {
  local -a lines suggestions
  local line
  lines=("${(@f)$(command swamp completions suggest -- "${(@)words[2,CURRENT-1]}" "$PREFIX" 2>/dev/null)}")
  case $lines[1] in
    files) compset -P 1 '--*='; _files ;;
    folders) compset -P 1 '--*='; _files -/ ;;
    *)
      for line in "${(@)lines[2,-1]}"; do
        line=${${line//\\/\\\\}//:/\\:}
        suggestions+=("${line/$'\t'/:}")
      done
      _describe swamp suggestions
      ;;
  esac
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then _swamp "$@"; else compdef _swamp swamp; fi

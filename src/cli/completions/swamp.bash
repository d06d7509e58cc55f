# Completes swamp's commands and flags, and the names of models and types. In ~/.bashrc:
#   eval "$(swamp completions bash)"
_swamp() {
  # Bash cuts words at = : and @. The pieces that touch on the line are joined again.
  local line=${COMP_LINE:0:COMP_POINT} words=() piece i touches
  for ((i = 0; i <= COMP_CWORD; i++)); do
    piece=${COMP_WORDS[i]}
    touches=${line%%[[:space:]]*}
    line=${line#"${line%%[![:space:]]*}"}
    if ((i == COMP_CWORD)) && [[ $line ]]; then piece=$line; fi
    if ((i > 0)) && [[ $touches ]]; then words[${#words[@]} - 1]+=$piece; else words+=("$piece"); fi
    line=${line:${#piece}}
  done

  # Only the last piece gets replaced; what stands before it is cut from each suggestion.
  local typed=${words[${#words[@]} - 1]} kind word
  local replaced=${2-$typed}
  local before=${typed%"$replaced"}
  COMPREPLY=()
  {
    read -r kind
    while IFS=$'\t' read -r word _; do
      word=${word#"${before//[\"\']/}"}
      [[ $before == *[\"\'] ]] || printf -v word %q "$word"
      COMPREPLY+=("$word")
    done
  } < <(command swamp completions suggest -- "${words[@]:1}" 2>/dev/null)

  case $kind in
    files) kind=file ;;
    folders) kind=directory ;;
    *) return 0 ;;
  esac
  compopt -o filenames 2>/dev/null
  while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -A "$kind" -- "$replaced")
}
complete -F _swamp swamp

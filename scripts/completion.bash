# Bash completion for lbm-gpu. The options come from its own help, so they are never out of date.
_lbm_gpu() {
  local word=${COMP_WORDS[COMP_CWORD]} commands command=run words=
  commands=$("$1" --help 2>/dev/null | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p')
  ((COMP_CWORD > 1)) && grep -qxF -e "${COMP_WORDS[1]}" <<<"$commands" && command=${COMP_WORDS[1]}
  case ${COMP_WORDS[COMP_CWORD - 1]} in
    --device) words="auto cpu cuda" ;;
    --precision) words="double single half" ;;
    --scaling) words="diffusive acoustic" ;;
    *)
      if [[ $word == -* ]]; then
        words=$("$1" "$command" --help 2>/dev/null | grep -o -e '--[a-z-]*' | sort -u)
      elif ((COMP_CWORD == 1)); then
        words=$commands
      fi
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _lbm_gpu lbm-gpu

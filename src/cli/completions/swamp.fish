# Completes swamp's commands and flags, and the names of models and types. Install it with:
#   swamp completions fish > ~/.config/fish/completions/swamp.fish
function __swamp_suggest
    set -l words (commandline -opc)
    set -l typed (commandline -ct)
    set -l lines (command swamp completions suggest -- $words[2..-1] "$typed" 2>/dev/null)
    set -l path (string replace -r -- '^--[^=]*=' '' "$typed")
    set -l flag (string match -r -- '^--[^=]*=' "$typed")
    switch "$lines[1]"
        case files
            string join \n -- "$flag"(__fish_complete_path "$path")
        case folders
            string join \n -- "$flag"(__fish_complete_directories "$path")
        case '*'
            string join \n -- $lines[2..-1]
    end
end
complete --command swamp --erase
complete --command swamp --no-files --arguments '(__swamp_suggest)'

#!/bin/bash
# Packs the program named, with its manual and shell completions, in target/dist.
set -euo pipefail
cd "$(dirname "$0")/.."

name="$("$1" --version | tr ' ' -)-$(uname -m)-$(uname -s | tr '[:upper:]' '[:lower:]')"
folder=target/dist/$name
rm -rf "$folder"
mkdir -p "$folder"/{completions,gazetteers}
cp -r "$1" README.md LICENSE docs schemas "$folder"
cp gazetteers/README.md "$folder/gazetteers"
"$1" completions bash >"$folder/completions/rubrica.bash"
"$1" completions zsh >"$folder/completions/_rubrica"
"$1" completions fish >"$folder/completions/rubrica.fish"
tar -czf "$folder.tar.gz" -C target/dist "$name"
echo "$folder.tar.gz"

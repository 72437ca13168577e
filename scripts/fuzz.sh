#!/bin/bash
# Fuzzes each target named, or all, for SECONDS_EACH. A finding is left in target/fuzz/TARGET-*.
set -euo pipefail
cd "$(dirname "$0")/.."
[ -x target/peers/bin/cargo-fuzz ] || cargo install --locked --debug cargo-fuzz@0.13.2 --root target/peers
# There is no unsafe code for a sanitizer to look at, and without one the stable compiler will do.
target/peers/bin/cargo-fuzz build --sanitizer none --debug-assertions --codegen-units 16 fuzz
program=target/$(rustc --print host-tuple)/release/fuzz

# The words that the parsers look for, and the elements of the default schema.
mkdir -p target/fuzz
{
    grep -rohE '"[A-Za-z_:.]{2,24}"' crates/{catalog,ocr,relaxng,tei,xml}/src
    grep -ohP 'element \K\w+' schemas/rubrica.rnc | sed 's|.*|"<&/>"\n"<&>a b</&>"\n"<&>a<pb/>Paris</&>"|'
} | sort -u >target/fuzz/words

status=0
[ $# -gt 0 ] || set -- fuzz/cases/*
for name in "${@##*/}"; do
    mkdir -p "target/fuzz/$name"
    TARGET=$name "$program" "target/fuzz/$name" "fuzz/cases/$name" -max_total_time="${SECONDS_EACH:-60}" \
        -dict=target/fuzz/words -max_len=2048 -timeout=10 -artifact_prefix="target/fuzz/$name-" 2>"target/fuzz/$name.log" || status=1
    echo "$name: $(tail -1 "target/fuzz/$name.log")"
done
exit $status

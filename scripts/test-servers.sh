#!/bin/bash
# Runs PostgreSQL and an S3 server on loopback, on the two ports given, until standard input ends.
# Prints their folder once both answer.
set -euo pipefail
rclone=$(realpath "$(dirname "$0")/../target/rclone/bin/rclone")
PATH=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -1):$PATH
# PostgreSQL's user must be able to reach it, and its socket needs a short path.
folder=$(mktemp -d -p /tmp)
cd "$folder"
mkdir -p s3/books

owner=(env)
if [ "$(id -u)" = 0 ]; then
    chown nobody .
    owner=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups)
fi
stop() {
    "${owner[@]}" pg_ctl stop -s -D postgres -m immediate || true
    jobs -p | xargs -r kill
    rm -rf "$folder"
}
trap stop EXIT

# An order of text that is not that of the bytes shows up any query that depends on it.
"${owner[@]}" initdb -D postgres -U rubrica -A trust -E UTF8 --no-sync --locale=C --locale-provider=icu --icu-locale=en >/dev/null
"${owner[@]}" pg_ctl start -s -w -D postgres -l postgres.log -o "-h 127.0.0.1 -p $1 -k $folder -c fsync=off"
"$rclone" serve s3 s3 --addr "127.0.0.1:$2" --auth-key key,secret --config '' --cache-dir cache --log-file s3.log >/dev/null &
until (: <>"/dev/tcp/127.0.0.1/$2") 2>/dev/null; do
    kill -0 $!
    sleep 0.1
done
echo "$folder"
cat >/dev/null

#!/usr/bin/env bash
# Runs korselt as if on file systems that lack something: hard links, a rename that refuses to
# replace, files without a name, locks that let others read, canonical paths, or syncing. Needs strace
# and a C compiler.
#
#   check-file-systems.sh [KORSELT]
set -euo pipefail

here=$(realpath "$(dirname "${BASH_SOURCE[0]}")")
korselt=$(realpath "${1:-$here/../target/release/korselt}")

fail() {
    echo "check-file-systems: $1" >&2
    exit 1
}

for program in "$korselt" strace cc flock; do
    command -v "$program" >/dev/null || fail "$program is missing"
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# With this library no file is nameless, no path has a canonical form, and a locked file can be read
# only through its lock's descriptor, as on an SMB share.
cc -shared -fPIC -o share.so -x c - <<'C'
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

ssize_t read(int fd, void *bytes, size_t count) {
    struct stat file;
    int is_reader = (fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDONLY;
    if (is_reader && fstat(fd, &file) == 0 && S_ISREG(file.st_mode)) {
        if (flock(fd, LOCK_SH | LOCK_NB) != 0) return errno = EACCES, -1;
        flock(fd, LOCK_UN);
    }
    return syscall(SYS_read, fd, bytes, count);
}

char *realpath(const char *path, char *resolved) { return errno = EINVAL, NULL; }

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
    va_end(rest);
    if ((flags & O_TMPFILE) == O_TMPFILE) return errno = EOPNOTSUPP, -1;
    return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}
C
share=(env LD_PRELOAD="$work/share.so")
no_links=(strace -fo /dev/null -e inject=renameat2:error=EINVAL -e 'inject=linkat,?link:error=EPERM')
# OEIS A055553.
expected=carmichael,,1,1000000,43

"${no_links[@]}" "${share[@]}" "$korselt" census 1e6 --dir whole -o counts.csv
[[ $(tail -n 1 counts.csv) == "$expected" ]] || fail "wrong count on a share"

failing_sync() { strace -fo /dev/null -e "inject=fsync,fdatasync:error=$1" "$korselt" "${@:2}"; }
for error in EOPNOTSUPP EINVAL ENOSYS ENOTTY; do
    failing_sync "$error" census 1e6 --dir "$error" -o "$error.csv"
    cmp "$error.csv" counts.csv || fail "wrong count where a sync gives $error"
done
for error in EIO ENOSPC; do
    ! failing_sync "$error" census 1e6 -o lost.csv 2>/dev/null || fail "$error in a sync went unreported"
    [[ ! -e lost.csv ]] || fail "a file appeared after $error"
done

for shard in 1 2 3 4; do
    "${no_links[@]}" "$korselt" census 1e6 --dir split --shard "$shard/4" --quiet &
done
wait
! flock split/units/1-of-4.journal "${share[@]}" "$korselt" merge split 2>merge.log ||
    fail "the merge read a locked journal"
grep -q "shard 1/4 is still running" merge.log || fail "the merge did not name the locked shard"
[[ $("${share[@]}" "$korselt" merge split | tail -n 1) == "$expected" ]] || fail "wrong count from shards"

mkdir keys
"${no_links[@]}" "$korselt" generate --bits 64 -o keys/a
"${no_links[@]}" "${share[@]}" "$korselt" generate --bits 64 -o keys/b
[[ $(stat -c %a keys/a keys/b | xargs) == "600 600" && -s keys/a && -s keys/b ]] ||
    fail "a secret file is empty or not private"
for signal in HUP QUIT ABRT USR1 USR2 ALRM TERM XCPU IO RTMIN; do
    env --default-signal LD_PRELOAD="$work/share.so" "$korselt" rsa --bits 2048 --count 1e6 -o keys/c &
    until compgen -G 'keys/.korselt-*' >/dev/null; do
        kill -0 $! || fail "rsa made no temporary file"
        sleep 0.01
    done
    kill -s "$signal" $!
    ! wait $! 2>/dev/null || fail "SIG$signal did not end rsa"
    [[ $(ls -A keys) == $'a\nb' ]] || fail "SIG$signal left a file behind"
done
echo "check-file-systems: passed"

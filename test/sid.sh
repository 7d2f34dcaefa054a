#!/bin/bash
# Runs the demo and the tests on a fresh Debian sid, first with its own Trilinos and then with
# Trilinos 17, each in a root that is thrown away afterwards:
#   sid.sh [--keep] [--only-17] [CTEST_ARGUMENT...]
# It needs root. --keep leaves the roots in build-sid/ and build-sid-17/, where the next run finds them.
set -euo pipefail
cd "$(dirname "$0")/.."

# shellcheck disable=SC2016  # The field is apt's.
mirror() {
    apt-get update -qq >&2
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

bootstrap() {
    local from proxy=
    from=$(mirror)
    [[ -n $from ]] || { echo "apt's settings name no Debian mirror" >&2; exit 1; }
    eval "$(apt-config shell proxy Acquire::http::Proxy)"
    [[ -z $proxy ]] || export http_proxy=$proxy
    unshare --mount debootstrap --variant=minbase sid "$root" "$from" > /dev/null
    # All else stays sid's, since Open MPI of experimental cannot be installed.
    if [[ $root == *-17 ]]; then
        echo "deb $from experimental main" > "$root/etc/apt/sources.list.d/experimental.list"
        printf '%s\n' 'Package: src:trilinos' 'Pin: version 17.*' 'Pin-Priority: 990' \
            > "$root/etc/apt/preferences.d/trilinos"
    fi
    mkdir -p "$root/project/source"
}

# The root reaches the mirror on this machine's terms: its proxy, and its checks of dates.
copy_settings() {
    cp /etc/hosts "$root/etc/hosts"
    apt-config dump | sed -nE '/^Acquire::(https?::Proxy|Check-)/p' > "$root/etc/apt/apt.conf.d/host"
}

copy_sources() {
    local file
    rm -f "$root/project/source/build/CMakeCache.txt"
    # A kept root may hold files that have since been deleted.
    find "$root/project/source" -path "$root/project/source/build" -prune -o -type f -printf '%P\0' |
        while IFS= read -rd '' file; do [[ -e $file ]] || rm "$root/project/source/$file"; done
    find . -mindepth 1 -maxdepth 1 ! -name 'build*' ! -name .git \
        -exec cp --recursive --update --target-directory "$root/project/source" {} +
    [[ ! -d ../shared ]] || cp -rLf ../shared "$root/project"
}

# The mounts belong to a namespace of their own, and end with it.
# shellcheck disable=SC2016  # The inner shell expands these.
inside() {
    unshare --mount bash -ec '
        for folder in proc dev sys; do mount --rbind "/$folder" "$0/$folder"; done
        exec chroot "$0" env -C /project/source PATH=/usr/sbin:/usr/bin "$@"' "$root" "$@"
}

discard() { rm -rf --one-file-system "$root"; }

keeps=false
roots=(build-sid build-sid-17)
if [[ ${1:-} == --keep ]]; then keeps=true; shift; fi
if [[ ${1:-} == --only-17 ]]; then roots=(build-sid-17); shift; fi
for name in "${roots[@]}"; do
    root=$PWD/$name
    $keeps || { discard; trap discard EXIT; }
    [[ -d $root/project ]] || { discard; bootstrap; }
    copy_settings
    copy_sources
    inside ./run demo
    inside dpkg-query --show trilinos-all-dev
    [[ $name != *-17 ]] || inside dpkg-query --show trilinos-all-dev | grep -qE '\s17\.'
    inside ./run test "$@"
    $keeps || discard
done

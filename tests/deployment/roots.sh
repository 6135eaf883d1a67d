# Shared by the tests that work in a bare Debian root, which source it. They need root.
# shellcheck shell=bash
# shellcheck source=tests/deployment/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

"$root/scripts/setup" roots
# shellcheck disable=SC2034 # The tests use it.
dotnet_folder=$(dirname "$(readlink -f "$(command -v dotnet)")")
# shellcheck disable=SC2034 # Likewise.
nuget_folder=$(dotnet nuget locals global-packages --list | cut -d ' ' -f 2)

# make_root SUITE FOLDER: a bare Debian from this machine's mirror, with this machine's way to the network.
make_root() {
    local mirror
    mirror=$(apt-get indextargets --format "\$(REPO_URI)" 'Identifier: Packages' 'Label: Debian' | head -n 1)
    debootstrap --variant=minbase --include=ca-certificates "$1" "$2" "$mirror" >debootstrap.log || fail "$(tail debootstrap.log)"
    cp -L /etc/resolv.conf /etc/hosts "$2/etc/"
    cp -rL /etc/apt/apt.conf.d "$2/etc/apt/"
}

# copy_checkout FOLDER: the tracked files, as they are now.
copy_checkout() {
    mkdir -p "$1"
    git -C "$root" ls-files -z | tar -C "$root" --null -T - -c | tar -C "$1" -x
}

# Shared by the deployment tests, which source it. Each works in a folder of its own, and stops what it started.
# shellcheck shell=bash
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/common.sh"

work=$(mktemp -d)
cd "$work" || exit
# A test that starts something replaces this.
stop() { :; }
trap 'stop; cd /; rm -rf --one-file-system "$work"' EXIT

eddyhpc() {
    dotnet "$root/build/EddyHpc.dll" "$@"
}

# wait_until SECONDS COMMAND...
wait_until() {
    local deadline=$((SECONDS + $1))
    shift
    until "$@"; do
        ((SECONDS < deadline)) || fail "still not true: $*"
        sleep 0.1
    done
}

# require_same RESULTS REFERENCE TOLERANCE
require_same() {
    "${PYTHON:-/usr/bin/python3}" "$root/tests/deployment/compare.py" "$@"
}

# Writes tube/case.toml, and sets small to the options that make it a job of seconds.
prepare_tube() {
    "$root/scripts/setup" cluster
    "$root/scripts/build"
    eddyhpc example tube >/dev/null
    # shellcheck disable=SC2034 # The tests use it.
    small=(--set mesh.tube.refinement=0.5 transient.steps=200 solver.method=modal)
}

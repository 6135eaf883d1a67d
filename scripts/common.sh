# Shared by the other scripts, which source it.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# A site's own libraries are named here, or in the environment; see docs/cluster.md.
if [[ -f $root/site.env ]]; then
    set -a
    # shellcheck source=/dev/null
    source "$root/site.env"
    set +a
fi

export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1
if ((EUID == 0)); then
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi
if ! command -v dotnet >/dev/null; then
    PATH=$PATH:${DOTNET_ROOT:-$HOME/.dotnet}
fi

fail() {
    echo "error: $*" >&2
    exit 1
}

# Physical cores that this process may use.
core_count() {
    local usable physical
    usable=$(env -u OMP_NUM_THREADS nproc)
    physical=$(lscpu --parse=socket,core 2>/dev/null | grep -v '^#' | sort -u | wc -l)
    echo $((physical > 0 && physical < usable ? physical : usable))
}

# Sets ranks from a leading "-n RANKS", or else to one a core, and options_read to the number of words used.
# shellcheck disable=SC2034 # The caller reads both.
read_ranks() {
    ranks=$(core_count) options_read=0
    if [[ ${1:-} == -n ]]; then
        if [[ ! ${2:-} =~ ^[1-9][0-9]*$ ]]; then
            echo "error: -n takes the number of ranks, as in -n 4; found \"${2:-}\"." >&2
            exit 2
        fi
        ranks=$2 options_read=2
    fi
}

# One host needs only shared memory, and looking for networks would double the start-up time.
use_shared_memory() {
    if [[ -z ${SLURM_JOB_ID:-} ]]; then
        export OMPI_MCA_pml=${OMPI_MCA_pml:-ob1} OMPI_MCA_btl=${OMPI_MCA_btl:-self,vader}
    fi
}

# build_project PROJECT [OPTIONS]: builds quietly, and shows the log only on failure.
build_project() {
    local log
    log=$(dotnet build "$@" --configuration Release --verbosity quiet --disable-build-servers) || fail "$log"
}

# launch RANKS COMMAND...: replaces this shell by mpiexec, with defaults for a job on this host.
launch() {
    local ranks=$1 options=(--quiet --bind-to none)
    shift
    if ((ranks > $(core_count))); then
        options+=(--oversubscribe)
    fi
    use_shared_memory
    exec "${MPIEXEC:-mpiexec}" "${options[@]}" -n "$ranks" "$@"
}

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

# launch RANKS COMMAND...: replaces this shell by mpiexec, with defaults for a job on this host.
launch() {
    local ranks=$1 options=(--quiet --bind-to none)
    shift
    if ((ranks > $(core_count))); then
        options+=(--oversubscribe)
    fi
    # One host needs only shared memory, and looking for networks would double the start-up time.
    if [[ -z ${SLURM_JOB_ID:-} ]]; then
        export OMPI_MCA_pml=${OMPI_MCA_pml:-ob1} OMPI_MCA_btl=${OMPI_MCA_btl:-self,vader}
    fi
    exec "${MPIEXEC:-mpiexec}" "${options[@]}" -n "$ranks" "$@"
}

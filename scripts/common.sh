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

# The physical cores that this process may use. The hardware threads of a core count once.
core_count() {
    local range cpu list siblings=()
    for range in $(sed -n 's/^Cpus_allowed_list:\s*//p' /proc/self/status | tr , ' '); do
        for ((cpu = ${range%-*}; cpu <= ${range#*-}; cpu++)); do
            read -r list 2>/dev/null <"/sys/devices/system/cpu/cpu$cpu/topology/thread_siblings_list" && siblings+=("$list")
        done
    done
    if ((${#siblings[@]} > 0)); then
        printf '%s\n' "${siblings[@]}" | sort -u | wc -l
    else
        env -u OMP_NUM_THREADS nproc
    fi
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

# Lets Open MPI 4 and 5 start more ranks than there are cores. MPICH does so anyway, and knows no option for it.
allow_oversubscription() {
    export OMPI_MCA_rmaps_base_oversubscribe=1
    export PRTE_MCA_rmaps_default_mapping_policy=${PRTE_MCA_rmaps_default_mapping_policy:-:oversubscribe}
}

# launch RANKS COMMAND...: replaces this shell by mpiexec, with defaults for a job on this host.
launch() {
    local ranks=$1
    shift
    if ((ranks > $(core_count))); then
        allow_oversubscription
    fi
    use_shared_memory
    # The filter is detached, so that mpiexec has no children but its ranks.
    exec 2> >("$root/scripts/launcher-messages" <&0 >&2 &)
    wait $!
    exec "${MPIEXEC:-mpiexec}" --bind-to none -n "$ranks" "$@"
}

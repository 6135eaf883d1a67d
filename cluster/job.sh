# Shared by the Slurm scripts, which source it. Submit them from the checkout, or set EDDYHPC_HOME to it.
# shellcheck shell=bash
# shellcheck source=scripts/common.sh
source "${EDDYHPC_HOME:-$SLURM_SUBMIT_DIR}/scripts/common.sh"

[[ -f $root/build/EddyHpc.dll ]] || fail "$root/build/EddyHpc.dll is missing. Run scripts/build before you submit a job."

# Slurm lists each node's tasks like 16(x3),8. Some releases of 23.02 give no total.
tasks=0 most_on_node=0
layout=${SLURM_TASKS_PER_NODE:-$SLURM_NTASKS}
for entry in ${layout//,/ }; do
    [[ $entry =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] || fail "SLURM_TASKS_PER_NODE is \"$layout\", which is no list of counts. Give sbatch --ntasks."
    tasks=$((tasks + BASH_REMATCH[1] * ${BASH_REMATCH[3]:-1}))
    most_on_node=$((BASH_REMATCH[1] > most_on_node ? BASH_REMATCH[1] : most_on_node))
done

# Each task is one rank with its own cores. Slurm tells mpiexec the hosts, and confines the ranks to the job's cores.
export EDDYHPC_THREADS=${SLURM_CPUS_PER_TASK:-1}
binding=${EDDYHPC_BIND:-core}
if ((EDDYHPC_THREADS > 1)); then
    binding=none
elif [[ -z ${EDDYHPC_BIND:-} ]] && ((most_on_node > $(core_count))); then
    # Slurm has counted hardware threads, and mpiexec would refuse to bind two ranks to a core.
    echo "note: $most_on_node ranks share $(core_count) cores, so they are not bound. A core for each is faster." >&2
    binding=none
fi
# shellcheck disable=SC2034 # The scripts that source this file run it.
eddyhpc=("${MPIEXEC:-mpiexec}" --bind-to "$binding" -n "${SLURM_NTASKS:-$tasks}" dotnet "$root/build/EddyHpc.dll")

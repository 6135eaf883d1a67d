# Shared by the Slurm scripts, which source it. Submit them from the checkout, or set EDDYHPC_HOME to it.
# shellcheck shell=bash
# shellcheck source=scripts/common.sh
source "${EDDYHPC_HOME:-$SLURM_SUBMIT_DIR}/scripts/common.sh"

[[ -f $root/build/EddyHpc.dll ]] || fail "$root/build/EddyHpc.dll is missing. Run scripts/build before you submit a job."

# Each task is one rank with its own cores. Slurm tells mpiexec the hosts, and confines the ranks to the job's cores.
export EDDYHPC_THREADS=${SLURM_CPUS_PER_TASK:-1}
# shellcheck disable=SC2034 # The scripts that source this file run it.
eddyhpc=("${MPIEXEC:-mpiexec}" --bind-to "$( ((EDDYHPC_THREADS > 1)) && echo none || echo "${EDDYHPC_BIND:-core}")" -n "$SLURM_NTASKS" dotnet "$root/build/EddyHpc.dll")

#!/usr/bin/env bash
# A grid of 8 x 8 ranks on four nodes. Usage: sbatch cluster/several-nodes.sbatch CASE [run's options]
#SBATCH --job-name=eddyhpc
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=16
#SBATCH --ntasks-per-core=1
#SBATCH --mem=0
#SBATCH --time=24:00:00
set -euo pipefail
# shellcheck source=cluster/job.sh
source "${EDDYHPC_HOME:-$SLURM_SUBMIT_DIR}/cluster/job.sh"

"${eddyhpc[@]}" doctor
exec "${eddyhpc[@]}" run "$@"

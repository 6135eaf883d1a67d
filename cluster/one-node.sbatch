#!/usr/bin/env bash
# The paper's layout, 49 ranks on one node. Usage: sbatch cluster/one-node.sbatch CASE [run's options]
#SBATCH --job-name=eddyhpc
#SBATCH --nodes=1
#SBATCH --ntasks=49
#SBATCH --ntasks-per-core=1
#SBATCH --mem=0
#SBATCH --time=24:00:00
set -euo pipefail
# shellcheck source=cluster/job.sh
source "${EDDYHPC_HOME:-$SLURM_SUBMIT_DIR}/cluster/job.sh"

exec "${eddyhpc[@]}" run "$@"

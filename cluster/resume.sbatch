#!/usr/bin/env bash
# A job that queues itself again when its time is about to run out. Usage: sbatch cluster/resume.sbatch CASE [run's options]
#SBATCH --job-name=eddyhpc
#SBATCH --nodes=1
#SBATCH --ntasks=49
#SBATCH --ntasks-per-core=1
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# shellcheck source=cluster/job.sh
source "${EDDYHPC_HOME:-$SLURM_SUBMIT_DIR}/cluster/job.sh"

# A phase longer than the time limit would otherwise start again for ever.
((${SLURM_RESTART_COUNT:-0} <= ${EDDYHPC_MAX_RESTARTS:-20})) || fail "the job has been restarted $SLURM_RESTART_COUNT times. Give it a longer time limit."

"${eddyhpc[@]}" run --resume "$@" &
launcher=$!

requeue() {
    kill -TERM "$launcher"
    wait "$launcher" || true
    scontrol requeue "$SLURM_JOB_ID"
    exit
}
trap requeue USR1
wait "$launcher"

#!/bin/bash
# A survey as a job array, with no MPI:   sbatch array.sbatch survey.yaml output
# Each task models every eighth shot, and the last to finish writes the files. If any task runs out
# of time or fails, submit the same command again.
#SBATCH --job-name=lithowave
#SBATCH --array=1-8
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --signal=B:TERM@120

# With exec, the signal that comes two minutes before the time limit reaches lithowave.
exec lithowave run "$1" --output "$2" --threads "$SLURM_CPUS_PER_TASK" \
    --shots "$SLURM_ARRAY_TASK_ID-:$SLURM_ARRAY_TASK_COUNT"

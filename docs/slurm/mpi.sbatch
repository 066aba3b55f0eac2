#!/bin/bash
# A survey on MPI, with a rank for each GPU:   sbatch mpi.sbatch survey.yaml output
# It needs a lithowave built with `--features mpi`. The ranks are told to checkpoint and stop two
# minutes before the time limit; submit the same command again to go on.
#SBATCH --job-name=lithowave
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --signal=TERM@120

# `srun --mpi=list` shows what your cluster offers in place of pmix.
srun --mpi=pmix --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    lithowave run "$1" --output "$2" --backend cuda

#!/bin/bash
#SBATCH --job-name=eagl
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@60

# A start for a script of your own. Usage: sbatch plain.sbatch STUDY DIR
# A minute before the time limit it saves and exits with 75. Submitted again, it resumes.

# module load gcc openmpi hdf5

export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix} # for Open MPI; MPICH needs pmi2

srun --cpus-per-task="$SLURM_CPUS_PER_TASK" eagl run "$1" --out "$2" &
pid=$!
trap 'kill -USR1 "$pid"' USR1

# A signal ends `wait` early.
while kill -0 "$pid" 2>/dev/null; do wait "$pid"; done
wait "$pid"

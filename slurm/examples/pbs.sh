#!/bin/bash
#PBS -N eagl
#PBS -l select=1:ncpus=16:mem=16gb
#PBS -l walltime=04:00:00
#PBS -j oe

# A start for one node under PBS Pro. Untested on a real PBS.
# Usage: qsub -v STUDY=paper,OUT=results pbs.sh
# At the time limit PBS sends SIGTERM, and eagl saves and exits with 75. Submitted again, it resumes.

# module load gcc hdf5

cd "$PBS_O_WORKDIR" || exit 2
exec eagl run "$STUDY" --out "$OUT"

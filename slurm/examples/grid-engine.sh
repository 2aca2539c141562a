#!/bin/bash
#$ -N eagl
#$ -S /bin/bash
#$ -cwd
#$ -j y
#$ -pe smp 16
#$ -l s_rt=03:59:00,h_rt=04:00:00
#$ -notify

# A start for one node under Grid Engine. Untested on a real Grid Engine. Sites name their parallel
# environments differently; `qconf -spl` lists them.
# Usage: qsub -v PATH,STUDY=paper,OUT=results grid-engine.sh
# Grid Engine sends SIGUSR1 at s_rt, and SIGUSR2 before it kills the job. On either, eagl saves and
# exits with 75. Submitted again, it resumes.

# module load gcc hdf5

exec eagl run "$STUDY" --out "$OUT"

#!/bin/bash
#BSUB -J eagl
#BSUB -n 16
#BSUB -R "span[hosts=1]"
#BSUB -W 4:00
#BSUB -o eagl-%J.log

# A start for one node under LSF. Untested on a real LSF.
# Usage: STUDY=paper OUT=results bsub <lsf.sh
# At the time limit LSF sends SIGUSR2, and eagl saves and exits with 75. Submitted again, it resumes.

# module load gcc hdf5

exec eagl run "$STUDY" --out "$OUT"

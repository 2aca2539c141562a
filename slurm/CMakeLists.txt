eagl_folder(slurm)
target_link_libraries(eagl_slurm PRIVATE eagl_host fmt::fmt)
eagl_embed(slurm attempt.sh job.sbatch.in merge.sbatch.in)

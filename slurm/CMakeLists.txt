eagl_folder(slurm)

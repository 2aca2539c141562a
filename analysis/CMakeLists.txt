eagl_folder(analysis)
target_link_libraries(eagl_analysis PUBLIC eagl_core eagl_jobs eagl_store fmt::fmt)

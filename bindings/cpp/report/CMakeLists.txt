eagl_folder(report)
target_link_libraries(eagl_report PUBLIC eagl_cpp eagl_analysis)

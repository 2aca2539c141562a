eagl_folder(records)
target_include_directories(eagl_records INTERFACE ${PROJECT_SOURCE_DIR}/include)

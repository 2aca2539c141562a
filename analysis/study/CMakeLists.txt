find_package(Boost REQUIRED)

eagl_folder(study_analysis)
target_include_directories(eagl_study_analysis SYSTEM PRIVATE ${Boost_INCLUDE_DIRS})
target_link_libraries(eagl_study_analysis PUBLIC eagl_analysis eagl_io)

# The library that users link. report/ is a target of its own, since it needs analysis/.
eagl_folder(cpp *.cpp compat/*.cpp)
add_library(eagl::eagl ALIAS eagl_cpp)
set_target_properties(eagl_cpp PROPERTIES EXPORT_NAME eagl)
target_compile_options(eagl_cpp PRIVATE $<TARGET_PROPERTY:eagl_core,COMPILE_OPTIONS>)
target_link_libraries(eagl_cpp PUBLIC eagl_core)

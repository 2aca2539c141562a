# Writes OUTPUT, a C++ file that holds FILES. See eagl_embed in folders.cmake.
set(entries "")
foreach(path IN LISTS FILES)
  get_filename_component(file ${path} NAME)
  file(READ ${path} content)
  string(APPEND entries "      {\"${file}\", R\"embedded(${content})embedded\"},\n")
endforeach()

file(WRITE ${OUTPUT} "#include <map>
#include <string_view>
namespace eagl::${NAME} {
const std::map<std::string_view, std::string_view>& embedded_files() {
  static const std::map<std::string_view, std::string_view> files = {
${entries}  };
  return files;
}
}
")

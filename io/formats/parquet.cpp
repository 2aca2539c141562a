#include "io/formats/parquet.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <map>
#include <memory>

#include "host/host.hpp"
#include "io/formats/isolated.hpp"
#include "io/formats/rds.hpp"

namespace eagl::io {

const std::map<std::string_view, std::string_view>& embedded_files();

DataFrame read_parquet(Bytes& bytes, Opening& opening) {
  constexpr const char* kFormat = "Parquet";

  // Python would otherwise import modules from the working directory.
  constexpr const char* kRunScript =
      "import sys; sys.path[:] = filter(None, sys.path); exec(sys.argv.pop(1))";
  const char* chosen = std::getenv("EAGL_PARQUET_PYTHON");
  const std::string python = chosen != nullptr && *chosen != '\0' ? chosen : "python3";
  const std::string script(embedded_files().at("read_parquet.py"));
  const std::string refusal = fmt::format(
      "{} is a Parquet file. To read it, eagl needs the Python package pyarrow, version 16 or "
      "later, but {} could not be run or does not have it. Install pyarrow with pip, or set "
      "EAGL_PARQUET_PYTHON to a Python that has it",
      opening.source, python);

  const auto file = std::make_shared<Seekable>(bytes, opening);
  const std::string memory = std::to_string(host::available_memory());
  const auto convert = [&](Outlet& outlet) {
    outlet.hand_over({python, "-c", kRunScript, script, file->path(), memory}, refusal);
  };
  Bytes converted(opening.source, run_isolated(convert, file, kFormat, opening));
  return read_rds(converted, opening, kFormat, ColumnType::text);
}

}  // namespace eagl::io

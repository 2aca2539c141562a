// Each line is the argument of a --set on the quick study, which then loads or is bad input.
#include <cstdint>
#include <sstream>
#include <stdexcept>

#include "jobs/job.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const std::string text(reinterpret_cast<const char*>(bytes), size);

  // No argument holds a zero byte. Without slashes, a key that names a file stays in this folder.
  if (text.find_first_of(std::string_view("\0/\\", 3)) != std::string::npos) {
    return 0;
  }
  eagl::jobs::StudyRequest request{.study = "quick"};
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    request.sets.push_back(line);
  }

  try {
    const auto job = eagl::jobs::load_job(request, false);
    job->definitions();
    job->attributes();
    job->cost(0, 0);
  } catch (const std::invalid_argument&) {
    return 0;
  }
  return 0;
}

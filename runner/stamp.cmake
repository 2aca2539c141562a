# Writes OUTPUT, which defines runner/build.hpp's kStamp from VERSION, LIBRARIES and the commit.
set(commit "")
if(EXISTS ${CMAKE_CURRENT_LIST_DIR}/../.git)
  execute_process(COMMAND git --no-optional-locks describe --always --dirty --abbrev=12 --exclude=*
    OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(commit STREQUAL "")
  set(commit unknown)
endif()

file(CONFIGURE OUTPUT ${OUTPUT} @ONLY CONTENT [[
#include "runner/build.hpp"

const eagl::runner::Stamp eagl::runner::kStamp = {"@VERSION@", "@commit@", "@LIBRARIES@"};
]])

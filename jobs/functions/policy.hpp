#pragma once

#include <string>

namespace eagl::jobs {

// What a command may do with the Python and R that a study names.
struct FunctionPolicy {
  enum Use {
    read,     // start no interpreter
    parse,    // have one check the syntax, and run none of the file
    execute,  // only a job that was loaded like this can run
  };

  Use use = read;
  std::string log;         // the file for what functions print; empty for standard error
  std::string input_file;  // for the input of the first call that fails; empty for none

  // The site's interpreters, for a study that names none.
  std::string python;
  std::string rscript;
};

}  // namespace eagl::jobs

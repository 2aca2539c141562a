#pragma once

#include <string>
#include <string_view>
#include <vector>

// What a file of Python or R says, read without running it.
namespace eagl::jobs {

enum class Language { python, r };

// Which parts of a file count towards one of its functions. A function that looks others up by
// computed names, as with globals() or get(), has them all.
enum class Extent {
  file,     // all, but for the functions that nothing leads to from this one
  reached,  // nor comments, nor imports and variables that nothing leads to
};

// Those parts, so that editing one function need not outdate the results of its neighbours. Where
// a statement is not understood, it counts. Stores hold a hash of this text.
std::string text_behind(std::string_view text, Language language, const std::string& function,
                        Extent extent);

// Whether the file could define this name.
bool may_define(std::string_view text, Language language, const std::string& name);

// The relative paths that its `import` statements or calls of source() could read.
std::vector<std::string> files_named(std::string_view text, Language language);

}  // namespace eagl::jobs

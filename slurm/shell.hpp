#pragma once

#include <string>
#include <vector>

namespace eagl::slurm {

// One word that a shell reads as exactly this text.
std::string shell_word(const std::string& text);

// Likewise for several, with spaces between them.
std::string shell_words(const std::vector<std::string>& texts);

}  // namespace eagl::slurm

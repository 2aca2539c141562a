#pragma once

#include <string>
#include <vector>

#include "store/merge.hpp"

// Reading and merging a store that may be damaged, with word of it to the user.
namespace eagl::runner {

// Moves the files to where no run reads them, so that their work counts as not done.
void set_aside(const store::Directory& directory, const std::vector<store::Damage>& damaged);

// Reads the catalog, and sets aside the files whose headers are damaged.
store::Catalog read_sound_catalog(const store::Directory& directory);

// Writes results.h5, unless the stop flag is raised. It sets aside any damage that it finds, and
// then writes nothing. `token` is the caller's claim.
store::Merged::Result merge_catalog(const store::Directory& directory, const std::string& token,
                                    const store::Catalog& catalog);

}  // namespace eagl::runner

#pragma once

#include "io/formats/zip.hpp"

namespace eagl::io {

// The sheet that the options name, or else the first with a table, as text for the text reader.
// Line N is the sheet's row N. It is null if the archive is no workbook.
Bytes::Pull workbook_as_text(const Zip& zip, Opening& opening);

}  // namespace eagl::io

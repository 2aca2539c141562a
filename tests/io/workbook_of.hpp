#pragma once

#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

// A workbook whose parts are the pieces of `text` between form feeds. They are stored with the
// right checksums, which would otherwise keep every mutation from the XML.
inline std::string workbook_of(std::string_view text) {
  const auto number = [](std::size_t value, int bytes) {
    std::string digits;
    for (int k = 0; k < bytes; ++k) {
      digits += static_cast<char>(value >> (8 * k));
    }
    return digits;
  };

  constexpr std::size_t kUsualParts = 6;  // the others are there only if the text has them
  std::string files;
  std::string directory;
  std::size_t count = 0;
  for (const std::string_view name :
       {"xl/_rels/workbook.xml.rels", "xl/workbook.xml", "xl/styles.xml", "xl/strings.xml",
        "xl/1.xml", "xl/2.xml", "_rels/.rels", "xl/_rels/1.xml.rels", "xl/Table.xml"}) {
    const std::string_view part = text.substr(0, text.find('\f'));
    if (text.empty() && count >= kUsualParts) {
      break;
    }
    text.remove_prefix(std::min(part.size() + 1, text.size()));
    const uLong checksum = crc32(0, reinterpret_cast<const Bytef*>(part.data()), part.size());
    const std::string header = number(20, 2) + number(0, 8) + number(checksum, 4) +
                               number(part.size(), 4) + number(part.size(), 4) +
                               number(name.size(), 4);
    directory.append("PK\1\2" + number(20, 2) + header + std::string(10, 0))
        .append(number(files.size(), 4))
        .append(name);
    files.append("PK\3\4" + header).append(name).append(part);
    ++count;
  }
  return files + directory + "PK\5\6" + number(0, 4) + number(count, 2) + number(count, 2) +
         number(directory.size(), 4) + number(files.size(), 4) + number(0, 2);
}

#pragma once

#include <string>
#include <string_view>

#include "io/formats/zip.hpp"

namespace eagl::io {

// Names are without their namespace's prefix.
struct Element {
  std::string_view name;
  const char** attributes;

  // Empty if there is none.
  std::string_view operator[](std::string_view attribute) const;
};

class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  virtual void open(const Element& element) = 0;

  // `text` is what follows the last tag: all that an element without children holds.
  virtual void close(std::string_view /*name*/, std::string_view /*text*/) {}
};

// Streams a part of a workbook through the handler.
void parse_xml(const Zip& zip, const std::string& part, XmlHandler& handler,
               const Opening& opening);

}  // namespace eagl::io

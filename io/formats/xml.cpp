#include "io/formats/xml.hpp"

#ifdef EAGL_HAS_EXPAT

#include <expat.h>
#include <fmt/format.h>

#include <exception>
#include <memory>
#include <new>

namespace eagl::io {
namespace {

std::string_view local_name(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

class XmlParser {
 public:
  XmlParser(const std::string& part, XmlHandler& handler, const Opening& opening)
      : part_(part), handler_(handler), opening_(opening) {
    if (!parser_) {
      throw std::bad_alloc();
    }
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), call<&XmlParser::open, const char*, const char**>,
                          call<&XmlParser::close, const char*>);
    XML_SetCharacterDataHandler(parser_.get(), call<&XmlParser::add_text, const char*, int>);
    XML_SetStartDoctypeDeclHandler(
        parser_.get(), call<&XmlParser::declare, const char*, const char*, const char*, int>);
  }

  void parse(Bytes& bytes) {
    std::string block;
    for (bool more = true; more; block.clear()) {
      more = bytes.append_to(block);
      since_tag_ += block.size();
      const XML_Status status =
          XML_Parse(parser_.get(), block.data(), static_cast<int>(block.size()), more ? 0 : 1);
      if (failure_) {
        std::rethrow_exception(failure_);
      }
      if (status != XML_STATUS_OK) {
        refuse(XML_ErrorString(XML_GetErrorCode(parser_.get())));
      }
      if (since_tag_ > kLongestElement) {
        refuse("an element is too long");
      }
    }
  }

 private:
  // Far above what a spreadsheet writes. They bound the parser's memory and time.
  static constexpr std::size_t kLongestElement = 1 << 22;
  static constexpr int kDeepest = 100;

  // An exception must not pass through C.
  template <auto kMethod, typename... Arguments>
  static void call(void* self, Arguments... arguments) {
    XmlParser& parser = *static_cast<XmlParser*>(self);
    try {
      if (!parser.failure_) {
        (parser.*kMethod)(arguments...);
      }
    } catch (...) {
      parser.failure_ = std::current_exception();
      XML_StopParser(parser.parser_.get(), XML_FALSE);
    }
  }

  void open(const char* name, const char** attributes) {
    if (++depth_ > kDeepest) {
      refuse("elements are nested too deeply");
    }
    since_tag_ = 0;
    text_.clear();
    handler_.open({local_name(name), attributes});
  }

  void close(const char* name) {
    --depth_;
    handler_.close(local_name(name), text_);
    text_.clear();
  }

  void add_text(const char* text, int size) { text_.append(text, size); }

  // It could define entities that expand without bound.
  void declare(const char* /*name*/, const char* /*system*/, const char* /*id*/, int /*subset*/) {
    refuse("it declares a document type");
  }

  [[noreturn]] void refuse(std::string_view problem) const {
    opening_.refuse_broken("workbook", "damaged", fmt::format("{}: {}", part_, problem));
  }

  const std::string& part_;
  XmlHandler& handler_;
  const Opening& opening_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate(nullptr),
                                                                  XML_ParserFree};
  std::exception_ptr failure_;
  std::string text_;
  std::size_t since_tag_ = 0;
  int depth_ = 0;
};

}  // namespace

std::string_view Element::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (local_name(pair[0]) == attribute) {
      return pair[1];
    }
  }
  return {};
}

void parse_xml(const Zip& zip, const std::string& part, XmlHandler& handler,
               const Opening& opening) {
  const std::string found = zip.find_part(part);
  Bytes bytes(opening.source, zip.open(found.empty() ? part : found));
  XmlParser(part, handler, opening).parse(bytes);
}

}  // namespace eagl::io

#endif

#include "io/formats/statistical.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>
#include <map>
#include <memory>
#include <set>

#include "io/formats/dates.hpp"
#include "io/formats/foreign.hpp"
#include "io/formats/isolated.hpp"
#include "io/formats/sas_deleted.hpp"
#include "io/formats/text_cells.hpp"

#ifdef EAGL_HAS_READSTAT
#include <readstat.h>
#endif

namespace eagl::io {
namespace {

const Foreign& foreign_statistical(Kind kind) {
  switch (kind) {
    case Kind::spss:
      return foreign::kSpss;
    case Kind::spss_portable:
      return foreign::kSpssPortable;
    case Kind::stata:
      return foreign::kStata;
    case Kind::sas:
      return foreign::kSas;
    default:
      return foreign::kSasTransport;
  }
}

}  // namespace

#ifdef EAGL_HAS_READSTAT

namespace {

struct Package {
  const char* name;
  readstat_error_t (*parse)(readstat_parser_t*, const char*, void*);
  Clock (*clock)(std::string_view);
};

Package package_of(Kind kind) {
  switch (kind) {
    case Kind::spss:
      return {"SPSS", readstat_parse_sav, spss_clock};
    case Kind::spss_portable:
      return {"SPSS", readstat_parse_por, spss_clock};
    case Kind::stata:
      return {"Stata", readstat_parse_dta, stata_clock};
    case Kind::sas:
      return {"SAS", readstat_parse_sas7bdat, sas_clock};
    default:
      return {"SAS", readstat_parse_xport, sas_clock};
  }
}

std::string_view text_or_empty(const char* text) {
  return text == nullptr ? "" : text;
}

bool is_string(readstat_value_t value) {
  return readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING;
}

// A transport file does not count its cases, but is made of records of 80 bytes. ReadStat would
// take a second data set for more cases of the first.
void check_transport(const Seekable& file, const Opening& opening) {
  constexpr std::size_t kRecord = 80;
  if (file.size() % kRecord != 0) {
    opening.refuse_broken("SAS", "cut short");
  }
  Bytes bytes(file.path());
  std::string block(1024 * kRecord, 0);
  int members = 0;
  while (const std::size_t size = bytes.read(block.data(), block.size())) {
    for (std::size_t at = 0; at < size; at += kRecord) {
      members += std::string_view(block).substr(at).starts_with("HEADER RECORD*******MEMB") ? 1 : 0;
    }
  }
  if (members > 1) {
    refuse_foreign(foreign::kSasLibrary, opening);
  }
}

// Runs in the child.
class CaseWriter {
 public:
  CaseWriter(Kind kind, const Seekable& file, const Opening& opening, Outlet& outlet)
      : package_(package_of(kind)), file_(file), opening_(opening), outlet_(outlet) {
    for (const std::string& word : opening.options.missing) {
      const double code = parse_number(word, {}).value_or(0);
      if (std::abs(code) < std::numeric_limits<float>::max()) {
        single_codes_[static_cast<float>(code)] = code;
      }
    }
  }

  void write() {
    const std::unique_ptr<readstat_parser_t, void (*)(readstat_parser_t*)> parser(
        readstat_parser_init(), readstat_parser_free);
    if (const std::string& encoding = opening_.options.format.encoding; !encoding.empty()) {
      readstat_set_file_character_encoding(parser.get(), encoding.c_str());
    }

    // Stata's labels follow its cases, so they take a pass of their own. A table of numbers needs
    // them only for covariates and for `na`, and can be read although they are damaged.
    const ReadOptions& options = opening_.options;
    if (opening_.wants_labels || !options.text.empty() || !options.missing.empty()) {
      readstat_set_value_label_handler(
          parser.get(), call<&CaseWriter::add_label, const char*, readstat_value_t, const char*>);
      if (opening_.wants_labels) {
        parse(*parser);
      } else if (package_.parse(parser.get(), file_.path().c_str(), this) != READSTAT_OK) {
        outlet_.note("some of the file's value labels cannot be read");
      }
      readstat_set_value_label_handler(parser.get(), nullptr);
    }
    readstat_set_fweight_handler(parser.get(), call<&CaseWriter::add_weight, readstat_variable_t*>);
    readstat_set_metadata_handler(parser.get(), call<&CaseWriter::start, readstat_metadata_t*>);
    readstat_set_variable_handler(
        parser.get(), call<&CaseWriter::add_variable, int, readstat_variable_t*, const char*>);
    readstat_set_value_handler(
        parser.get(), call<&CaseWriter::add_value, int, readstat_variable_t*, readstat_value_t>);
    parse(*parser);

    if (column_ != 0 || cases_ < declared_cases_) {
      throw std::runtime_error(fmt::format("the file ends within case {}", cases_ + 1));
    }
    if (cases_ == 0) {
      opening_.refuse("the file has no cases");
    }
    note_columns("values that the file declares as missing were treated as missing in ",
                 &Variable::has_declared);
    note_columns("used the numeric codes, and not the value labels, of ", &Variable::has_codes);
  }

 private:
  struct Variable {
    std::string name;
    std::string labels;  // the name of their set
    Clock clock = Clock::none;
    bool has_declared = false;
    bool has_codes = false;
    std::set<double> declared_codes;  // whose labels have been sent
  };

  // An exception must not pass through C.
  template <auto kMethod, typename... Arguments>
  static int call(Arguments... arguments, void* self) {
    CaseWriter& writer = *static_cast<CaseWriter*>(self);
    try {
      (writer.*kMethod)(arguments...);
      return READSTAT_HANDLER_OK;
    } catch (...) {
      writer.failure_ = std::current_exception();
      return READSTAT_HANDLER_ABORT;
    }
  }

  void parse(readstat_parser_t& parser) {
    const readstat_error_t error = package_.parse(&parser, file_.path().c_str(), this);
    if (failure_) {
      std::rethrow_exception(failure_);
    }
    if (error == READSTAT_ERROR_CONVERT_BAD_STRING || error == READSTAT_ERROR_CONVERT ||
        error == READSTAT_ERROR_UNSUPPORTED_CHARSET) {
      const std::string& given = opening_.options.format.encoding;
      opening_.refuse(
          fmt::format("its text cannot be read {}{}",
                      given.empty() ? "in the encoding that it declares" : "as " + given,
                      advice(opening_.options.spelling, {{"encoding", "LATIN1"}},
                             "or another encoding; otherwise the file may be damaged")));
    }
    if (error != READSTAT_OK) {
      throw std::runtime_error(readstat_error_message(error));
    }
  }

  void start(readstat_metadata_t* metadata) { declared_cases_ = readstat_get_row_count(metadata); }

  void add_label(const char* set, readstat_value_t value, const char* label) {
    if (!is_string(value) && !std::isnan(readstat_double_value(value))) {
      labels_[{std::string(text_or_empty(set)), readstat_double_value(value)}] =
          text_or_empty(label);
    }
  }

  void add_variable(int /*index*/, readstat_variable_t* variable, const char* labels) {
    variables_.push_back(
        {.name = std::string(text_or_empty(readstat_variable_get_name(variable))),
         .labels = std::string(text_or_empty(labels)),
         .clock = package_.clock(text_or_empty(readstat_variable_get_format(variable)))});
  }

  void add_weight(readstat_variable_t* variable) {
    outlet_.declare_type(std::string(text_or_empty(readstat_variable_get_name(variable))),
                         ColumnType::weight);
  }

  void add_value(int /*row*/, readstat_variable_t* variable, readstat_value_t value) {
    if (cases_ == 0 && column_ == 0) {
      for (const Variable& each : variables_) {
        append_text_cell(line_, each.name, true);
        line_ += &each == &variables_.back() ? '\n' : '\t';
      }
    }
    if (column_ >= variables_.size() || readstat_variable_get_index(variable) != column_) {
      throw std::runtime_error("a value belongs to no variable");
    }

    Variable& own = variables_[column_];
    if (readstat_value_is_missing(value, variable) != 0) {
      own.has_declared = own.has_declared || readstat_value_is_system_missing(value) == 0;
      line_ += opening_.wants_labels ? "" : "NA";
    } else if (is_string(value)) {
      append_text_cell(line_, text_or_empty(readstat_string_value(value)), true);
    } else {
      add_number(own, value);
    }

    column_ = (column_ + 1) % variables_.size();
    line_ += column_ == 0 ? '\n' : '\t';
    if (column_ == 0) {
      ++cases_;
      written_ += static_cast<double>(line_.size());
      opening_.check_expansion(package_.name, written_, static_cast<double>(file_.size()));
      outlet_.write(line_.data(), line_.size());
      line_.clear();
    }
  }

  void add_number(Variable& variable, readstat_value_t value) {
    double number = readstat_double_value(value);
    if (std::isnan(number)) {
      line_ += "NA";
      return;
    }
    // In 32 bits a code such as -99.99 is another number than the one that the options give.
    if (readstat_value_type(value) == READSTAT_TYPE_FLOAT) {
      const auto code = single_codes_.find(readstat_float_value(value));
      number = code == single_codes_.end() ? number : code->second;
    }

    const auto label = labels_.empty() || variable.labels.empty()
                           ? labels_.end()
                           : labels_.find({variable.labels, number});
    if (label != labels_.end() && variable.declared_codes.insert(number).second) {
      outlet_.declare_label(variable.name, number, label->second);
    }
    const std::string date = date_text(number, variable.clock);
    if (label != labels_.end() && opening_.wants_labels) {
      append_text_cell(line_, label->second, true);
    } else if (!date.empty()) {
      line_ += date;
    } else {
      append_number_cell(line_, number);
      // SAS names every format here, and keeps the labels in another file.
      variable.has_codes = !variable.labels.empty() && package_.clock != sas_clock;
    }
  }

  void note_columns(const std::string& start, bool Variable::*trait) const {
    std::vector<std::string> names;
    for (const Variable& variable : variables_) {
      if (variable.*trait) {
        names.push_back(variable.name);
      }
    }
    if (!names.empty()) {
      outlet_.note(start + list_names(names));
    }
  }

  Package package_;
  const Seekable& file_;
  const Opening& opening_;
  Outlet& outlet_;
  std::exception_ptr failure_;
  std::map<float, double> single_codes_;
  std::map<std::pair<std::string, double>, std::string> labels_;
  std::vector<Variable> variables_;
  std::int64_t declared_cases_ = -1;
  std::int64_t cases_ = 0;
  std::size_t column_ = 0;
  std::string line_;
  double written_ = 0;
};

}  // namespace

Bytes::Pull statistical_file_as_text(Kind kind, Bytes& bytes, Opening& opening) {
  opening.refuse_layout_options(foreign_statistical(kind).name);
  auto file = std::make_shared<Seekable>(bytes, opening);
  if (kind == Kind::sas_transport) {
    check_transport(*file, opening);
  } else if (kind == Kind::sas) {
    file = without_deleted_rows(file, opening);
  }
  Bytes::Pull pull =
      run_isolated([&](Outlet& outlet) { CaseWriter(kind, *file, opening, outlet).write(); }, file,
                   package_of(kind).name, opening);

  Format& format = opening.options.format;
  declare_text_cells(format, '.');
  format.skip = 0;
  format.header = opening.wants_labels ? format.header : true;
  return pull;
}

#else

Bytes::Pull statistical_file_as_text(Kind kind, Bytes& /*bytes*/, Opening& opening) {
  refuse_without("ReadStat", foreign_statistical(kind), opening);
}

#endif

}  // namespace eagl::io

#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "analysis/results.hpp"

namespace eagl::analysis {

// An empty list keeps everything. The name of a model or a method also stands for every value that
// it sweeps, and eagl[gamma=0.5] for all those with that γ.
struct Filter {
  std::vector<std::string> models;
  std::vector<std::string> methods;
  std::vector<std::string> selectors;
  std::vector<std::int64_t> n;
  std::vector<std::int64_t> p;

  bool operator==(const Filter&) const = default;

  bool keeps(const Setting& setting) const;
  bool keeps(const Setting& setting, const std::string& method, const std::string& selector) const;
};

// Throws std::invalid_argument for a name that the results lack, suggesting the nearest.
void validate(const Filter& filter, const Results& results);

// The methods that are set side by side: those of one setting under one selector, and those of that
// setting which select nothing.
struct Block {
  Setting setting;
  std::string selector;
  std::vector<const Series*> series;

  // Null if the block lacks it.
  const Series* find(const std::string& method) const;
};

// By selector and then by setting, as in the paper.
std::vector<Block> blocks_of(const Results& results, const Filter& filter = {});

std::vector<std::string> selectors_in(const std::vector<Block>& blocks);
std::vector<std::string> methods_in(const std::vector<Block>& blocks);

// The selector of a series may differ from that of its blocks.
std::vector<Block> with_selector(std::vector<Block> blocks, const std::string& selector);

// Such as "Model 1, CV".
std::string label_of(const Results& results, const Block& block);

// What a replication is called in this kind of study.
std::string replication_noun(const Results& results);

// A name such as eagl[alpha=0.3][gamma=0.5], taken apart.
struct NameParts {
  std::string base;
  std::vector<std::pair<std::string, std::string>> options;

  // Empty if the name lacks that option.
  std::string value(const std::string& option) const;
  std::string name() const;
};

NameParts parts_of(const std::string& name);

// If the whole text is a number, which may be infinite.
std::optional<double> number_in(const std::string& text);

// The last option of a method's name, if its value is a number.
struct Swept {
  std::string method;
  std::string option;
  double value = 0;
};

std::optional<Swept> swept(const std::string& name);

// The place of `value`, which is appended if it is new.
template <typename Value>
std::size_t place_in(std::vector<Value>& values, const Value& value) {
  const auto found = std::find(values.begin(), values.end(), value);
  if (found != values.end()) {
    return found - values.begin();
  }
  values.push_back(value);
  return values.size() - 1;
}

}  // namespace eagl::analysis

#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "analysis/results.hpp"

namespace eagl::analysis {

// An empty list keeps everything. A method's name also stands for every value that it sweeps.
struct Filter {
  std::vector<std::string> models;
  std::vector<std::string> methods;
  std::vector<std::string> selectors;

  bool keeps(const std::string& model, const std::string& method,
             const std::string& selector) const;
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

// The parts of a name such as eagl[alpha=0.3]. Of several swept options, the last is taken.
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

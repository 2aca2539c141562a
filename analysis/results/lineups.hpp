#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/results/results.hpp"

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
// setting which select nothing or have a selector of their own. Where all have their own, and these
// differ, the lineup's is kOwnSelectors.
inline constexpr const char* kOwnSelectors = "own";

struct Lineup {
  Setting setting;
  std::string selector;
  std::vector<const Series*> series;

  // Null if the lineup lacks it.
  const Series* find(const std::string& method) const;
};

// By selector and then by setting, as in the paper.
std::vector<Lineup> lineups_of(const Results& results, const Filter& filter = {});

std::vector<std::string> selectors_in(const std::vector<Lineup>& lineups);
std::vector<std::string> methods_in(const std::vector<Lineup>& lineups);

// Each once, though one that selects nothing stands in several lineups.
std::vector<const Series*> series_in(const std::vector<Lineup>& lineups);

// The selector of a series may differ from that of its lineups.
std::vector<Lineup> with_selector(std::vector<Lineup> lineups, const std::string& selector);

// Keeps the settings and selectors of these lineups, with any method.
Filter filter_of(const std::vector<Lineup>& lineups);

// Such as "Model 1, CV".
std::string label_of(const Results& results, const Lineup& lineup);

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

}  // namespace eagl::analysis

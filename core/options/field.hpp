#pragma once

// Binds a declaration to a field of any of the types that options have.

#include <algorithm>

#include "core/options/option.hpp"

namespace eagl {

// Booleans, numbers, text, and enums by their words.
template <class T>
struct Field {
  static constexpr OptionType kType = std::is_same_v<T, bool>       ? OptionType::boolean
                                      : std::is_integral_v<T>       ? OptionType::integer
                                      : std::is_floating_point_v<T> ? OptionType::number
                                                                    : OptionType::text;
  using Held = std::conditional_t<kType == OptionType::integer, std::int64_t,
                                  std::conditional_t<kType == OptionType::text, std::string, T>>;

  static FieldValue read(const Option& option, const T& field) {
    if constexpr (std::is_enum_v<T>) {
      return std::string(option.choices.at(static_cast<std::size_t>(field)));
    } else {
      return Held(field);
    }
  }

  static T from(const Option& option, const FieldValue& value) {
    if constexpr (std::is_enum_v<T>) {
      const auto& words = option.choices;
      return static_cast<T>(std::find(words.begin(), words.end(), std::get<Held>(value)) -
                            words.begin());
    } else {
      return static_cast<T>(std::get<Held>(value));
    }
  }
};

template <class T>
struct Field<std::optional<T>> {
  static constexpr OptionType kType = Field<T>::kType;

  static FieldValue read(const Option& option, const std::optional<T>& field) {
    return field ? Field<T>::read(option, *field) : FieldValue();
  }

  static T from(const Option& option, const FieldValue& value) {
    return Field<T>::from(option, value);
  }
};

// An empty list is no value.
template <class T>
struct Field<std::vector<T>> {
  using Held = typename Field<T>::Held;
  static constexpr OptionType kType =
      std::is_floating_point_v<T> ? OptionType::numbers : OptionType::texts;

  static FieldValue read(const Option& option, const std::vector<T>& field) {
    std::vector<Held> items(field.size());
    std::transform(field.begin(), field.end(), items.begin(),
                   [&](const T& item) { return std::get<Held>(Field<T>::read(option, item)); });
    return items.empty() ? FieldValue() : FieldValue(std::move(items));
  }

  static std::vector<T> from(const Option& option, const FieldValue& value) {
    const auto& items = std::get<std::vector<Held>>(value);
    std::vector<T> field(items.size());
    std::transform(items.begin(), items.end(), field.begin(),
                   [&](const Held& item) { return Field<T>::from(option, item); });
    return field;
  }
};

template <>
struct Field<Weights> {
  static constexpr OptionType kType = OptionType::matrix;

  static FieldValue read(const Option& /*option*/, const Weights& field) {
    return field ? FieldValue(field) : FieldValue();
  }

  static Weights from(const Option& /*option*/, const FieldValue& value) {
    return std::get<Weights>(value);
  }
};

template <class Owner, class T, T Owner::*kMember>
BoundOption<Owner> bind_option(std::string_view field, Option declared) {
  BoundOption<Owner> bound{std::move(declared)};
  bound.name = bound.name.empty() ? field : bound.name;
  bound.type = Field<T>::kType;
  bound.read = [](const Option& option, const Owner& owner) {
    return Field<T>::read(option, owner.*kMember);
  };
  bound.write = [](const Option& option, const FieldValue& value, Owner& owner) {
    owner.*kMember = Field<T>::from(option, value);
  };
  bound.fallback = bound.get(Owner());
  return bound;
}

}  // namespace eagl

// A row of a table of BoundOption<Owner>, where `Owner` is in scope.
// NOLINTNEXTLINE(bugprone-macro-parentheses): its arguments are a type and a name
#define EAGL_OPTION_ROW(type, name, fallback, ...) \
  bind_option<Owner, type, &Owner::name>(#name, {__VA_ARGS__}),

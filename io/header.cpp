#include "io/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_set>

#include "io/labels.hpp"

namespace eagl::io {
namespace {

using Head = std::deque<Row>;

// The table's shape, as the lower half of the head shows it.
struct Body {
  const ScalePoints& points;
  std::size_t width = 0;
  std::vector<std::size_t> numeric;  // the columns that hold numbers
  bool fractions = false;            // whether most of those are not whole
};

// What a row has in the body's numeric columns.
struct Content {
  std::size_t numbers = 0;
  std::size_t words = 0;
};

Body describe_body(Rows& rows, Notation notation) {
  const Head& head = rows.head();
  std::size_t top = head.size() / 2;
  while (top + 1 < head.size() && head[top].line < rows.body_line()) {
    ++top;
  }

  Body body{rows.points()};
  std::map<std::size_t, int> widths = {{0, 0}};
  for (std::size_t i = top; i < head.size(); ++i) {
    widths[head[i].size()] += head[i].comment ? 0 : 1;
  }
  for (const auto& [width, count] : widths) {
    body.width = count >= widths[body.width] ? width : body.width;
  }

  std::int64_t fractions = 0;
  for (std::size_t j = 0; j < body.width; ++j) {
    Content content;
    for (std::size_t i = top; i < head.size(); ++i) {
      if (body.points.is_value(head[i][j])) {
        const double value = parse_number(head[i][j], notation).value_or(0);
        fractions += value != std::floor(value) ? 1 : -1;
        ++content.numbers;
      } else if (!is_missing(head[i][j])) {
        ++content.words;
      }
    }
    if (content.numbers > 0 && content.numbers >= content.words) {
      body.numeric.push_back(j);
    }
  }
  body.fractions = fractions > 0;
  return body;
}

Content content_of(const Row& row, const Body& body) {
  Content content;
  for (const std::size_t j : body.numeric) {
    if (j >= row.size()) {
      break;
    }
    if (body.points.is_value(row[j])) {
      ++content.numbers;
    } else if (!is_missing(row[j])) {
      ++content.words;
    }
  }
  return content;
}

// How much a row looks like the names of the columns: its distinct cells, or 0 if it cannot be, as
// with the JSON that Qualtrics puts below the names.
std::size_t header_score(const Row& row, const Body& body) {
  const Content content = content_of(row, body);
  if (content.words == 0 || content.words < content.numbers || row.filled_size() > body.width ||
      row[0].starts_with("{\"")) {
    return 0;
  }

  std::unordered_set<std::string_view> distinct;
  std::size_t filled = 0;
  for (std::size_t j = 0; j < row.size(); ++j) {
    filled += row[j].empty() ? 0 : 1;
    if (!row[j].empty() && !is_number(row[j])) {
      distinct.insert(row[j]);
    }
  }
  return 2 * filled > body.numeric.size() || filled + 1 == body.width ? distinct.size() : 0;
}

// Of the rows above `end`. Group names and units have fewer distinct cells than names do. In a tie
// the upper row wins, unless it may be a title: one set off by an empty row, or split at blanks.
std::optional<std::size_t> best_header(const Head& head, std::size_t end, const Body& body,
                                       char separator) {
  std::optional<std::size_t> best;
  std::size_t best_score = 0;
  for (std::size_t i = 0; i < end; ++i) {
    const std::size_t score = header_score(head[i], body);
    const bool below_title = best && (separator == ' ' || head[*best].comment || head[i].gap > 0);
    if (score > best_score || (score > 0 && score + 1 >= best_score && below_title)) {
      best = i;
      best_score = score;
    }
  }
  return best;
}

// Whether a row of numbers names the columns, as pandas' 0, 1, 2, ... or years do.
bool numbers_are_names(const Rows& rows, const Head& head, std::size_t index, const Body& body,
                       Notation notation, const ReadOptions& options) {
  const Row& row = head[index];
  if (index + 1 == head.size()) {
    return false;
  }
  const std::string_view below = head[index + 1][0];
  const bool labelled = body.numeric.front() > 0;
  if (row.size() + 1 == body.width && (labelled || below == "1")) {
    return true;
  }
  if (row[0].empty() && (labelled || below == "0" || below == "1") && row.size() > 1) {
    NumberRun cells;
    for (std::size_t j = 1; j < row.filled_size(); ++j) {
      cells.add(parse_number(row[j], notation));
    }
    const bool blank_diagonal = options.any_diagonal && row[1] == below && !cells.counts();
    return labelled || (head.back()[0] != below && !blank_diagonal);
  }
  const bool marked = row[0].starts_with('#') && !below.starts_with('#') && !is_missing(row[0]) &&
                      !row[0].ends_with('!') && !row[0].ends_with('?');
  if (marked || names_rows(row[0]) || (labelled && is_date(below) && !is_date(row[0]))) {
    return true;
  }
  if (options.square || body.numeric.size() < 2) {
    return false;
  }

  NumberRun sequence;
  for (const std::size_t j : body.numeric) {
    sequence.add(parse_number(row[j], notation));
  }
  const bool several = sequence.size >= 3;
  if (sequence.counts() && ((several && body.fractions) || sequence.size >= 8)) {
    return true;
  }
  if ((sequence.counts() && (body.fractions || sequence.size >= 5)) ||
      (several && sequence.whole && sequence.rising && body.fractions)) {
    rows.refuse(row.line,
                "these whole numbers are ambiguous: they may name the columns or be data" +
                    advice(options.spelling, {{"header", "yes"}, {"header", "no"}}));
  }
  return false;
}

// Places in the head.
struct Start {
  std::optional<std::size_t> header;
  std::size_t data = 0;
};

Start locate(Rows& rows, const Body& body, Notation notation, const ReadOptions& options) {
  const Head& head = rows.head();
  const Format& format = options.format;
  if (body.numeric.empty() || (format.skip && format.header)) {
    return format.header.value_or(true) ? Start{0, 1} : Start{};
  }

  std::size_t solid = 0;  // the first row that is mostly numbers
  while (solid < head.size() && (head[solid].comment || 2 * content_of(head[solid], body).numbers <=
                                                            body.numeric.size())) {
    ++solid;
  }
  std::size_t start = solid;
  while (start > 0 && !head[start - 1].comment && content_of(head[start - 1], body).words == 0 &&
         (content_of(head[start - 1], body).numbers > 0 || head[start - 1].size() == body.width)) {
    --start;
  }
  if (format.header == false) {
    return {std::nullopt, format.skip ? 0 : start};
  }

  const std::size_t end = format.skip ? std::min<std::size_t>(solid, 1) : solid;
  if (const auto best = best_header(head, end, body, rows.separator())) {
    return {best, *best + 1};
  }
  if (solid < head.size() &&
      (format.header == true || numbers_are_names(rows, head, solid, body, notation, options))) {
    return {solid, solid + 1};
  }

  // Several words right above the numbers are a header that does not fit them, not a title.
  if (start > 0 && !head[start - 1].comment && content_of(head[start - 1], body).words > 1 &&
      (rows.separator() != ' ' || head[start - 1].size() > body.width)) {
    return {start - 1, start};
  }
  return {std::nullopt, format.skip ? 0 : start};
}

std::vector<std::string> names_in(const Row& header, const Head& data, const Body& body) {
  std::size_t width = !data.empty() && data[0].size() == header.size() ? header.size() : body.width;
  const auto unused = [&](const Row& row) { return row[width - 1].empty(); };
  while (width > header.filled_size() && std::ranges::all_of(data, unused)) {
    --width;
  }

  // R's write.table gives the row names no cell in the header.
  std::vector<std::string> names(header.size() + 1 == width ? 1 : 0);
  const std::size_t cells = std::max(header.filled_size(), std::min(header.size(), width));
  for (std::size_t j = 0; j < cells; ++j) {
    names.push_back(to_label(header[j]));
  }
  return names;
}

// Those right below the header, such as units or the wording of questions.
std::vector<Row> take_rows_without_numbers(Head& head, const Row& names, const Body& body,
                                           const ReadOptions& options) {
  std::vector<Row> taken;
  while (head.size() > 1 && body.numeric.size() > 1) {
    const Content content = content_of(head[0], body);
    if (content.numbers > 0 || head[0].annotation ||
        (content.words == 0 &&
         (!options.square || (options.any_diagonal && names.has(head[0][0])))) ||
        std::ranges::count(options.text, head[0][0]) +
                std::ranges::count(options.ignore, head[0][0]) >
            0) {
      break;
    }
    taken.push_back(std::move(head[0]));
    head.pop_front();
  }
  return taken;
}

// A header may take two rows, as in a survey's export. The upper one has a question above the first
// of its items and is empty above the others, and the lower one has the items. Whichever row was
// taken for the header, these complete its names from the other, and return whether any changed.

bool add_names_from_above(std::vector<std::string>& names, const Row& upper, const Row& lower) {
  std::size_t words = 0;
  for (std::size_t j = 0; j < upper.size(); ++j) {
    words += upper[j].empty() || is_number(upper[j]) || is_date(upper[j]) ? 0 : 1;
  }
  if (words < 2) {
    return false;  // it is a title
  }

  const std::vector<std::string> before = names;
  for (std::size_t j = 0; j < names.size(); ++j) {
    // SurveyMonkey writes these below a question that has no items.
    const bool unnamed =
        lower[j].empty() || lower[j] == "Response" || lower[j] == "Open-Ended Response";
    const bool corner = j == 0 && !lower[1].empty() && !names_rows(upper[0]);
    if (unnamed && !corner && !upper[j].empty()) {
      names[j] = to_label(upper[j]);
    }
  }
  return names != before;
}

bool add_names_from_below(std::vector<std::string>& names, const Row& upper, const Row& lower) {
  constexpr std::size_t kLongestQuestion = 200;  // it may be repeated for every column
  std::map<std::string_view, int> uses;
  for (std::size_t j = 0; j < lower.size(); ++j) {
    ++uses[lower[j]];
  }

  const std::vector<std::string> before = names;
  const auto continues = [&](std::size_t j) { return upper[j].empty() && !lower[j].empty(); };
  std::string question;
  for (std::size_t j = 0; j < names.size(); ++j) {
    question = upper[j].empty() ? question : cut_short(to_label(upper[j]), kLongestQuestion);
    if (!question.empty() && !lower[j].empty() && (continues(j) || continues(j + 1))) {
      names[j] = (uses[lower[j]] == 1 ? "" : question + ' ') + to_label(lower[j]);
    }
  }
  return names != before;
}

bool may_share_header(const Row& upper, const Row& lower, std::size_t names) {
  return upper.size() == lower.size() && names <= lower.size() && lower.gap == 0 &&
         !upper.comment && !lower.comment;
}

}  // namespace

Header take_header(Rows& rows, Notation notation, std::vector<std::string>& notes) {
  const ReadOptions& options = rows.options();
  Head& head = rows.head();
  const Body body = describe_body(rows, notation);
  const auto [place, start] = locate(rows, body, notation, options);
  const Row names = place ? head[*place] : Row();
  const Row above = place.value_or(0) > 0 && !options.square ? head[*place - 1] : Row();
  const Row top = head[0];
  head.erase(head.begin(), head.begin() + static_cast<std::ptrdiff_t>(start));
  const std::vector<Row> below =
      place ? take_rows_without_numbers(head, names, body, options) : std::vector<Row>();

  Header header{place ? names_in(names, head, body) : std::vector<std::string>(body.width),
                names.line};
  const std::size_t width = header.names.size();
  const bool from_above = above.size() > 0 && may_share_header(above, names, width) &&
                          add_names_from_above(header.names, above, names);
  const bool from_below = !from_above && !below.empty() && !options.square &&
                          may_share_header(names, below[0], width) &&
                          add_names_from_below(header.names, names, below[0]);

  if (const std::size_t titles = place.value_or(start) - (from_above ? 1 : 0); titles > 0) {
    notes.push_back(fmt::format("skipped {} above the table, from {} on line {}",
                                titles == 1 ? "1 row" : fmt::format("{} rows", titles),
                                quote(top[0]), top.line));
  }
  if (from_above || from_below) {
    notes.push_back(fmt::format("took the columns' names from the two rows that start on line {}",
                                from_above ? above.line : names.line));
  }
  if (const Content content = content_of(names, body); content.words == 0 && content.numbers > 0) {
    notes.push_back(fmt::format("took the numbers on line {} for the columns' names", names.line));
  }
  for (std::size_t k = from_below ? 1 : 0; k < below.size(); ++k) {
    notes.push_back(
        fmt::format("skipped line {}, below the header: it has no numbers", below[k].line));
  }
  return header;
}

}  // namespace eagl::io

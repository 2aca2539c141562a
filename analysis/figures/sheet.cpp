#include "analysis/figures/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "analysis/results/lists.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

using Row = std::vector<SheetCell>;

constexpr std::size_t kMostColumns = 11;
constexpr std::size_t kMostLatexRows = 42;

std::string whole(const SheetCell& cell) {
  return cell.text + (cell.detail.empty() ? "" : " " + cell.detail);
}

void write_text(std::ostream& out, const Sheet& sheet) {
  const auto show = [](const SheetCell& cell) {
    return (cell.best ? "*" : "") + escape_terminal(whole(cell));
  };
  std::vector<std::vector<std::string>> lines = {mapped(sheet.header, show)};
  for (const Row& row : sheet.rows) {
    lines.push_back(mapped(row, show));
  }

  std::vector<std::size_t> widths(sheet.header.size());
  for (const auto& line : lines) {
    for (std::size_t k = 0; k < line.size(); ++k) {
      widths[k] = std::max(widths[k], length_of(line[k]));
    }
  }

  out << escape_terminal(sheet.title) << '\n';
  for (auto& line : lines) {
    for (std::size_t k = 0; k < line.size(); ++k) {
      line[k].insert(k < sheet.left_columns ? line[k].size() : 0, widths[k] - length_of(line[k]),
                     ' ');
    }
    const std::string text = joined(line, "  ");
    out << text.substr(0, text.find_last_not_of(' ') + 1) << '\n';
  }
}

void write_markdown(std::ostream& out, const Sheet& sheet) {
  const auto write_row = [&](const Row& row) {
    const auto show = [](const SheetCell& cell) {
      const std::string text = escape_markdown(whole(cell));
      return cell.best ? "**" + text + "**" : text;
    };
    out << "| " << joined(mapped(row, show), " | ") << " |\n";
  };

  out << "### " << escape_markdown(sheet.title) << "\n\n";
  write_row(sheet.header);
  for (std::size_t k = 0; k < sheet.header.size(); ++k) {
    out << (k < sheet.left_columns ? "|:--" : "|--:");
  }
  out << "|\n";
  std::ranges::for_each(sheet.rows, write_row);
}

// In a number, a hyphen that starts a word is a minus sign.
std::string with_minus_signs(const std::string& latex) {
  std::string out;
  for (std::size_t k = 0; k < latex.size(); ++k) {
    const bool minus = latex[k] == '-' && (k == 0 || latex[k - 1] == ' ' || latex[k - 1] == '(') &&
                       std::isdigit(static_cast<unsigned char>(latex[k + 1])) != 0;
    out += minus ? "$-$" : std::string(1, latex[k]);
  }
  return out;
}

bool starts_group(const Row& row) {
  return !row.front().text.empty();
}

// A float cannot break across pages, so a long grouped sheet is cut, between groups if it can be.
std::vector<Sheet> latex_pages(const Sheet& sheet) {
  if (!sheet.grouped || sheet.rows.size() <= kMostLatexRows) {
    return {sheet};
  }
  std::vector<Sheet> pages;
  for (std::size_t first = 0, end = 0; first < sheet.rows.size(); first = end) {
    const std::size_t most = std::min(first + kMostLatexRows, sheet.rows.size());
    end = most;
    while (end > first && end < sheet.rows.size() && !starts_group(sheet.rows[end])) {
      --end;
    }
    end = end == first ? most : end;

    Sheet& page = pages.emplace_back(Sheet{sheet.title + (first > 0 ? ", continued" : ""),
                                           sheet.header,
                                           {sheet.rows.begin() + first, sheet.rows.begin() + end},
                                           sheet.legend,
                                           sheet.left_columns,
                                           true});
    for (std::size_t k = 0; k < sheet.left_columns; ++k) {
      for (std::size_t above = first; above > 0 && page.rows.front()[k].text.empty();) {
        page.rows.front()[k] = sheet.rows[--above][k];
      }
    }
  }
  return pages;
}

void write_latex(std::ostream& out, const Sheet& sheet, const std::vector<std::string>& warnings) {
  const auto write_row = [&](const Row& row) {
    const auto show = [](const SheetCell& cell) {
      const std::string text =
          cell.latex.empty() ? with_minus_signs(escape_latex(whole(cell))) : cell.latex;
      return cell.best ? "\\textbf{" + text + "}" : text;
    };
    out << "    " << joined(mapped(row, show), " & ") << " \\\\\n";
  };

  std::vector<std::string> caption = {sheet.title + ".", sheet.legend};
  caption.insert(caption.end(), warnings.begin(), warnings.end());
  out << "\\begin{table}[htbp]\n  \\centering\\small\n"
      << "  \\caption{" << escape_latex(joined(caption, " ")) << "}\\medskip\n"
      << "  \\providecommand{\\resizebox}[3]{#3}\n"
      << "  \\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n"
      << "  \\begin{tabular}{" << std::string(sheet.left_columns, 'l')
      << std::string(sheet.header.size() - sheet.left_columns, 'r') << "}\n    \\toprule\n";
  write_row(sheet.header);
  out << "    \\midrule\n";
  for (std::size_t k = 0; k < sheet.rows.size(); ++k) {
    const bool spaced = sheet.grouped && k > 0 && starts_group(sheet.rows[k]) &&
                        (!starts_group(sheet.rows[k - 1]) ||
                         (k + 1 < sheet.rows.size() && !starts_group(sheet.rows[k + 1])));
    out << (spaced ? "    \\addlinespace[2pt]\n" : "");
    write_row(sheet.rows[k]);
  }
  out << "    \\bottomrule\n  \\end{tabular}}\n\\end{table}\n";
}

std::string html_row(const Row& row, std::size_t left_columns, bool is_header) {
  std::string html = "<tr>";
  for (std::size_t k = 0; k < row.size(); ++k) {
    const SheetCell& cell = row[k];
    const std::string classes = std::string(k < left_columns ? "left " : "") +
                                (cell.text.size() > 40 ? "prose " : "") + (cell.best ? "best" : "");
    html += fmt::format("<{0}{1}>{2}{3}</{0}>", is_header || k == 0 ? "th" : "td",
                        classes.empty() ? "" : " class=\"" + classes + "\"", escape_xml(cell.text),
                        cell.detail.empty() ? "" : " <span>" + escape_xml(cell.detail) + "</span>");
  }
  return html + "</tr>\n";
}

}  // namespace

void Sheet::add_columns(const std::vector<std::string>& titles) {
  for (const std::string& text : titles) {
    header.push_back({text});
  }
}

Sheet turned(Sheet sheet) {
  std::vector<Row> columns(sheet.header.size());
  for (std::size_t k = 0; k < columns.size(); ++k) {
    columns[k].push_back(sheet.header[k]);
    for (const Row& row : sheet.rows) {
      columns[k].push_back(row[k]);
    }
  }
  sheet.header = columns.front();
  sheet.rows.assign(columns.begin() + 1, columns.end());
  return sheet;
}

Sheet upright(Sheet sheet) {
  if (sheet.header.size() <= std::max(kMostColumns, sheet.rows.size() + 1)) {
    return sheet;
  }
  return turned(std::move(sheet));
}

void write_sheets(std::ostream& out, const std::vector<Sheet>& sheets,
                  const std::vector<std::string>& warnings, const std::string& format,
                  const std::function<Strings(const Sheet&)>& own_warnings) {
  if (format == "latex") {
    out << "% Needs \\usepackage{booktabs}. With graphicx too, wide tables shrink to fit.\n";
    for (const std::string& warning : warnings) {
      out << "% " << escape_terminal(warning) << '\n';
    }
    for (const Sheet& sheet : sheets) {
      for (const Sheet& page : latex_pages(sheet)) {
        write_latex(out << '\n', page, own_warnings ? own_warnings(sheet) : warnings);
      }
    }
    return;
  }

  const bool markdown = format == "markdown";
  const auto escape = markdown ? escape_markdown : escape_terminal;
  if (!warnings.empty()) {
    out << (markdown ? "**Warning.** " : "Warning: ") << escape(joined(warnings, " ")) << "\n\n";
  }
  for (std::size_t k = 0; k < sheets.size(); ++k) {
    (markdown ? write_markdown : write_text)(out, sheets[k]);

    const bool last = k + 1 == sheets.size();
    if (!sheets[k].legend.empty() && (last || sheets[k + 1].legend != sheets[k].legend)) {
      out << '\n' << escape(sheets[k].legend) << '\n';
    }
    out << (last ? "" : "\n");
  }
}

std::string to_html(const Sheet& sheet) {
  std::string html = fmt::format(
      "<div class=\"sheet\"><p class=\"title\">{0}</p><div class=\"scroll\" tabindex=\"0\">"
      "<table aria-label=\"{0}\"><thead>{1}</thead><tbody>\n",
      escape_xml(sheet.title), html_row(sheet.header, sheet.left_columns, true));
  for (const Row& row : sheet.rows) {
    html += html_row(row, sheet.left_columns, false);
  }
  html += "</tbody></table></div>";
  if (!sheet.legend.empty()) {
    html += "<p class=\"note\">" + escape_xml(sheet.legend) + "</p>";
  }
  return html + "</div>\n";
}

}  // namespace eagl::analysis

#include "analysis/figures/page.hpp"

#include <fmt/format.h>

#include "analysis/figures/svg.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {

const std::map<std::string_view, std::string_view>& embedded_files();

namespace {

constexpr std::int64_t kMostFailures = 30;
constexpr std::size_t kMostFolds = 14;

std::string folded(const std::string& title, const std::string& html) {
  return fmt::format("<details><summary>{}</summary>{}</details>\n", escape_xml(title), html);
}

// A long list of them is folded in its turn.
template <typename Part>
std::string all_folded(const std::vector<Part>& parts, std::string_view noun) {
  std::string html;
  for (const Part& part : parts) {
    html += folded(part.title, to_html(part));
  }
  return parts.size() > kMostFolds ? folded(counted(std::ssize(parts), noun), html) : html;
}

std::string content_of(const Section& section) {
  std::string html = section.controls;
  for (const Figure& figure : section.figures) {
    html += to_html(figure);
  }
  for (const Sheet& sheet : section.sheets) {
    html += &sheet == &section.sheets.front() ? "<div class=\"sheets\">" : "";
    html += to_html(sheet);
    html += &sheet == &section.sheets.back() ? "</div>" : "";
  }
  html += all_folded(section.folded_figures, "figure") + all_folded(section.folded_sheets, "table");
  if (!html.empty() && !section.note.empty()) {
    html += "<p class=\"note\">" + escape_xml(section.note) + "</p>";
  }
  return html;
}

std::string failures_html(const Results& results) {
  const std::int64_t count = results.reader().rows("failures");
  const Frame failures = results.read("failures", 0, std::min(count, kMostFailures));
  Sheet sheet{.header = {{"setting"}, {"method"}, {"replication"}, {"reason"}}, .left_columns = 4};
  sheet.title =
      count > kMostFailures ? fmt::format("The first {} failures", kMostFailures) : "Failures";
  for (std::size_t k = 0; k < failures.size(); ++k) {
    sheet.rows.push_back({{results.label(setting_of(failures, k))},
                          {failures.text("method")[k]},
                          {std::to_string(failures.integers("replication")[k])},
                          {failures.text("reason")[k]}});
  }
  return sheet.rows.empty() ? "" : folded("What failed, and why", to_html(sheet));
}

std::string state_html(const Results& results) {
  std::string html;
  for (const StoredNote& note : results.cautions()) {
    html += fmt::format("<p><b>Caution</b> [{}] {}{}</p>", escape_xml(note.code),
                        escape_xml(note.text), note.text.ends_with('.') ? "" : ".");
  }
  if (const std::vector<std::string> warnings = results.warnings(); !warnings.empty()) {
    html += fmt::format("<p><b>Warning.</b> {}</p>{}", escape_xml(joined(warnings, " ")),
                        failures_html(results));
  }
  const std::string uncertified = escape_xml(results.uncertified());
  if (!html.empty()) {
    html += uncertified.empty() ? "" : "<p>" + uncertified + "</p>";
    return R"(<div class="state warning">)" + html + "</div>";
  }
  if (!uncertified.empty()) {
    return fmt::format(
        R"(<div class="state"><p>The run is complete, and nothing failed. {}</p></div>)",
        uncertified);
  }
  const char* state = results.kind() != Kind::fit
                          ? "The run is complete. Nothing failed, and every estimate converged."
                      : results.reader().has("posterior/index")
                          ? "The chains passed the convergence diagnostics. Unlike an optimiser, a "
                            "sampler cannot prove that it has converged."
                          : "The fit converged.";
  return fmt::format(R"(<div class="state"><p>{}</p></div>)", state);
}

std::string provenance_html(const Results& results) {
  std::string html;
  for (const char* name :
       {"version", "commit", "libraries", "packages", "hosts", "started", "finished"}) {
    if (const std::string value = results.attribute(name); !value.empty()) {
      html += fmt::format("<dt>{}</dt><dd>{}</dd>\n", capitalized(name), escape_lines(value));
    }
  }
  const Frame notes = results.read("notes");
  if (notes.size() > 0) {
    html += "<dt>Data</dt><dd>" + escape_lines(joined(notes.text("text"), "\n")) + "</dd>\n";
  }
  return html;
}

}  // namespace

std::string fill(std::string_view file, const std::map<std::string_view, std::string>& values) {
  std::string_view rest = embedded_files().at(file);
  std::string text;
  for (std::size_t open = rest.find("{{"); open != std::string_view::npos; open = rest.find("{{")) {
    const std::size_t close = rest.find("}}", open);
    text.append(rest.substr(0, open)).append(values.at(rest.substr(open + 2, close - open - 2)));
    rest.remove_prefix(close + 2);
  }
  return text.append(rest);
}

std::string to_html(const Page& page, const Results& results) {
  std::string findings;
  for (const StoredNote& note : results.notes("result_notes", "remark")) {
    if (note.code == "untested") {
      findings += "<li>" + escape_xml(capitalized(note.text)) + ".</li>\n";
    }
  }
  for (const std::string& finding : page.findings) {
    findings += "<li>" + escape_xml(finding) + "</li>\n";
  }

  std::string links;
  std::string sections;
  for (const Section& section : page.sections) {
    if (const std::string content = content_of(section); !content.empty()) {
      const std::string id = figure_name("section " + section.title);
      links += fmt::format("<a href=\"#{}\">{}</a>\n", id, section.title);
      sections +=
          fmt::format("<section id=\"{}\"><h2>{}</h2>\n{}</section>\n", id, section.title, content);
    }
  }

  return fill("report.html", {{"subject", escape_xml(page.subject)},
                              {"style", fill("report.css")},
                              {"headline", escape_xml(page.headline)},
                              {"state", state_html(results)},
                              {"opening", content_of({.figures = page.opening})},
                              {"findings", findings},
                              {"evidence", content_of({.sheets = page.evidence})},
                              {"links", links},
                              {"sections", sections},
                              {"study", escape_lines(results.attribute("study"))},
                              {"provenance", provenance_html(results)},
                              {"script", results.kind() == Kind::fit ? fill("network.js") : ""}});
}

}  // namespace eagl::analysis

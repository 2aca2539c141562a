#include "analysis/figures/svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr std::string_view kFont = "Helvetica, Arial, sans-serif";
constexpr double kPageWidth = 1180;
constexpr double kMargin = 12;

std::string inline_svg(const Panel& panel) {
  return fmt::format(
      R"(<svg class="{0}" width="{1:.0f}" height="{2:.0f}" viewBox="0 0 {1:.0f} {2:.0f}" )"
      R"(role="img" aria-label="{3}">{4}</svg>)"
      "\n",
      panel.css_class, panel.width, panel.height, escape_xml(panel.description), panel.body);
}

// Sets panels in rows beneath what the page holds, which grows to hold them.
void flow(Panel& page, const std::vector<Panel>& panels, double width, Point gap) {
  Point at{0, page.height};
  for (const Panel& panel : panels) {
    if (at.x > 0 && (panel.starts_row || at.x + panel.width > width)) {
      at = {0, page.height};
    }
    page.body +=
        fmt::format("<g transform=\"translate({:.0f} {:.0f})\">{}</g>\n", at.x, at.y, panel.body);
    page.width = std::max(page.width, at.x + panel.width);
    page.height = std::max(page.height, at.y + panel.height + gap.y);
    at.x += panel.width + gap.x;
  }
}

void paragraph(Panel& page, const std::string& text, const Lettering& lettering) {
  const auto fits = [&](const auto& line) {
    return text_width(line, lettering.size) <= page.width;
  };
  for (const std::string& line : wrap(text, fits)) {
    page.height += 1.4 * lettering.size;
    page.text({0, page.height - 4}, line, lettering);
  }
}

}  // namespace

Pen pen(std::size_t index) {
  static constexpr std::array<std::string_view, kColours> kPalette = {
      "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222"};
  static constexpr std::array<std::string_view, 4> kDashes = {"", "6 3", "2 2", "8 2 2 2"};
  const std::size_t round = index / kColours % kDashes.size();
  return {kPalette[index % kColours], 1.6, kDashes[round], static_cast<Shape>(round)};
}

double text_width(std::string_view text, double size) {
  const auto among = [](std::string_view letters, char letter) {
    return letters.find(letter) != std::string_view::npos;
  };
  double ems = 0;
  for (const unsigned char byte : text) {
    if (byte >= 0x80) {  // the first byte of a character counts: Greek is narrower than Chinese
      ems += byte >= 0xe3 ? 1.05 : byte >= 0xc0 ? 0.7 : 0;
    } else if (among(" !'(),-./:;I[]fijlrt|", byte)) {
      ems += 0.33;
    } else if (among("%@MWmw", byte)) {
      ems += 0.92;
    } else {
      ems += byte >= 'A' && byte <= 'Z' ? 0.73 : 0.59;
    }
  }
  return size * ems;
}

void Panel::line(std::span<const Point> points, const Pen& pen) {
  std::string path;
  char command = 'M';
  for (const Point& point : points) {
    const bool finite = std::isfinite(point.x) && std::isfinite(point.y);
    if (finite) {
      path += fmt::format("{}{:.1f} {:.1f}", command, point.x, point.y);
    }
    command = finite ? 'L' : 'M';
  }
  if (!path.empty()) {
    body += fmt::format(R"(<path d="{}" fill="none" stroke="{}" stroke-width="{:.2g}"{}/>)", path,
                        pen.colour, pen.width,
                        pen.dash.empty() ? "" : fmt::format(R"( stroke-dasharray="{}")", pen.dash));
  }
}

void Panel::line(Point from, Point to, const Pen& pen) {
  line(std::array{from, to}, pen);
}

void Panel::box(Point corner, Point size, std::string_view fill, std::string_view stroke) {
  body += fmt::format(
      R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}" stroke="{}"/>)",
      corner.x, corner.y, size.x, size.y, fill, stroke);
}

void Panel::marker(Point centre, double radius, const Pen& pen, std::string_view tooltip) {
  const auto [x, y] = centre;
  if (!std::isfinite(x) || !std::isfinite(y)) {
    return;
  }

  const double r = radius * (pen.shape == Shape::square ? 0.9 : 1.3);
  std::string outline;
  switch (pen.shape) {
    case Shape::circle:
      outline = fmt::format(R"(circle cx="{:.1f}" cy="{:.1f}" r="{:.1f}")", x, y, radius);
      break;
    case Shape::square:
      outline = fmt::format(R"(path d="M{0:.1f} {1:.1f}h{2:.1f}v{2:.1f}h-{2:.1f}z")", x - r, y - r,
                            2 * r);
      break;
    case Shape::triangle:
      outline = fmt::format(R"(path d="M{:.1f} {:.1f}l{:.1f} {:.1f}h-{:.1f}z")", x, y - r, r,
                            1.7 * r, 2 * r);
      break;
    case Shape::diamond:
      outline = fmt::format(
          R"(path d="M{0:.1f} {1:.1f}l{2:.1f} {2:.1f} -{2:.1f} {2:.1f} -{2:.1f} -{2:.1f}z")", x,
          y - r, r);
      break;
  }
  const std::string end = tooltip.empty()
                              ? "/>"
                              : fmt::format("><title>{}</title></{}>", escape_xml(tooltip),
                                            outline.substr(0, outline.find(' ')));
  body += fmt::format(R"(<{} fill="{}"{})", outline, pen.colour, end);
}

void Panel::text(Point at, std::string_view text, const Lettering& lettering) {
  body += fmt::format(
      R"(<text x="{:.1f}" y="{:.1f}" font-size="{:.3g}" fill="{}" text-anchor="{}" {}>{}</text>)",
      at.x, at.y, lettering.size, lettering.colour, lettering.anchor, lettering.attributes,
      escape_xml(text));
}

void Panel::title(std::string_view text) {
  // Its end tells the panels of a sweep apart, so a long title shrinks before it is cut.
  constexpr double kSmallest = 9;
  const double size = std::clamp(width / (1.04 * text_width(text, 1)), kSmallest, 13.0);
  const std::size_t room =
      size > kSmallest ? text.size() : static_cast<std::size_t>(width / (0.6 * kSmallest));
  this->text({0, 14}, shortened(text, room), {.size = size, .attributes = R"(font-weight="bold")"});
}

Panel key(std::string_view label, const Pen& pen, Swatch swatch) {
  const std::string text = shortened(label, 60);
  const double indent = swatch == Swatch::none ? 0 : swatch == Swatch::marker ? 17 : 30;
  Panel panel{indent + text_width(text, 12) + 4, 18, text};
  if (swatch == Swatch::line || swatch == Swatch::both) {
    panel.line({0, 9}, {24, 9}, pen);
  }
  if (swatch == Swatch::marker || swatch == Swatch::both) {
    panel.marker({indent / 2 - 2, 9}, 4, pen);
  }
  panel.text({indent, 13}, text);
  return panel;
}

std::string figure_name(std::string_view words) {
  std::string name;
  for (const unsigned char letter : words) {
    if (std::isalnum(letter) != 0) {
      name += static_cast<char>(std::tolower(letter));
    } else if (!name.empty() && !name.ends_with('-')) {
      name += '-';
    }
  }
  return name.substr(0, name.find_last_not_of('-') + 1);
}

std::string to_html(const Figure& figure) {
  std::string html = fmt::format(R"(<figure id="{}"><p class="title">{}</p><div class="legend">)",
                                 figure.name, escape_xml(figure.title));
  for (const Panel& panel : figure.legend) {
    html += panel.starts_row ? "<hr>" : "";
    html += inline_svg(panel);
  }
  html += fmt::format(R"(</div><div class="panels{}">)", figure.panels.size() < 3 ? " few" : "");
  for (const Panel& panel : figure.panels) {
    html += inline_svg(panel);
  }
  return html + fmt::format("</div><figcaption>{} <code>{}</code></figcaption></figure>\n",
                            escape_xml(figure.caption), figure.name);
}

Panel compose(const Figure& figure, const std::vector<std::string>& warnings) {
  // Four panels that are too wide for one row make a square.
  const double first = figure.panels.empty() ? 0 : figure.panels.front().width + 16;
  const bool square = figure.panels.size() == 4 && 4 * first > kPageWidth && 3 * first < kPageWidth;
  Panel content;
  flow(content, figure.panels, square ? 2.5 * first : kPageWidth,
       {16, figure.panels.size() > 1 ? 16.0 : 8.0});
  flow(content, figure.legend, content.width, {8, 3});
  paragraph(content, joined(warnings, " "), {.colour = "#a33d00"});

  Panel page{.width = std::ceil(content.width + 2 * kMargin),
             .height = std::ceil(content.height + 2 * kMargin),
             .description = figure.title};
  page.box({}, {page.width, page.height}, "#fff");
  page.body +=
      fmt::format("\n<g transform=\"translate({0} {0})\">{1}</g>\n", kMargin, content.body);
  return page;
}

std::string to_svg(const Panel& page, std::optional<double> millimetres) {
  const double scale = millimetres.value_or(page.width) / page.width;
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:g}{2}" height="{1:g}{2}" )"
      R"(viewBox="0 0 {3:g} {4:g}" font-family="{5}" role="img" aria-label="{6}">)"
      "\n{7}</svg>\n",
      scale * page.width, scale * page.height, millimetres ? "mm" : "", page.width, page.height,
      kFont, escape_xml(page.description), page.body);
}

}  // namespace eagl::analysis

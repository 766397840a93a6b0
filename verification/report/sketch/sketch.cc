#include "report/sketch/sketch.h"

#include "report/sketch/drawing.h"
#include "report/sketch/symbols.h"

#include <kickbeam/io/case_summary.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

namespace kickbeam::verification {
namespace drawing {
namespace {

constexpr double line_height = 14.0;
constexpr double symbol_width = 28.0;

/// The centres nearest to those @p wanted, which ascend, at which things of these @p widths neither
/// overlap nor leave the sketch. Neighbours that collide are pooled and moved as one.
std::vector<double> spread(const std::vector<double> &wanted, const std::vector<double> &widths) {
  struct Pool {
    std::size_t first;
    double count, sum, width;
    double start() const { return std::max(0.0, std::min(sum / count, drawing::width - width)); }
  };
  std::vector<Pool> pools;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    Pool pool{i, 1.0, wanted[i] - widths[i] / 2, widths[i]};
    for (; !pools.empty() && pools.back().start() + pools.back().width > pool.start();
         pools.pop_back()) {
      const Pool &before = pools.back();
      pool = {before.first, before.count + pool.count,
              before.sum + pool.sum - pool.count * before.width, before.width + pool.width};
    }
    pools.push_back(pool);
  }
  std::vector<double> centres;
  for (const Pool &pool : pools) {
    double edge = pool.start();
    for (std::size_t i = pool.first; i < pool.first + static_cast<std::size_t>(pool.count); ++i) {
      centres.push_back(edge + widths[i] / 2);
      edge += widths[i];
    }
  }
  return centres;
}

/// Words that point to the far end of a symbol.
struct Label {
  std::string kind{};
  Eigen::Vector2d target{};
  std::vector<std::string> lines{};
  const char *color = ink;

  double width() const {
    long letters = 0;
    for (const std::string &line : lines)
      letters = std::max(
          letters, std::ranges::count_if(line, [](char byte) { return (byte & 0xC0) != 0x80; }));
    return 10.0 + 6.6 * static_cast<double>(letters);
  }
};

double total_width(const std::vector<Label> &labels) {
  return std::accumulate(labels.begin(), labels.end(), 0.0,
                         [](double sum, const Label &label) { return sum + label.width(); });
}

/// If they do not fit in a row, all of one kind share a label, which points to the middle one.
std::vector<Label> fitted(const std::vector<Label> &labels) {
  if (total_width(labels) <= width)
    return labels;
  std::map<std::string, std::vector<Label>> by_kind;
  for (const Label &label : labels)
    by_kind[label.kind].push_back(label);
  std::vector<Label> shared;
  for (const auto &[kind, all] : by_kind) {
    shared.push_back(all[all.size() / 2]);
    if (all.size() > 1)
      shared.back().lines = {fmt::format("{} × {}", all.size(), kind)};
  }
  if (total_width(shared) > width)
    for (Label &label : shared)
      label.lines = {fmt::format("{} × {}", by_kind[label.kind].size(), label.kind)};
  return shared;
}

/// The symbols on one side of a structure, and their labels beyond them.
class Side {
public:
  Side(std::vector<Symbol> symbols, const Body &body, bool is_above)
      : body_(body), sign_(is_above ? -1.0 : 1.0), reach_(body.reach + 16) {
    std::erase_if(symbols, [&](const Symbol &symbol) { return symbol.is_above != is_above; });
    std::ranges::stable_sort(symbols, {},
                             [&](const Symbol &symbol) { return body.anchor(symbol.at).x; });
    std::vector<double> wanted;
    for (const Symbol &symbol : symbols)
      if (symbol.mount != Symbol::Mount::mark)
        wanted.push_back(body.anchor(symbol.at).x);
    // In a crowd the symbols grow narrow, so that each stays near its place.
    const double room =
        std::min(symbol_width, (right - left) / 2 / static_cast<double>(wanted.size() + 1));
    const std::vector<double> places = spread(wanted, std::vector(wanted.size(), room));
    auto place = places.begin();
    for (const Symbol &symbol : symbols)
      if (symbol.mount == Symbol::Mount::mark)
        add_symbol(symbol, 0.0, 1.0);
      else
        add_symbol(symbol, *place++ - body.anchor(symbol.at).x, room / symbol_width);
    add_labels();
  }

  Markup picture() const { return leaders_ + picture_; }

  /// How far it goes from y = 0.
  double reach() const { return reach_; }

private:
  /// The link of a symbol between two points runs on the lowest level that is free all its way, so
  /// that it shows which points those are.
  double link_lift(const Symbol &symbol, double from) {
    constexpr std::size_t most_levels = 8;
    constexpr double level_height = 7.0;
    if (!symbol.against)
      return 0.0;
    const auto [first, last] = std::minmax({from, body_.anchor(*symbol.against).x});
    std::size_t level = 0;
    const auto is_in_way = [&, first = first, last = last](const Link &link) {
      return link.level == level && link.first < last + 3 && first < link.last + 3;
    };
    while (level + 1 < most_levels && std::ranges::any_of(links_, is_in_way))
      ++level;
    links_.push_back({first, last, level});
    return level_height * static_cast<double>(level);
  }

  /// A row of short arrows under a load per length.
  std::string comb(const std::array<double, 2> &extent) const {
    constexpr double spacing = 14.0;
    constexpr double height = 22.0;
    const double first = body_.anchor(extent[0]).x;
    const double last = body_.anchor(extent[1]).x;
    const long gaps = std::max(std::lround((last - first) / spacing), 1L);
    std::string lines = fmt::format("M{:.1f} {}H{:.1f}", first, sign_ * height, last);
    for (long i = 0; i <= gaps; ++i)
      lines +=
          fmt::format("M{:.1f} {}V{}m-2 {}l2 {}l2 {}",
                      std::lerp(first, last, static_cast<double>(i) / static_cast<double>(gaps)),
                      sign_ * body_.reach, sign_ * height, -sign_ * 4, sign_ * 4, -sign_ * 4);
    return lines;
  }

  /// A symbol that had to move aside by a @p shift stands on a bracket.
  void add_symbol(const Symbol &symbol, double shift, double squeeze) {
    const Anchor anchor = body_.anchor(symbol.at);
    const double lift = std::abs(shift) > 1.0 ? 5.0 : 0.0;
    const bool is_mark = symbol.mount == Symbol::Mount::mark;
    const bool is_held = symbol.mount == Symbol::Mount::held;
    const double length =
        is_mark ? 4.0 : symbol_length + (is_held ? 5.0 : 0.0) + link_lift(symbol, anchor.x + shift);
    // Symbols are drawn upward, with y growing downward.
    const double turn = anchor.angle * std::numbers::pi / 180;
    const Eigen::Vector2d across(std::cos(turn), std::sin(turn));
    const Eigen::Vector2d outward = sign_ * Eigen::Vector2d(-across.y(), across.x());
    const Eigen::Vector2d surface = Eigen::Vector2d(anchor.x, anchor.y) +
                                    (is_mark ? anchor.mark_offset : anchor.clearance) * outward;
    const Eigen::Vector2d foot = surface + lift * outward + shift * across;
    const Eigen::Vector2d end = foot + length * outward;
    const auto point = [](const Eigen::Vector2d &at) {
      return fmt::format("{:.1f} {:.1f}", at.x(), at.y());
    };

    std::string shape = symbol.shape;
    std::string links = lift > 0.0 ? fmt::format("M{}L{}L{}", point(surface),
                                                 point(surface + lift * outward), point(foot))
                                   : "";
    if (symbol.extent)
      links += comb(*symbol.extent);
    if (symbol.against) {
      const Anchor other = body_.anchor(*symbol.against);
      links += fmt::format("M{}L{}H{:.1f}V{:.1f}", point(foot + symbol_length * outward),
                           point(end), other.x, other.y + sign_ * other.clearance);
    } else if (is_held) {
      shape += "M-10-36h20m-17 0l4-4m2 4l4-4m2 4l4-4";
    }
    const std::string frame =
        fmt::format("matrix({:.3f} {:.3f} {:.3f} {:.3f} {})", squeeze * across.x(),
                    squeeze * across.y(), -outward.x(), -outward.y(), point(foot));
    picture_ += path(links, symbol.color) +
                Markup::element(
                    "g", path(shape, symbol.color, shape.ends_with('z') ? symbol.color : "none"),
                    {{"class", symbol.kind}, {"transform", frame}});
    reach_ = std::max(reach_, sign_ * end.y() + 2);
    if (symbol.title.empty())
      return;
    Label label{symbol.kind, end, {io::shortened(symbol.title, 20)}, symbol.color};
    std::string place = anchor.name;
    if (symbol.extent)
      place = fmt::format("x = {:.4g} to {:.4g}", symbol.extent->front(), symbol.extent->back());
    else if (symbol.against && place.empty())
      place = fmt::format("{:.11g} to {:.11g}", symbol.at, *symbol.against);
    for (const std::string &line : {symbol.note, place})
      if (!line.empty())
        label.lines.push_back(line);
    labels_.push_back(label);
  }

  void add_labels() {
    std::vector<Label> labels = fitted(labels_);
    std::ranges::stable_sort(labels, {}, [](const Label &label) { return label.target.x(); });
    std::vector<double> wanted;
    std::vector<double> widths;
    for (const Label &label : labels) {
      wanted.push_back(label.target.x());
      widths.push_back(label.width());
    }
    const std::vector<double> places = spread(wanted, widths);
    const double edge = reach_ + 8;
    for (std::size_t i = 0; i < labels.size(); ++i) {
      const Label &label = labels[i];
      const double nearest =
          std::clamp(wanted[i], places[i] - widths[i] / 4, places[i] + widths[i] / 4);
      leaders_ += path(fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", wanted[i],
                                   label.target.y() + sign_, nearest, sign_ * edge),
                       "#aab4be");
      const double height = line_height * static_cast<double>(label.lines.size());
      double baseline = (sign_ > 0 ? edge : -edge - height) - 3;
      for (const std::string &line : label.lines)
        picture_ += text(places[i], baseline += line_height, line,
                         &line == &label.lines.front() ? label.color : faint);
      reach_ = std::max(reach_, edge + height + 2);
    }
  }

  struct Link {
    double first, last;
    std::size_t level;
  };

  const Body &body_;
  std::vector<Link> links_;
  /// Of y on this side.
  double sign_;
  double reach_;
  Markup leaders_;
  Markup picture_;
  std::vector<Label> labels_;
};

/// Empty without a harmonic load.
std::string forcing_text(const Forcing &forcing, bool in_hertz) {
  if (forcing.frequency == 0.0)
    return {};
  std::string words = io::frequency_text(forcing.frequency, in_hertz, 5);
  if (forcing.base_acceleration != 0.0)
    words = fmt::format(
        "base acceleration {:.4g} sin ωt{}; {}", forcing.base_acceleration,
        forcing.base_direction > 0 ? fmt::format(" in direction {}", forcing.base_direction) : "",
        words);
  return words;
}

} // namespace
} // namespace drawing

Sketch sketch_of(const Case &description, const io::Geometry *geometry, bool in_hertz) {
  using namespace drawing;
  const Body body = !description.matrices ? beam_body(description)
                    : geometry != nullptr ? mesh_body(description, *geometry)
                                          : rows_body(description);
  const std::vector<Symbol> symbols = symbols_of(description);
  const Side above(symbols, body, true);
  const Side below(symbols, body, false);
  Markup picture =
      Markup::element("title", body.caption) + body.picture + below.picture() + above.picture();
  double bottom = below.reach() + 2;
  const auto add_line = [&](const std::string &line, const char *color) {
    if (line.empty())
      return;
    picture += text(width / 2, bottom + line_height, line, color);
    bottom += 1.5 * line_height;
  };
  for (const std::string &line : load_lines(description))
    add_line(line, load_color);
  add_line(forcing_text(description.forcing, in_hertz), load_color);
  add_line(probes_line(description), output_color);
  const double top = -std::ceil(above.reach());
  const double height = std::ceil(bottom - top);
  return {Markup::element("svg",
                          path(fmt::format("M0 {}h{}v{}H0z", top, width, height), "none", "white") +
                              picture,
                          {{"xmlns", "http://www.w3.org/2000/svg"},
                           {"role", "img"},
                           {"viewBox", fmt::format("0 {} {} {}", top, width, height)},
                           {"width", fmt::format("{}", width)},
                           {"height", fmt::format("{}", height)},
                           {"font-family", "Liberation Sans, Arial, sans-serif"},
                           {"font-size", "13"},
                           {"text-anchor", "middle"},
                           {"stroke-width", "1.4"},
                           {"stroke-linejoin", "round"}}),
          body.caption};
}

} // namespace kickbeam::verification

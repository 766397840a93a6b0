#include "chain.h"

#include <kickbeam/hybrid/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace kickbeam::io::gmsh {
namespace {

/// Relative to the mesh's size. Points closer than this are the same but for round-off.
constexpr double coincidence_tolerance = 1e-10;

/// Relative to the length. It admits a slanted beam whose coordinates have six digits.
constexpr double straightness_tolerance = 1e-5;

double distance_between(const Point &a, const Point &b) {
  return std::hypot(b[0] - a[0], b[1] - a[1], b[2] - a[2]);
}

/// A line element with all its groups. Format 2.2 repeats the element for each of them.
struct Link {
  const Element *element = nullptr;
  std::set<long> groups{};
};

class Chain {
public:
  Chain(const Content &content, std::string_view name) : content_(content), name_(name) {
    if (content.lines.empty())
      fail("the mesh has no line elements. If it has physical groups, Gmsh saves only what is in "
           "them: add a Physical Curve");
    measure_size();
    link_elements();
    walk_from(find_an_end());
    if (order_.size() < links_.size())
      fail_at_gap();
    if (is_clamped_at_back()) {
      std::reverse(nodes_.begin(), nodes_.end());
      std::reverse(order_.begin(), order_.end());
    }
  }

  fem::Mesh mesh() const {
    return {.nodes = distances(), .groups = groups(), .source = std::string(name_)};
  }

private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}.", name_, cause));
  }

  const Point &at(long node) const { return content_.nodes.at(node); }

  std::string describe(long node) const {
    return fmt::format("node {} at ({:.8g})", node, fmt::join(at(node), ", "));
  }

  bool coincide(long a, long b) const {
    return distance_between(at(a), at(b)) <= coincidence_tolerance * size_;
  }

  void measure_size() {
    const Point &origin = at(content_.lines.front().nodes.front());
    for (const Element &line : content_.lines)
      for (const long node : line.nodes) {
        const double distance = distance_between(origin, at(node));
        if (!std::isfinite(2.0 * distance))
          fail(fmt::format("{} is too far away to compute with", describe(node)));
        size_ = std::max(size_, distance);
      }
  }

  void link_elements() {
    for (const Element &line : content_.lines) {
      const long a = line.nodes[0];
      const long b = line.nodes[1];
      if (coincide(a, b))
        fail(fmt::format("element {} has zero length: it runs from {} to {}", line.tag, describe(a),
                         describe(b)));
      if (merge_repeated(line))
        continue;
      links_.push_back({&line, {line.groups.begin(), line.groups.end()}});
      for (const long node : {a, b}) {
        std::vector<std::size_t> &meeting = links_at_[node];
        meeting.push_back(links_.size() - 1);
        if (meeting.size() > 2)
          fail(fmt::format("the beam branches at {}, where elements {}, {} and {} meet",
                           describe(node), links_[meeting[0]].element->tag,
                           links_[meeting[1]].element->tag, line.tag));
      }
    }
  }

  long other_end(std::size_t link, long node) const {
    const std::vector<long> &ends = links_[link].element->nodes;
    return ends[0] == node ? ends[1] : ends[0];
  }

  /// Whether @p line is a known element, listed again for another group.
  bool merge_repeated(const Element &line) {
    for (const std::size_t index : links_at_[line.nodes[0]]) {
      if (other_end(index, line.nodes[0]) != line.nodes[1])
        continue;
      Link &link = links_[index];
      if (line.groups.size() != 1 || link.groups.empty() ||
          !link.groups.insert(line.groups[0]).second)
        fail(fmt::format("elements {} and {} overlap: both join {} and {}", link.element->tag,
                         line.tag, describe(line.nodes[0]), describe(line.nodes[1])));
      return true;
    }
    return false;
  }

  long find_an_end() const {
    for (const auto &[node, meeting] : links_at_)
      if (meeting.size() == 1)
        return node;
    fail(fmt::format("the elements form a closed loop through {}, so the beam has no ends",
                     describe(links_at_.begin()->first)));
  }

  void walk_from(long end) {
    nodes_ = {end};
    for (std::size_t link = links_at_.at(end).front();;) {
      order_.push_back(link);
      nodes_.push_back(other_end(link, nodes_.back()));
      const std::vector<std::size_t> &meeting = links_at_.at(nodes_.back());
      if (meeting.size() == 1)
        return;
      link = meeting[0] == link ? meeting[1] : meeting[0];
    }
  }

  /// Names the narrowest gap between the ends of the piece walked and the rest.
  [[noreturn]] void fail_at_gap() const {
    const std::set<long> walked(nodes_.begin(), nodes_.end());
    double width = std::numeric_limits<double>::infinity();
    long near = 0;
    long far = 0;
    for (const long end : {nodes_.front(), nodes_.back()})
      for (const auto &[node, meeting] : links_at_)
        if (const double distance = distance_between(at(end), at(node));
            !walked.contains(node) && distance <= width) {
          width = distance;
          near = end;
          far = node;
        }
    if (coincide(near, far))
      fail(fmt::format("the beam is in pieces: {} and node {} coincide but are not joined. Let the "
                       "curves share a point, or add 'Coherence;' to the .geo file",
                       describe(near), far));
    fail(fmt::format("the beam is in pieces: there is a gap between {} and {}", describe(near),
                     describe(far)));
  }

  std::string group_name(long dimension, long group) const {
    const auto found = content_.group_names.find({dimension, group});
    return found == content_.group_names.end() ? std::string() : found->second;
  }

  /// The nodes of the physical points called @p name, in any mix of capitals.
  std::vector<long> nodes_named(std::string_view name) const {
    std::set<long> groups;
    for (const auto &[key, group_name] : content_.group_names)
      if (key.first == 0 && lower_case(group_name) == name)
        groups.insert(key.second);
    std::vector<long> nodes;
    for (const Element &point : content_.points)
      if (std::any_of(point.groups.begin(), point.groups.end(),
                      [&](long group) { return groups.contains(group); }))
        nodes.push_back(point.nodes.front());
    return nodes;
  }

  /// By x, then y, then z. A difference that round-off could make does not count.
  bool is_back_lower() const {
    const Point &front = at(nodes_.front());
    const Point &back = at(nodes_.back());
    for (std::size_t i = 0; i < 2; ++i)
      if (std::abs(back[i] - front[i]) > straightness_tolerance * distance_between(front, back))
        return back[i] < front[i];
    return back[2] < front[2];
  }

  bool is_clamped_at_back() const {
    const std::vector<long> clamps = nodes_named("clamp");
    const bool is_back = clamps.empty() ? is_back_lower() : coincide(clamps.front(), nodes_.back());
    const long clamp = is_back ? nodes_.back() : nodes_.front();
    for (const long node : clamps)
      if (!coincide(node, clamp))
        fail(fmt::format("the point named 'clamp' must be one end of the beam, but it {} {}",
                         clamps.size() == 1 ? "is" : "includes", describe(node)));
    for (const long node : nodes_named("tip"))
      if (clamps.empty() && coincide(node, clamp))
        fail(fmt::format("{} is named 'tip', but would be clamped as the end with the lowest "
                         "coordinates. Name the other end: Physical Point(\"clamp\")",
                         describe(node)));
    return is_back;
  }

  /// The distance of @p node from the clamp, along the line through both ends.
  double distance_along(long node, double length) const {
    const Point &clamp = at(nodes_.front());
    const Point &tip = at(nodes_.back());
    const Point &point = at(node);
    Point direction{};
    double along = 0.0;
    for (std::size_t i = 0; i < 3; ++i) {
      direction[i] = (tip[i] - clamp[i]) / length;
      along += direction[i] * (point[i] - clamp[i]);
    }
    Point foot{};
    for (std::size_t i = 0; i < 3; ++i)
      foot[i] = clamp[i] + along * direction[i];
    if (const double offset = distance_between(foot, point);
        !(offset <= straightness_tolerance * length))
      fail(fmt::format("the beam is not straight: {} lies {:.3g} off the line between its ends",
                       describe(node), offset));
    return along;
  }

  std::vector<double> distances() const {
    if (coincide(nodes_.front(), nodes_.back()))
      fail(fmt::format("the beam is not straight: it returns to its start, {}",
                       describe(nodes_.front())));
    const double length = distance_between(at(nodes_.front()), at(nodes_.back()));
    std::vector<double> result{0.0};
    for (std::size_t i = 0; i < order_.size(); ++i) {
      const Element &element = *links_[order_[i]].element;
      for (std::size_t inner = 2; inner < element.nodes.size(); ++inner)
        distance_along(element.nodes[inner], length);
      const double next = i + 1 == order_.size() ? length : distance_along(nodes_[i + 1], length);
      if (next <= result.back())
        fail(fmt::format("the beam turns back on itself at {}, so element {} overlaps the one "
                         "before it",
                         describe(nodes_[i]), element.tag));
      result.push_back(next);
    }
    return result;
  }

  std::vector<fem::PhysicalGroup> groups() const {
    std::map<long, std::vector<std::size_t>> members;
    for (std::size_t i = 0; i < order_.size(); ++i)
      for (const long group : links_[order_[i]].groups)
        members[group].push_back(i);
    std::vector<fem::PhysicalGroup> result;
    result.reserve(members.size());
    for (auto &[group, elements] : members)
      result.push_back({.number = static_cast<int>(group),
                        .name = group_name(1, group),
                        .elements = std::move(elements)});
    return result;
  }

  const Content &content_;
  std::string_view name_;
  double size_ = 0.0;
  std::vector<Link> links_;
  /// The one or two links that end at each node.
  std::map<long, std::vector<std::size_t>> links_at_;
  /// From one end to the other: link order_[i] joins nodes_[i] and nodes_[i + 1].
  std::vector<long> nodes_;
  std::vector<std::size_t> order_;
};

} // namespace

fem::Mesh chain_from_clamp(const Content &content, std::string_view name) {
  return Chain(content, name).mesh();
}

} // namespace kickbeam::io::gmsh

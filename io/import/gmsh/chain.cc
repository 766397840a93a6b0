// Gmsh's own library would run a file that is not a mesh as a script, and deal.II's reader takes
// neither binary files nor lines of higher order. Hence this reader.

#include "clamp.h"

#include <kickbeam/io/gmsh.h>
#include <kickbeam/io/text_file.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace kickbeam::io::gmsh {
namespace {

/// A line element with all its groups. Format 2.2 repeats the element for each of them.
struct Link {
  const Element *element = nullptr;
  std::set<long> groups{};
};

/// The beam that the line elements form, measured from its clamp. They must be one straight chain.
class Chain {
public:
  explicit Chain(const Content &content) : content_(content) {
    if (content.lines.empty())
      content_.fail(
          "the mesh has no line elements. If it has physical groups, Gmsh saves only what is in "
          "them: add a Physical Curve");
    measure_size();
    link_elements();
    walk_from(find_an_end());
    if (order_.size() < links_.size())
      fail_at_gap();
    if (coincide(nodes_.front(), nodes_.back()))
      content_.fail(fmt::format("the beam is not straight: it returns to its start, {}",
                                describe(nodes_.front())));
    // A chain that turns back has no ends to speak of, so its shape is checked first.
    distances();
    clamp_ = find_clamp(content, {nodes_.front(), nodes_.back()});
    if (clamp_.node == nodes_.back()) {
      std::reverse(nodes_.begin(), nodes_.end());
      std::reverse(order_.begin(), order_.end());
    }
  }

  fem::Mesh mesh() const {
    return {.nodes = distances(),
            .groups = groups(),
            .source = content_.source,
            .clamp = fmt::format("{}, {}", describe(clamp_.node), clamp_.reason),
            .is_clamp_guessed = clamp_.is_guess,
            .warnings = clamp_.warnings};
  }

private:
  const Point &at(long node) const { return content_.nodes.at(node); }

  std::string describe(long node) const { return content_.describe_node(node); }

  bool coincide(long a, long b) const {
    return distance_between(at(a), at(b)) <= coincidence_tolerance * size_;
  }

  void measure_size() {
    const Point &origin = at(content_.lines.front().nodes.front());
    for (const Element &line : content_.lines)
      for (const long node : line.nodes) {
        const double distance = distance_between(origin, at(node));
        if (!std::isfinite(2.0 * distance))
          content_.fail(fmt::format("{} is too far away to compute with", describe(node)));
        size_ = std::max(size_, distance);
      }
  }

  void link_elements() {
    for (const Element &line : content_.lines) {
      const long a = line.nodes[0];
      const long b = line.nodes[1];
      if (coincide(a, b))
        content_.fail(fmt::format("element {} has zero length: it runs from {} to {}", line.tag,
                                  describe(a), describe(b)));
      if (merge_repeated(line))
        continue;
      links_.push_back({&line, {line.groups.begin(), line.groups.end()}});
      for (const long node : {a, b}) {
        std::vector<std::size_t> &meeting = links_at_[node];
        meeting.push_back(links_.size() - 1);
        if (meeting.size() > 2)
          content_.fail(fmt::format("the beam branches at {}, where elements {}, {} and {} meet",
                                    describe(node), links_[meeting[0]].element->tag,
                                    links_[meeting[1]].element->tag, line.tag));
      }
    }
  }

  long other_end(std::size_t link, long node) const {
    const std::vector<long> &ends = links_[link].element->nodes;
    return ends[0] == node ? ends[1] : ends[0];
  }

  /// Whether @p line is a known element, listed again for a group.
  bool merge_repeated(const Element &line) {
    for (const std::size_t index : links_at_[line.nodes[0]]) {
      if (other_end(index, line.nodes[0]) != line.nodes[1])
        continue;
      Link &link = links_[index];
      if (line.groups.size() != 1 || link.groups.empty())
        content_.fail(fmt::format("elements {} and {} overlap: both join {} and {}",
                                  link.element->tag, line.tag, describe(line.nodes[0]),
                                  describe(line.nodes[1])));
      link.groups.insert(line.groups[0]);
      return true;
    }
    return false;
  }

  long find_an_end() const {
    for (const auto &[node, meeting] : links_at_)
      if (meeting.size() == 1)
        return node;
    content_.fail(fmt::format("the elements form a closed loop through {}, so the beam has no ends",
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
      content_.fail(
          fmt::format("the beam is in pieces: {} and node {} coincide but are not joined. Let the "
                      "curves share a point, or add 'Coherence;' to the .geo file",
                      describe(near), far));
    content_.fail(fmt::format("the beam is in pieces: there is a gap between {} and {}. If a curve "
                              "belongs there, add it to a Physical Curve, or Gmsh does not save it",
                              describe(near), describe(far)));
  }

  /// The distance of @p node from the first, along the line through both ends.
  double distance_along(long node, double length) const {
    const Projection place = project(at(node), at(nodes_.front()), at(nodes_.back()));
    if (!(place.offset <= straightness_tolerance * length))
      content_.fail(
          fmt::format("the beam is not straight: {} lies {:.3g} off the line between its ends",
                      describe(node), place.offset));
    return place.along;
  }

  std::vector<double> distances() const {
    const double length = distance_between(at(nodes_.front()), at(nodes_.back()));
    std::vector<double> result{0.0};
    for (std::size_t i = 0; i < order_.size(); ++i) {
      const Element &element = *links_[order_[i]].element;
      for (std::size_t inner = 2; inner < element.nodes.size(); ++inner)
        distance_along(element.nodes[inner], length);
      const double next = i + 1 == order_.size() ? length : distance_along(nodes_[i + 1], length);
      if (next <= result.back())
        content_.fail(
            fmt::format("the beam turns back on itself at {}, so element {} overlaps the one "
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
                        .name = content_.group_name(1, group),
                        .elements = std::move(elements)});
    return result;
  }

  const Content &content_;
  double size_ = 0.0;
  std::vector<Link> links_;
  /// The one or two links that end at each node.
  std::map<long, std::vector<std::size_t>> links_at_;
  /// From one end to the other: link order_[i] joins nodes_[i] and nodes_[i + 1].
  std::vector<long> nodes_;
  std::vector<std::size_t> order_;
  Clamp clamp_;
};

} // namespace
} // namespace kickbeam::io::gmsh

namespace kickbeam::io {

fem::Mesh read_mesh(const std::filesystem::path &file) {
  return parse_mesh(read_bytes(file, 32 * mebibyte), file.string());
}

fem::Mesh parse_mesh(std::string_view bytes, std::string_view name) {
  return gmsh::Chain(gmsh::parse_content(bytes, name)).mesh();
}

} // namespace kickbeam::io

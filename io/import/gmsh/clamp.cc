#include "clamp.h"

#include <kickbeam/io/text.h>

#include <algorithm>
#include <optional>
#include <set>

namespace kickbeam::io::gmsh {
namespace {

constexpr std::string_view unsaved_curve_advice =
    "Gmsh saves only the curves that are in a physical group: add the missing one to a Physical "
    "Curve";

/// What a group's name says of its place, in rising order of authority.
enum class Role { none, tip, held, clamp };

/// By whole words, so that "Fixed_End" is held and "prefixed" is not. "root" or "base" as a curve
/// is a part of the beam, and no support.
Role role_of(const std::string &group_name, long dimension) {
  std::string words = ' ' + lower_case(group_name) + ' ';
  if (dimension == 0 && words == " clamp ")
    return Role::clamp;
  std::ranges::replace_if(
      words, [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
  const auto has = [&](std::initializer_list<std::string_view> choices) {
    return std::ranges::any_of(choices, [&](std::string_view word) {
      return words.find(fmt::format(" {} ", word)) != std::string::npos;
    });
  };
  const bool is_held =
      has({"clamp", "clamped", "fix", "fixed", "encastre", "built in", "dirichlet"}) ||
      (dimension == 0 && has({"root", "wall", "base", "support"}));
  const bool is_tip = dimension == 0 && has({"tip", "free"});
  if (is_held == is_tip)
    return Role::none;
  return is_held ? Role::held : Role::tip;
}

/// A named physical group: of points, or of curves if its name says that it is held.
struct Label {
  std::string name{};
  long dimension = 0;
  Role role = Role::none;
  std::set<long> nodes{};

  std::string title() const {
    return fmt::format("the {} named {}", dimension == 0 ? "point" : "curve", quote(name));
  }
};

std::vector<Label> labels_of(const Content &content) {
  std::map<std::pair<long, std::string>, std::set<long>> members;
  for (const long dimension : {0, 1})
    for (const Element &element : dimension == 0 ? content.points : content.lines)
      for (const long group : element.groups)
        if (const std::string name = content.group_name(dimension, group); !name.empty())
          members[{dimension, name}].insert(element.nodes.begin(), element.nodes.end());
  std::vector<Label> labels;
  for (auto &[key, nodes] : members)
    if (const Role role = role_of(key.second, key.first); key.first == 0 || role != Role::none)
      labels.push_back({key.second, key.first, role, std::move(nodes)});
  std::ranges::stable_sort(labels, std::greater(), &Label::role);
  return labels;
}

class ClampSearch {
public:
  ClampSearch(const Content &content, const std::array<long, 2> &ends)
      : content_(content), ends_(ends), length_(distance_between(at(ends[0]), at(ends[1]))) {}

  Clamp run() {
    const std::vector<Label> labels = labels_of(content_);
    look_beyond_the_ends(labels);
    note_lost_groups();
    for (const Label &label : labels)
      heed(label);
    if (chosen_ == nullptr)
      return {ends_[lower_end()], "the end with the lowest coordinates", true, warnings_};
    return {ends_[end_], (chosen_->role == Role::tip ? "opposite " : "by ") + chosen_->title(),
            false, warnings_};
  }

private:
  void warn(std::string_view text) {
    warnings_.push_back(fmt::format("{}: {}", content_.source, text));
  }

  const Point &at(long node) const { return content_.nodes.at(node); }

  bool is_at_end(long node, std::size_t end) const {
    return distance_between(at(node), at(ends_[end])) <= coincidence_tolerance * length_;
  }

  bool reaches(const Label &label, std::size_t end) const {
    return std::ranges::any_of(label.nodes, [&](long node) { return is_at_end(node, end); });
  }

  /// Whether the beam would come to @p point if it were longer.
  bool is_beyond_the_ends(const Point &point) const {
    const Projection place = project(point, at(ends_[0]), at(ends_[1]));
    const double slack = straightness_tolerance * std::max(length_, std::abs(place.along));
    return place.offset <= slack && (place.along < -slack || place.along > length_ + slack);
  }

  void look_beyond_the_ends(const std::vector<Label> &labels) {
    const std::string extent =
        fmt::format("the line elements, which run from {} to {}", describe_point(at(ends_[0])),
                    describe_point(at(ends_[1])));
    for (const Label &label : labels)
      for (const long node : label.nodes)
        if (is_beyond_the_ends(at(node)))
          content_.fail(fmt::format("{} is {}, beyond {}. {}", label.title(),
                                    content_.describe_node(node), extent, unsaved_curve_advice));
    std::vector<Point> points = content_.vertices;
    for (const auto &[node, point] : content_.nodes)
      points.push_back(point);
    const auto stray =
        std::ranges::find_if(points, [this](const Point &p) { return is_beyond_the_ends(p); });
    if (stray != points.end())
      warn(fmt::format("the point {} lies beyond {}, so a part of the beam may be missing. {}",
                       describe_point(*stray), extent, unsaved_curve_advice));
  }

  void note_lost_groups() {
    const auto is_grouped = [](const Element &element) { return !element.groups.empty(); };
    if (!content_.group_names.empty() && std::ranges::none_of(content_.points, is_grouped) &&
        std::ranges::none_of(content_.lines, is_grouped))
      warn(fmt::format("the physical groups were lost: the file names {}, but puts no element in "
                       "any group. Format 2.2 does that with Mesh.SaveAll. Save it in format 4.1 "
                       "(-format msh41), or without SaveAll",
                       quote(content_.group_names.begin()->second)));
  }

  /// The end that @p label says is clamped, if it is at one end and only there.
  std::optional<std::size_t> end_clamped_by(const Label &label) const {
    if (label.role == Role::none || reaches(label, 0) == reaches(label, 1))
      return std::nullopt;
    const std::size_t end = reaches(label, 0) ? 0 : 1;
    const auto is_there = [&](long node) { return is_at_end(node, end); };
    if (label.dimension == 0 && !std::ranges::all_of(label.nodes, is_there))
      return std::nullopt;
    return label.role == Role::tip ? 1 - end : end;
  }

  /// Labels come in falling order of authority.
  void heed(const Label &label) {
    const std::optional<std::size_t> end = end_clamped_by(label);
    const std::string last_node = content_.describe_node(*label.nodes.rbegin());
    if (!end && label.role == Role::clamp)
      content_.fail(fmt::format("{} must be one end of the beam, but it {} {}", label.title(),
                                label.nodes.size() == 1 ? "is" : "includes", last_node));
    if (end && chosen_ == nullptr) {
      chosen_ = &label;
      end_ = *end;
    }
    if (end && end != end_ && label.role == chosen_->role)
      content_.fail(
          fmt::format("{} and {} are at opposite ends, but one end is clamped and the other is "
                      "free. Name only the clamped one: Physical Point(\"clamp\")",
                      chosen_->title(), label.title()));
    if (end != end_)
      warn(fmt::format("{}, with {}, is ignored. A mesh only says which end is clamped, by "
                       "Physical Point(\"clamp\"); the other end is the tip",
                       label.title(), last_node));
    else if (label.dimension == 1)
      warn(fmt::format("of {}, only the beam's end is held, and the rest bends", label.title()));
  }

  /// By x, then y, then z. A difference that round-off could make does not count.
  std::size_t lower_end() const {
    const Point &front = at(ends_[0]);
    const Point &back = at(ends_[1]);
    std::size_t axis = 0;
    while (axis < 2 && std::abs(back[axis] - front[axis]) <= straightness_tolerance * length_)
      ++axis;
    return back[axis] < front[axis] ? 1 : 0;
  }

  const Content &content_;
  std::array<long, 2> ends_;
  double length_;
  const Label *chosen_ = nullptr;
  std::size_t end_ = 0;
  std::vector<std::string> warnings_;
};

} // namespace

Clamp find_clamp(const Content &content, const std::array<long, 2> &ends) {
  return ClampSearch(content, ends).run();
}

} // namespace kickbeam::io::gmsh

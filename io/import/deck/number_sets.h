#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::io {

/// Sets of nodes or of elements, by names in any case. They are kept as they are written, so a set
/// may be used before it is given, and a vast range costs nothing.
class NumberSets {
public:
  void add(std::string_view set, long number);

  /// A line of numbers and of names of other sets.
  void add_list(std::string_view set, const std::vector<std::string_view> &fields);

  /// A line of GENERATE: the first, the last and perhaps a step. A faulty one adds nothing.
  void add_range(std::string_view set, const std::vector<std::string_view> &fields);

  /// The indices of those of the ascending @p numbers that the @p set has, some perhaps twice.
  std::vector<std::size_t> members(std::string_view set, const std::vector<int> &numbers) const;

private:
  struct Range {
    long first = 0;
    long last = 0;
    long step = 1;
  };
  struct Set {
    std::vector<Range> ranges{};
    std::vector<std::string> subsets{};
  };

  std::map<std::string, Set> sets_;
};

} // namespace kickbeam::io

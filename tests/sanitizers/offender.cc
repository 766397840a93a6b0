// Commits the one offence that its argument names.

#include <Eigen/Core>
#include <deal.II/base/point.h>

#include <limits>
#include <memory>
#include <string_view>
#include <vector>

int main(int count, char **arguments) try {
  // The count is 2, which the compiler cannot know.
  const std::string_view offence = arguments[count - 1];
  const Eigen::VectorXd vector = Eigen::VectorXd::Zero(count);
  volatile double result = 0.0;
  if (offence == "eigen")
    result = vector[count];
  if (offence == "deal_ii")
    result = dealii::Point<2>()(count);
  if (offence == "container")
    result = std::vector<double>(count)[count];
  if (offence == "address")
    result = *(vector.data() + count);
  if (offence == "overflow")
    result = std::numeric_limits<int>::max() - 1 + count;
  // The last few may still be reachable from a register.
  for (int i = 0; offence == "leak" && i < 100; ++i) {
    double *volatile lost = std::make_unique<double>().release();
    result = *lost;
  }
  static_cast<void>(result);
  return 0;
} catch (...) {
  return 0;
}

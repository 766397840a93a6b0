#pragma once

#include <Eigen/Core>

#include <string>
#include <vector>

namespace kickbeam::io {

/// It has either numbers or texts. Columns whose labels are numbers make one, named "values".
struct Column {
  std::string name{};
  Eigen::MatrixXd numbers{};
  std::vector<std::string> texts{};
};

/// What a CSV file holds. A plain matrix is one column without a name.
using Table = std::vector<Column>;

} // namespace kickbeam::io

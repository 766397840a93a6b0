#include "term.h"

#include <kickbeam/general/dense.h>

namespace kickbeam::hybrid::exact {

double incompleteness(const std::vector<Term> &terms, const Eigen::VectorXd &weights) {
  Eigen::VectorXd scales = Eigen::VectorXd::Ones(2 * weights.size());
  scales.head(weights.size()) = weights;
  const Eigen::VectorXd weighted = dense::generic_vectors(scales.size());
  const Eigen::VectorXd state = weighted.cwiseQuotient(scales);
  Eigen::VectorXd rest = state;
  for (const Term &term : terms)
    rest -=
        (term.shape * std::complex(term.row.real().dot(state), term.row.imag().dot(state))).real();
  return rest.cwiseProduct(scales).norm() / weighted.norm();
}

} // namespace kickbeam::hybrid::exact

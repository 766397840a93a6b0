#include "hermite_element.h"

#include "hermite_polynomials.h"

#include <deal.II/base/polynomial.h>
#include <deal.II/base/tensor_product_polynomials.h>

#include <vector>

namespace kickbeam::fem {
namespace {

dealii::TensorProductPolynomials<1> hermite_space(unsigned int degree) {
  std::vector<dealii::Polynomials::Polynomial<double>> polynomials;
  for (unsigned int shape = 0; shape <= degree; ++shape) {
    const auto &coefficients = hermite_coefficients.at(shape);
    polynomials.emplace_back(std::vector<double>(coefficients.begin(), coefficients.end()));
  }
  return {polynomials};
}

template <typename Entry>
void scale_row(dealii::Table<2, Entry> &table, unsigned int row, double factor) {
  for (unsigned int point = 0; point < table.n_cols(); ++point)
    table(row, point) *= factor;
}

} // namespace

HermiteElement::HermiteElement(unsigned int polynomial_degree)
    : dealii::FE_Poly<1>(hermite_space(polynomial_degree),
                         dealii::FiniteElementData<1>({dofs_per_node, polynomial_degree - 3}, 1,
                                                      polynomial_degree,
                                                      dealii::FiniteElementData<1>::H2),
                         std::vector<bool>(polynomial_degree + 1, false),
                         std::vector<dealii::ComponentMask>(polynomial_degree + 1,
                                                            dealii::ComponentMask(1, true))) {}

std::string HermiteElement::get_name() const {
  return "HermiteElement<1>(" + std::to_string(degree) + ")";
}

std::unique_ptr<dealii::FiniteElement<1>> HermiteElement::clone() const {
  return std::make_unique<HermiteElement>(degree);
}

void HermiteElement::fill_fe_values(const Cell &cell, dealii::CellSimilarity::Similarity,
                                    const dealii::Quadrature<1> &quadrature,
                                    const dealii::Mapping<1> &mapping,
                                    const dealii::Mapping<1>::InternalDataBase &mapping_internal,
                                    const MappingData &mapping_data,
                                    const InternalDataBase &internal, ShapeData &shapes) const {
  // The base class keeps the values of the last cell, and on a similar cell its derivatives too.
  // Those have been scaled already, so all are computed afresh.
  dealii::FE_Poly<1>::fill_fe_values(cell, dealii::CellSimilarity::none, quadrature, mapping,
                                     mapping_internal, mapping_data, internal, shapes);
  if ((internal.update_each & dealii::update_values) != 0)
    for (unsigned int shape = 0; shape < n_dofs_per_cell(); ++shape)
      for (unsigned int point = 0; point < quadrature.size(); ++point)
        shapes.shape_values(shape, point) = shape_value(shape, quadrature.point(point));
  scale_slope_functions(cell, internal.update_each, shapes);
}

void HermiteElement::fill_fe_face_values(
    const Cell &cell, unsigned int face, const dealii::hp::QCollection<0> &quadrature,
    const dealii::Mapping<1> &mapping, const dealii::Mapping<1>::InternalDataBase &mapping_internal,
    const MappingData &mapping_data, const InternalDataBase &internal, ShapeData &shapes) const {
  dealii::FE_Poly<1>::fill_fe_face_values(cell, face, quadrature, mapping, mapping_internal,
                                          mapping_data, internal, shapes);
  scale_slope_functions(cell, internal.update_each, shapes);
}

void HermiteElement::scale_slope_functions(const Cell &cell, dealii::UpdateFlags flags,
                                           ShapeData &shapes) const {
  const double length = cell->vertex(1)[0] - cell->vertex(0)[0];
  AssertThrow(length > 0.0, dealii::ExcMessage("A Hermite cell must run from left to right."));
  for (unsigned int shape = 0; shape < n_dofs_per_cell(); ++shape) {
    if (!is_slope_function(shape))
      continue;
    if ((flags & dealii::update_values) != 0)
      scale_row(shapes.shape_values, shape, length);
    if ((flags & dealii::update_gradients) != 0)
      scale_row(shapes.shape_gradients, shape, length);
    if ((flags & dealii::update_hessians) != 0)
      scale_row(shapes.shape_hessians, shape, length);
    if ((flags & dealii::update_3rd_derivatives) != 0)
      scale_row(shapes.shape_3rd_derivatives, shape, length);
  }
}

} // namespace kickbeam::fem

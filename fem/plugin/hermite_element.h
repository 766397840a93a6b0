#pragma once

#include <deal.II/fe/fe_poly.h>

#include <memory>
#include <string>

namespace kickbeam::fem {

/// The C¹ element of degree 3 or 5 on a line, for cells that run from left to right. Each vertex
/// carries the deflection and its derivative, and a quintic has two bubbles inside.
class HermiteElement final : public dealii::FE_Poly<1> {
public:
  explicit HermiteElement(unsigned int polynomial_degree);

  std::string get_name() const override;
  std::unique_ptr<dealii::FiniteElement<1>> clone() const override;

private:
  using Cell = dealii::Triangulation<1>::cell_iterator;
  using MappingData = dealii::internal::FEValuesImplementation::MappingRelatedData<1, 1>;
  using ShapeData = dealii::internal::FEValuesImplementation::FiniteElementRelatedData<1, 1>;

  void fill_fe_values(const Cell &cell, dealii::CellSimilarity::Similarity similarity,
                      const dealii::Quadrature<1> &quadrature, const dealii::Mapping<1> &mapping,
                      const dealii::Mapping<1>::InternalDataBase &mapping_internal,
                      const MappingData &mapping_data, const InternalDataBase &internal,
                      ShapeData &shapes) const override;

  using dealii::FE_Poly<1>::fill_fe_face_values;
  void fill_fe_face_values(const Cell &cell, unsigned int face,
                           const dealii::hp::QCollection<0> &quadrature,
                           const dealii::Mapping<1> &mapping,
                           const dealii::Mapping<1>::InternalDataBase &mapping_internal,
                           const MappingData &mapping_data, const InternalDataBase &internal,
                           ShapeData &shapes) const override;

  void scale_slope_functions(const Cell &cell, dealii::UpdateFlags flags, ShapeData &shapes) const;
};

} // namespace kickbeam::fem

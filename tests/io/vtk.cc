#include "scratch.h"

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/io/output_folder.h>
#include <kickbeam/io/vtk.h>
#include <kickbeam/modal/discretize.h>

#include <boost/test/unit_test.hpp>
#include <vtkDataArray.h>
#include <vtkFieldData.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkXMLImageDataReader.h>
#include <vtkXMLPolyDataReader.h>

#include <regex>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_FIXTURE_TEST_SUITE(vtk_tests, Scratch)

namespace {

vtkSmartPointer<vtkPolyData> read_curve(const std::filesystem::path &file) {
  const vtkNew<vtkXMLPolyDataReader> reader;
  reader->SetFileName(file.c_str());
  reader->Update();
  BOOST_REQUIRE_GT(reader->GetOutput()->GetNumberOfPoints(), 50);
  return reader->GetOutput();
}

double value_of(vtkFieldData *data, const char *name, vtkIdType index = 0, int component = 0) {
  BOOST_REQUIRE_MESSAGE(data->GetArray(name) != nullptr, name);
  return data->GetArray(name)->GetComponent(index, component);
}

} // namespace

BOOST_AUTO_TEST_CASE(an_animation_has_the_fields_of_the_motion_and_shows_the_kick) {
  const hybrid::Model model = modal::discretize({});
  const hybrid::Trajectory record = hybrid::simulate(model, model.start({0.3, 0.0}), 1.2);
  io::OutputFolder output(folder);
  io::write_animation(output, record, &record);
  output.commit();

  const std::string collection = get("beam.pvd");
  const std::regex entry(R"re(timestep="([^"]+)" part="0" file="(beam/[^"]+)")re");
  double previous = -1.0;
  int kicked = 0;
  for (std::sregex_iterator match(collection.begin(), collection.end(), entry), end; match != end;
       ++match) {
    const double time = std::stod((*match)[1]);
    BOOST_CHECK_GT(time, std::exchange(previous, time));
    const auto frame = read_curve(folder / (*match)[2].str());
    const vtkIdType tip = frame->GetNumberOfPoints() - 1;
    BOOST_CHECK_SMALL(frame->GetPoint(tip)[1] - record.output_motion(time).position, 1e-12);
    BOOST_CHECK_SMALL(value_of(frame->GetPointData(), "velocity", tip) -
                          record.output_motion(time).velocity,
                      1e-12);
    BOOST_CHECK_EQUAL(value_of(frame->GetPointData(), "displacement_error", tip), 0.0);
    BOOST_CHECK_GE(value_of(frame->GetPointData(), "dissipation_density", tip), 0.0);
    kicked += value_of(frame->GetFieldData(), "tip_force") == -12.95 ? 1 : 0;
  }
  BOOST_CHECK_EQUAL(previous, 1.2);
  BOOST_CHECK_GE(kicked, 8);

  // The start is the static shape, with the moment 3 EI y/L² at the clamp and the energy 3 EI y²/(2
  // L³).
  const auto first = read_curve(folder / "beam/frame_00000.vtp");
  BOOST_CHECK_CLOSE_FRACTION(value_of(first->GetPointData(), "bending_moment"), 0.9, 1e-4);
  BOOST_CHECK_CLOSE_FRACTION(value_of(first->GetFieldData(), "total_energy"), 0.135, 1e-8);
}

BOOST_AUTO_TEST_CASE(shapes_are_vectors_along_y_with_their_scales) {
  const hybrid::NormalModes modes =
      modal::normal_modes({.tip_mass = 0.0}, hybrid::TipSupport::free, {.modes = 2});
  std::ostringstream stream;
  io::write_shapes_vtp(stream, {{"free", modes.basis.get(), Eigen::MatrixXd::Identity(2, 2)}});
  const auto curve = read_curve(put("modes.vtp", stream.str()));
  // Every normalised mode of a bare cantilever is ±2 at the tip.
  BOOST_CHECK_CLOSE_FRACTION(
      value_of(curve->GetPointData(), "free_02", curve->GetNumberOfPoints() - 1, 1) *
          value_of(curve->GetFieldData(), "free_scale", 1),
      -2.0, 1e-12);
}

BOOST_AUTO_TEST_CASE(a_grid_keeps_its_order_and_the_text_of_its_names) {
  const char *name = "a<b & \"é\"";
  std::ostringstream stream;
  io::write_grid_vti(stream,
                     {{"x", "y"}, {1.0, 5.0}, {3.0, 6.0}, {3, 2}, {{name, {0, 1, 2, 3, 4, 5}}}});
  const vtkNew<vtkXMLImageDataReader> reader;
  reader->SetFileName(put("map.vti", stream.str()).c_str());
  reader->Update();
  BOOST_CHECK_EQUAL(value_of(reader->GetOutput()->GetPointData(), name, 4), 4.0);
  BOOST_CHECK_EQUAL(reader->GetOutput()->GetPoint(4)[0], 2.0);
  BOOST_CHECK_EQUAL(reader->GetOutput()->GetPoint(4)[1], 6.0);
}

BOOST_AUTO_TEST_SUITE_END()

// Stress at the nodes of solids, against closed forms and CalculiX's own.

#include "brick_deck.h"
#include "cli/program.h"

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/case.h>
#include <kickbeam/io/output_folder.h>
#include <kickbeam/io/stress.h>
#include <kickbeam/io/vtk.h>
#include <kickbeam/sparse/discretize.h>

#include <Eigen/Geometry>
#include <boost/test/unit_test.hpp>
#include <vtkDataArray.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridReader.h>

#include <map>

using namespace kickbeam;
using namespace kickbeam::tests;

namespace {

const std::vector<std::string> solid_types{"C3D4",  "C3D10", "C3D6",  "C3D15", "C3D8",
                                           "C3D8R", "C3D8I", "C3D20", "C3D20R"};

/// A block of 4 by 2 by 2 cells, of steel at its root and of aluminium beyond its middle.
class SolidBlock {
public:
  /// The nodes leave their places by up to the @p distortion, in cells.
  SolidBlock(const std::string &type, double distortion) {
    const int size = std::stoi(type.substr(3));
    for (int cell = 0; cell < 16; ++cell) {
      const Eigen::Vector3i origin(cell / 4, cell / 2 % 2, cell % 2);
      elements_ += fmt::format("*ELEMENT,TYPE={},ELSET={}\n", type, cell < 8 ? "NEAR" : "FAR");
      for (const std::vector<int> &corners : corners_in_cube(size))
        add_element(origin, corners, size);
    }
    for (const auto &[grid, node] : numbers_) {
      const auto [x, y, z] = grid;
      const Eigen::Vector3d shift(std::sin(1.1 * y + 0.9 * z + 0.8 * x),
                                  std::sin(0.9 * x + 1.2 * z + 0.7 * y + 1),
                                  std::sin(1.2 * x - 0.8 * y + z));
      const Eigen::Vector3d place = Eigen::Vector3d(x, y, z) / 2 + distortion * shift;
      nodes_ +=
          fmt::format("{},{:.9f},{:.9f},{:.9f}\n", node, 1.5 * place[0], place[1], 0.8 * place[2]);
      supports_ += x == 0 ? fmt::format("{},1,3\n", node) : "";
    }
  }

  std::string mesh() const { return nodes_ + elements_; }

  /// A force on a corner pulls it, twists it and bends it both ways.
  std::string deck() const {
    return mesh() +
           "*MATERIAL,NAME=STEEL\n*ELASTIC\n210000.,0.3\n*MATERIAL,NAME=LIGHT\n*ELASTIC\n70000.,0."
           "34\n"
           "*SOLID SECTION,ELSET=NEAR,MATERIAL=STEEL\n*SOLID SECTION,ELSET=FAR,MATERIAL=LIGHT\n" +
           supports_ +
           fmt::format(
               "*STEP\n*STATIC\n*CLOAD\n{0},1,30.\n{0},2,-7.\n{0},3,10.\n*NODE PRINT,NSET=ALL\n"
               "U\n*EL FILE\nS\n*END STEP\n",
               numbers_.at({8, 4, 4}));
  }

private:
  /// The bits of a corner are its x, y and z.
  static std::vector<std::vector<int>> corners_in_cube(int size) {
    if (size == 4 || size == 10)
      return {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}};
    if (size == 6 || size == 15)
      return {{0, 1, 3, 4, 5, 7}, {0, 3, 2, 4, 7, 6}};
    return {{0, 1, 3, 2, 4, 5, 7, 6}};
  }

  void add_element(const Eigen::Vector3i &origin, const std::vector<int> &corners, int size) {
    // A node lies between two corners, which may be the same.
    const std::map<int, std::string> edges{
        {10, "011220031323"}, {15, "011220344553031425"}, {20, "011223304556677404152637"}};
    std::string ends = std::string("0011223344556677").substr(0, 2 * corners.size());
    ends += edges.contains(size) ? edges.at(size) : "";
    elements_ += std::to_string(++count_);
    for (std::size_t i = 0; i < ends.size(); i += 2) {
      std::array<int, 3> grid{};
      for (int axis = 0; axis < 3; ++axis)
        grid.at(axis) = 2 * origin[axis] + (corners[ends[i] - '0'] >> axis & 1) +
                        (corners[ends[i + 1] - '0'] >> axis & 1);
      const int node = numbers_.try_emplace(grid, numbers_.size() + 1).first->second;
      elements_ += fmt::format(",{}{}", i == 30 ? "\n" : "", node);
    }
    elements_ += '\n';
  }

  /// By their places in half cells.
  std::map<std::array<int, 3>, int> numbers_;
  int count_ = 0;
  std::string nodes_ = "*NODE,NSET=ALL\n", elements_, supports_ = "*BOUNDARY\n";
};

const std::string unit_cube =
    "*NODE\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n"
    "8,0,1,1\n*ELEMENT,TYPE=C3D8,ELSET=CUBE\n5,1,2,3,4,5,6,7,8\n";
const std::string cube_section = "*SOLID SECTION,ELSET=CUBE,MATERIAL=M\n";
/// Both of Lamé's constants are 2.
const std::string cube_material = "*MATERIAL,NAME=M\n*ELASTIC\n5.,0.25\n";

/// A column for each node, under the displacements u = G x.
Eigen::MatrixXd stress_under(const io::Geometry &geometry, const Eigen::Matrix3d &gradient) {
  const Eigen::Index count = std::ssize(geometry.nodes);
  const Eigen::MatrixXd field =
      gradient * Eigen::Matrix3Xd::Map(geometry.places[0].data(), 3, count);
  const Eigen::VectorXd stress =
      io::stress_rows(geometry, geometry.nodes) * Eigen::VectorXd(field.reshaped());
  return stress.reshaped(6, count);
}

/// For each column of six components.
Eigen::RowVectorXd von_mises_of(const Eigen::MatrixXd &stress) {
  return (io::von_mises_rows(Eigen::MatrixXd::Identity(6, 6).sparseView()) * stress)
      .colwise()
      .norm();
}

double largest_entry(const Eigen::MatrixXd &values) {
  return values.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

} // namespace

struct Solids : Shell {
  /// With three rows for each node from the @p first on.
  io::Geometry read(const std::string &deck, int first = 1) const {
    const auto file = put("solid.inp", deck);
    std::vector<hybrid::DofName> names;
    for (const int node : io::parse_deck({file, io::mebibyte}, folder).nodes)
      for (int direction = 1; direction <= 3 && node >= first; ++direction)
        names.push_back({node, direction});
    return io::read_geometry(
        file, {names, std::vector<bool>(names.size()), Eigen::VectorXd::Ones(std::ssize(names))});
  }

  /// The numbers that a @p command prints.
  Eigen::VectorXd printed(const std::string &command) const {
    succeed(command);
    std::istringstream text(get(".output"));
    const std::vector<double> values(std::istream_iterator<double>(text), {});
    return Eigen::VectorXd::Map(values.data(), std::ssize(values));
  }

  /// A column for each node, or nothing if the file has no such array.
  Eigen::MatrixXd point_data(const std::string &file, const char *name) const {
    const vtkNew<vtkXMLUnstructuredGridReader> reader;
    reader->SetFileName((folder / file).c_str());
    reader->Update();
    vtkDataArray *const array = reader->GetOutput()->GetPointData()->GetArray(name);
    if (array == nullptr)
      return {};
    Eigen::MatrixXd values(array->GetNumberOfComponents(), array->GetNumberOfTuples());
    for (Eigen::Index node = 0; node < values.cols(); ++node)
      array->GetTuple(node, values.col(node).data());
    return values;
  }

  /// A bar of four bricks that is released onto a stop.
  hybrid::Trajectory struck_bar(const hybrid::Integration &integration) const {
    put("bar.inp", bar.matrix_storage());
    succeed("ccx bar");
    const hybrid::Model model = sparse::discretize(
        io::read_case(put("bar.toml",
                          fmt::format("matrices = {{mass = 'bar.mas', stiffness = 'bar.sti'}}\n"
                                      "damping.stiffness_proportional = 1e-6\noutput.at = '{0}.3'\n"
                                      "stop = {{at = '{0}.3', gap = 1e-4, stiffness = 1e7}}\n",
                                      bar.tip()))),
        {.integration = integration, .modes = 8});
    return hybrid::simulate(model, model.start({0.0, 1.0}), 1.5e-3);
  }

  io::Geometry animate(const hybrid::Trajectory &record, const std::string &deck) const {
    io::Geometry geometry = io::read_geometry(
        put("drawn.inp", deck), hybrid::imported_of(record.model.description())->dofs());
    io::OutputFolder output(folder);
    io::write_animation(output, record, nullptr, {}, &geometry);
    output.commit();
    return geometry;
  }

  const BrickDeck bar{.bricks = {4, 1, 1}};
};

BOOST_FIXTURE_TEST_SUITE(stress_tests, Solids)

BOOST_AUTO_TEST_CASE(a_uniform_strain_gives_the_stress_of_hookes_law) {
  const Eigen::Matrix3d gradient{{1, 2, 3}, {5, 7, 11}, {13, 17, 19}};
  const Eigen::VectorXd expected{{58, 82, 130, 14, 56, 32}};
  const std::string properties = "*ELSET,ELSET=CUBE\nNEAR,FAR\n" + cube_section + cube_material;
  for (const std::string &type : solid_types) {
    // CalculiX's incompatible modes take a share of a uniform strain if the brick is distorted.
    const double distortion = type == "C3D8I" ? 0.0 : 0.12;
    const io::Geometry geometry = read(SolidBlock(type, distortion).mesh() + properties);
    BOOST_TEST_INFO(type);
    BOOST_CHECK_SMALL(largest_entry(stress_under(geometry, gradient).colwise() - expected), 1e-10);
  }
}

// u = xz and w = −x²/2 bend a beam without shear. The brick's nodes only see the first.
BOOST_AUTO_TEST_CASE(incompatible_modes_bend_a_single_brick_exactly) {
  const io::Geometry cube =
      read(with_replaced(unit_cube, "C3D8", "C3D8I") + cube_section + cube_material);
  Eigen::VectorXd field = Eigen::VectorXd::Zero(24);
  Eigen::VectorXd expected = Eigen::VectorXd::Zero(48);
  for (Eigen::Index node = 0; node < 8; ++node) {
    const auto [x, y, z] = cube.places[node];
    field[3 * node] = (x - 0.5) * (z - 0.5);
    field[3 * node + 1] = -0.25 * (y - 0.5) * (z - 0.5);
    expected[6 * node] = 5 * (z - 0.5);
  }
  BOOST_CHECK_SMALL(largest_entry(io::stress_rows(cube, cube.nodes) * field - expected), 1e-13);
}

// CalculiX has its weights of extrapolation to four digits, and prints displacements to seven.
BOOST_AUTO_TEST_CASE(the_stress_is_that_of_calculix_in_a_distorted_block_of_two_materials) {
  for (const std::string &type : solid_types) {
    // CalculiX puts the stress of this wedge on the wrong nodes.
    if (type == "C3D6")
      continue;
    const io::Geometry geometry = read(SolidBlock(type, 0.12).deck());
    const Eigen::VectorXd field =
        printed("ccx solid >log; sort -n solid.dat | awk 'NF == 4 {print $2, $3, $4}'");
    const Eigen::VectorXd expected =
        printed("sed -n '/STRESS/,/^ -3/p' solid.frd | grep '^ -1' | cut -c 14- | fold -w 12");
    BOOST_REQUIRE_EQUAL(field.size(), 3 * geometry.nodes.size());
    BOOST_REQUIRE_EQUAL(expected.size(), 2 * field.size());
    const double error =
        largest_entry(io::stress_rows(geometry, geometry.nodes) * field - expected) /
        largest_entry(expected);
    BOOST_TEST_MESSAGE(type << " differs by " << error);
    BOOST_TEST_INFO(type);
    BOOST_CHECK_SMALL(error, 2e-4);
  }
}

BOOST_AUTO_TEST_CASE(von_mises_stress_is_that_of_tension_and_of_shear_and_ignores_pressure) {
  const Eigen::MatrixXd states{{2, 0, 0, 0, 0, 0}, {0, 2, 0, 0, 0, 0}, {5, 5, 7, 0, 0, 0},
                               {1, 1, 0, 1, 0, 0}, {0, 0, 0, 0, 1, 0}, {0, 0, 0, 0, 0, 1}};
  const Eigen::RowVectorXd expected{{2, 2, 2, 2, std::sqrt(3.0), std::sqrt(3.0)}};
  BOOST_CHECK_SMALL(largest_entry(von_mises_of(states.transpose()) - expected), 1e-14);
  check_refused([] { io::von_mises_rows(SparseMatrix(12, 3)); }, {"six rows", "12"});
}

BOOST_AUTO_TEST_CASE(each_part_has_its_own_sets_and_its_instances_have_the_global_axes) {
  put("sets.inp", "*Elset, elset=Odd, generate\n1, 2000000000, 2\n*Elset, elset=\"All of it\"\n");
  const io::Geometry geometry = read(
      "*Part, name=A\n" + unit_cube +
      "*Include, input=sets.inp\nODD, \"all of it\"\n"
      "*Solid Section, elset=\"ALL OF IT\", material=m\n,\n*End Part\n*Part, name=B\n" +
      unit_cube +
      "*Elset, elset=Odd, generate\n4, 6, 2\n*Solid Section, elset=cube, material=Stiff\n"
      "*Solid Section, elset=Odd, material=m\n*End Part\n*Instance, name=A, part=A\n*End Instance\n"
      "*Instance, name=B, part=B\n3, 0, 0\n0, 0, 0, 1, 2, 3, 40\n*End Instance\n" +
      cube_material +
      "*Material, name=STIFF\n*Elastic, type=ISOTROPIC\n50, .25, 20\n40, .3, 300\n");
  const Eigen::MatrixXd stress = stress_under(geometry, Eigen::Vector3d::UnitX().asDiagonal());
  const Eigen::VectorXd expected{{6, 2, 2, 0, 0, 0}};
  BOOST_CHECK_SMALL(largest_entry(stress.leftCols(8).colwise() - expected), 1e-12);
  BOOST_CHECK_SMALL(largest_entry(stress.rightCols(8).colwise() - 10 * expected), 1e-12);
  check_contains(geometry.warnings.back(), {"solid.inp, line", "2 temperatures", "the first"});
}

BOOST_AUTO_TEST_CASE(a_fault_leaves_the_mesh_and_is_named_when_stress_is_asked_for) {
  const std::string whole = unit_cube + cube_section + cube_material;
  const std::vector<std::array<std::string, 3>> faults{
      {"ELSET=CUBE,MAT", "ELSET=OTHER,MAT", "element 5 has no material"},
      {"NAME=M", "NAME=N", "'M', which no *MATERIAL gives"},
      {"*ELASTIC", "*DENSITY", "has no *ELASTIC"},
      {"*ELASTIC", "*ELASTIC,TYPE=ORTHO", "'ORTHO', and only isotropic"},
      {"*ELASTIC", "*ELASTIC\n1.,0.\n*ELASTIC", "the second"},
      {"MATERIAL=M", "MATERIAL=M,ORIENTATION=O", "*ORIENTATION"},
      {"5.,0.25", "", "has no constants"},
      {"5.,0.25", "<modulus>,0.25", "solid.inp, line 14"},
      {"5.,0.25", "5.,0.5", "below 0.5"},
      {"C3D8", "C3D8H", "'C3D8H'"},
      {"5,1,2,3,4", "5,1,2,4,3", "inside out"},
      {"C3D8", "S8", "solid element"}};
  for (const auto &[from, to, cause] : faults) {
    const io::Geometry geometry = read(with_replaced(whole, from, to));
    BOOST_CHECK(geometry.warnings.empty());
    check_refused([&] { io::stress_rows(geometry, {7}); }, {"node 7", cause});
    check_contains(io::why_no_stress(geometry), {cause});
  }
  BOOST_CHECK_EQUAL(io::why_no_stress(read(whole)), "");
  check_refused([&] { io::stress_rows(read(whole), {1, 9}); }, {"node 9"});
}

BOOST_AUTO_TEST_CASE(a_node_that_the_matrices_lack_is_at_rest_unless_it_may_be_tied) {
  const std::string whole = unit_cube + cube_section + cube_material;
  const std::string tied = whole + "*EQUATION\n2\n1,3,1.,2,3,-1.\n*NSET,NSET=ROOT\n1\n"
                                   "*BOUNDARY\nROOT,1,2\n";
  const Eigen::MatrixXd expected = Eigen::MatrixXd(io::stress_rows(read(whole), {7})).rightCols(21);
  for (const std::string &deck : {whole, tied + "1,3\n"})
    BOOST_CHECK(Eigen::MatrixXd(io::stress_rows(read(deck, 2), {7})) == expected);
  check_refused([&] { io::stress_rows(read(tied, 2), {7}); }, {"the node 1", "tied"});
}

BOOST_AUTO_TEST_CASE(an_animation_has_the_stress_and_its_envelope_finds_peaks_between_the_frames) {
  for (const hybrid::Integration &integration :
       {hybrid::Integration{}, hybrid::Integration{hybrid::Integrator::implicit, 2e-6}}) {
    const hybrid::Trajectory record = struck_bar(integration);
    const io::Geometry geometry = animate(record, bar.matrix_storage());
    const SparseMatrix rows = io::stress_rows(geometry, geometry.nodes);
    const Eigen::VectorXd points = Eigen::VectorXd::LinSpaced(rows.cols(), 1, rows.cols());
    const auto stress_at = [&](double time) -> Eigen::MatrixXd {
      const Eigen::VectorXd stress = rows * record.model.displacement(record.motion(time), points);
      return stress.reshaped(6, rows.rows() / 6);
    };
    Eigen::MatrixXd least = stress_at(0.0);
    Eigen::MatrixXd greatest = least;
    Eigen::RowVectorXd peaks = von_mises_of(least);
    for (int i = 1; i <= 3000; ++i) {
      const Eigen::MatrixXd stress = stress_at(record.duration() * i / 3000);
      least = least.cwiseMin(stress);
      greatest = greatest.cwiseMax(stress);
      peaks = peaks.cwiseMax(von_mises_of(stress));
    }
    const auto envelope = [&](const char *name) { return point_data("stress_envelope.vtu", name); };
    const double scale = peaks.maxCoeff();
    // What the sampling promises, and what single precision keeps.
    const double sampling = 4.4e-3 * scale;
    const double rounding = 1e-6 * scale;
    BOOST_CHECK_SMALL(largest_entry(envelope("least_stress") - least), sampling);
    BOOST_CHECK_SMALL(largest_entry(envelope("greatest_stress") - greatest), sampling);
    const Eigen::RowVectorXd own_peaks = envelope("greatest_von_mises");
    BOOST_CHECK_SMALL(largest_entry(own_peaks - peaks), sampling);
    const Eigen::RowVectorXd times = envelope("time_of_peak").cwiseMin(record.duration());
    for (const Eigen::Index node : {0, 20, 40})
      BOOST_CHECK_SMALL(von_mises_of(stress_at(times[node]))[node] - own_peaks[node], rounding);

    const std::vector<double> frames = io::frame_times(record);
    Eigen::RowVectorXd framed = Eigen::RowVectorXd::Zero(peaks.size());
    for (const double time : frames)
      framed = framed.cwiseMax(von_mises_of(stress_at(time)));
    BOOST_CHECK_GT((own_peaks - framed).minCoeff(), -rounding);
    BOOST_CHECK_GT((own_peaks - framed).maxCoeff(), 2 * sampling);
    const Eigen::MatrixXd stress = stress_at(frames[9]);
    BOOST_CHECK_SMALL(largest_entry(point_data("beam/frame_00009.vtu", "stress") - stress),
                      rounding);
    BOOST_CHECK_SMALL(
        largest_entry(point_data("beam/frame_00009.vtu", "von_mises") - von_mises_of(stress)),
        rounding);
  }
}

BOOST_AUTO_TEST_CASE(an_animation_has_stress_only_where_there_is_a_material) {
  const hybrid::Trajectory record = struck_bar({});
  const std::string deck =
      with_replaced(bar.matrix_storage(), "ELSET=BLOCK,MAT", "ELSET=FIRST,MAT");
  animate(record, deck);
  BOOST_CHECK(!has("stress_envelope.vtu"));
  BOOST_CHECK_EQUAL(point_data("beam/frame_00009.vtu", "displacement").cols(), 56);
  BOOST_CHECK_EQUAL(point_data("beam/frame_00009.vtu", "stress").size(), 0);

  // The first brick shares eight of its nodes with the second.
  animate(record, deck + "*ELSET,ELSET=FIRST\n1\n");
  for (const Eigen::MatrixXd &values : {point_data("beam/frame_00009.vtu", "stress"),
                                        point_data("stress_envelope.vtu", "time_of_peak")}) {
    BOOST_CHECK(values.leftCols(12).allFinite());
    BOOST_CHECK(values.rightCols(44).array().isNaN().all());
  }
}

BOOST_AUTO_TEST_SUITE_END()

// The program on matrices from CalculiX, against CalculiX's own results.

#include "brick_deck.h"
#include "cli/program.h"

#include <Eigen/Core>
#include <boost/test/unit_test.hpp>
#include <vtkDataArray.h>
#include <vtkFieldData.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridReader.h>

using namespace kickbeam;
using namespace kickbeam::tests;

struct Bar : Shell {
  Bar() { write(deck); }

  void write(const BrickDeck &own) const {
    put("bar.inp", own.matrix_storage());
    succeed("ccx bar");
    put("bar.toml", fmt::format("matrices = {{mass = 'bar.mas', stiffness = 'bar.sti', geometry = "
                                "'bar.inp'}}\ndamping.ratio = 0.05\noutput.at = '{0}.3'\n"
                                "stop = {{at = '{0}.3', gap = 1e-3, stiffness = 1e5}}\n"
                                "force = {{at = {0}.3, constant = 20}}\n",
                                own.tip()));
  }

  /// The number in a @p column of a @p line of CalculiX's table, both from 1.
  double calculix(const BrickDeck &own, const std::string &step, int line, int column) const {
    put("own.inp", own.text(step));
    succeed(fmt::format("ccx own >log; awk 'NR == {} {{print ${}}}' own.dat", line, column));
    return std::stod(get(".output"));
  }

  vtkSmartPointer<vtkUnstructuredGrid> mesh(const std::string &name) const {
    const vtkNew<vtkXMLUnstructuredGridReader> reader;
    reader->SetFileName((folder / name).c_str());
    reader->Update();
    return reader->GetOutput();
  }

  const BrickDeck deck;
  const std::string forced = "bar.toml --set force.1.constant=0 --set force.1.amplitude=10 "
                             "--set forcing.frequency=350";
};

BOOST_FIXTURE_TEST_SUITE(calculix_tests, Bar)

// CalculiX prints seven digits, and the 14 of its matrices move the lowest frequency by 4e-7.
BOOST_AUTO_TEST_CASE(the_frequencies_are_those_of_calculix_with_or_without_a_clamp) {
  for (const bool is_clamped : {true, false}) {
    const BrickDeck own{.is_clamped = is_clamped};
    write(own);
    const nlohmann::json frequencies = json("modes bar.toml")["free"];
    for (const int mode : {1, 6, 7, 10})
      if (is_clamped || mode > 6)
        BOOST_CHECK_CLOSE_FRACTION(frequencies[mode - 1].get<double>(),
                                   calculix(own, "*FREQUENCY\n10", 7 + mode, 3), 1e-6);
      else
        BOOST_CHECK_EQUAL(frequencies[mode - 1].get<double>(), 0.0);
  }
}

BOOST_AUTO_TEST_CASE(it_comes_to_rest_on_a_stop_where_statics_says_with_a_single_mode) {
  const double compliance =
      calculix(deck, "*STATIC\n*CLOAD\nTIP,3,1.\n*NODE PRINT,NSET=TIP\nU", 4, 4);
  for (const char *modes : {"", " --modes 1"})
    BOOST_CHECK_CLOSE_FRACTION(
        json(std::string("simulate bar.toml") + modes)["rest_position"].get<double>(),
        (20 + 1e5 * 1e-3) / (1 / compliance + 1e5), 1e-6);
}

BOOST_AUTO_TEST_CASE(the_projection_is_reused_while_it_serves) {
  const auto is_reused = [this](const std::string &arguments) {
    return json(arguments)["projection"]["reused"].get<bool>();
  };
  BOOST_CHECK(!is_reused("modes bar.toml"));
  const nlohmann::json first = json("simulate " + forced);
  BOOST_CHECK(first["projection"]["reused"].get<bool>());
  BOOST_CHECK(first["section_positions"] ==
              json("simulate --out other " + forced)["section_positions"]);
  BOOST_CHECK(!is_reused("modes bar.toml --set output.at=5"));
  BOOST_CHECK(is_reused("modes bar.toml"));
  succeed("printf x | dd of=results/projection.bin bs=1 seek=99999 conv=notrunc");
  BOOST_CHECK(!is_reused("modes bar.toml"));
  // The same size and time, with another digit.
  succeed("cp -p bar.mas old; sed -i '1s/e-0/e+0/' bar.mas; touch -r old bar.mas");
  BOOST_CHECK(!is_reused("modes bar.toml"));
}

// The second mode is sideways, so doubling one mode would show no error.
BOOST_AUTO_TEST_CASE(the_estimate_covers_the_truncation) {
  const auto on_section = [](const nlohmann::json &result) {
    return Eigen::Vector2d(result["section_positions"][0].get<double>(),
                           result["section_velocities"][0].get<double>() / 350);
  };
  const nlohmann::json finest = json("simulate --modes 100 " + forced);
  for (const int modes : {1, 3, 20}) {
    const nlohmann::json own = json(fmt::format("simulate --modes {} {}", modes, forced));
    const double error = std::max((on_section(own) - on_section(finest)).lpNorm<Eigen::Infinity>() /
                                      on_section(finest).norm(),
                                  std::abs(own["peak_forces"]["stop.1"].get<double>() /
                                               finest["peak_forces"]["stop.1"].get<double>() -
                                           1));
    // It is meant to be twice the error.
    BOOST_CHECK_GT(own["accuracy"]["estimate"].get<double>(), error);
    BOOST_CHECK_LT(own["accuracy"]["estimate"].get<double>(), 4 * error);
  }
}

BOOST_AUTO_TEST_CASE(the_mesh_is_drawn_with_the_motion_and_the_modes) {
  const nlohmann::json result = json("simulate bar.toml --duration 0.002 --vtk");
  succeed("cp results/beam/$(ls results/beam | tail -n 1) last.vtu; kickbeam modes bar.toml");
  check_contains(get("results/beam.pvd"), {"beam/frame_00000.vtu"});
  const auto frame = mesh("last.vtu");
  BOOST_REQUIRE_EQUAL(frame->GetNumberOfCells(), 40);
  BOOST_CHECK_EQUAL(frame->GetCellType(0), VTK_QUADRATIC_HEXAHEDRON);
  BOOST_CHECK_EQUAL(frame->GetPointData()->GetNumberOfArrays(), 3);
  const vtkIdType tip = frame->FindPoint(0.3, 0.015, 0.006);
  BOOST_CHECK_CLOSE_FRACTION(frame->GetPointData()->GetVectors()->GetComponent(tip, 2),
                             result["final"]["position"].get<double>(), 1e-7);
  const auto modes = mesh("results/modes.vtu");
  BOOST_CHECK_CLOSE_FRACTION(modes->GetPointData()->GetArray("free_01")->GetComponent(tip, 2), 0.03,
                             1e-4);
}

BOOST_AUTO_TEST_CASE(it_is_verified_and_reduced) {
  const nlohmann::json report = json("verify " + forced);
  BOOST_CHECK_EQUAL(std::ranges::count_if(report["checks"],
                                          [](const nlohmann::json &check) {
                                            return check["id"].get<std::string>().starts_with(
                                                       "matrices.") &&
                                                   check["status"] == "pass";
                                          }),
                    6);
  succeed("cd / && kickbeam verify \"$OLDPWD/results/report.case.toml\" --list");

  BOOST_CHECK_LT(json("reduce " + forced)["displacement_error"].get<double>(), 1e-3);
  BOOST_CHECK(get("results/shapes.csv").starts_with("dof,node,direction,shape_1"));
  BOOST_CHECK_EQUAL(std::ranges::count(get("results/shapes.csv"), '\n'), 1141);
  BOOST_CHECK_LT(
      json("simulate --rom results/rom.json " + forced)["accuracy"]["estimate"].get<double>(),
      1e-2);
  const std::string reduced =
      "--set matrices.mass=results/mass.mtx --set matrices.stiffness=results/stiffness.mtx";
  put("small.toml", "[matrices]\n");
  fails(2, "kickbeam reduce small.toml " + reduced, {"would replace"});
  write({.size = {0.3, 0.03, 0.007}});
  fails(2, "kickbeam simulate --rom results/rom.json " + forced, {"other matrices"});
}

BOOST_AUTO_TEST_CASE(a_base_moves_in_one_direction) {
  const std::string shaken = "simulate bar.toml --set force.1.constant=0 --set forcing.frequency=1 "
                             "--set forcing.base_acceleration=1";
  fails(2, "kickbeam " + shaken, {"base_direction"});
  // So slowly, it bends as under its weight. CalculiX's files lack the mass that the clamp shares.
  const double sag =
      calculix(deck, "*STATIC\n*DLOAD\nBLOCK,GRAV,1.,0,0,1\n*NODE PRINT,NSET=TIP\nU", 4, 4);
  const auto amplitude = [&](int direction) {
    return json(fmt::format("{} --set forcing.base_direction={}", shaken,
                            direction))["greatest_deflection"]
        .get<double>();
  };
  BOOST_CHECK_CLOSE_FRACTION(amplitude(3), sag, 1e-3);
  BOOST_CHECK_LT(amplitude(2), 1e-6 * sag);
}

BOOST_AUTO_TEST_CASE(a_wrong_point_or_a_short_file_is_refused) {
  fails(2, "kickbeam modes bar.toml --set stop.1.at=1.3", {"stop.1.at = 1.3", "node 1", "held"});
  fails(2, fmt::format("kickbeam modes bar.toml --set output.at={}.4", deck.tip()), {"1, 2, 3"});
  fails(2, "kickbeam modes bar.toml --set output.at=1141", {"1 to 1140"});
  fails(2, "kickbeam modes bar.toml --modes 4 --count 5", {"only 4 modes"});
  fails(2, "kickbeam modes bar.toml --set matrices.mass=absent", {"absent", "cannot be read"});
  fails(2, "head -n 9000 bar.sti >cut; mv cut bar.sti; kickbeam modes bar.toml",
        {"bar.sti", "bar.dof has 1140", "truncated"});
}

BOOST_AUTO_TEST_SUITE_END()

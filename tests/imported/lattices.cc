// Chains and grids of unit masses and springs, which have closed forms.

#include "refusal.h"
#include "scratch.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/response.h>
#include <kickbeam/io/case.h>
#include <kickbeam/sparse/cholesky.h>
#include <kickbeam/sparse/projection.h>
#include <kickbeam/verification/natural_modes.h>
#include <kickbeam/verification/run.h>
#include <kickbeam/verification/study.h>

#include <boost/test/unit_test.hpp>
#include <fmt/core.h>

#include <numbers>

using namespace kickbeam;
using namespace kickbeam::tests;

struct Lattice : Scratch {
  /// Between two rows, or to the ground at 0.
  void spring(int first, int second, double value = 1.0) {
    stiffness += fmt::format("{0} {0} {1}\n", second, value);
    if (first > 0)
      stiffness += fmt::format("{0} {0} {2}\n{0} {1} {3}\n", first, second, value, -value);
  }

  /// It follows the rows so far. Every @p nth row has a mass.
  void chain(int count, bool is_grounded, int nth = 1) {
    for (int i = 1; i <= count; ++i) {
      if (i > 1 || is_grounded)
        spring(i > 1 ? rows : 0, rows + 1);
      mass += fmt::format("{0} {0} {1}\n", ++rows, i % nth == 0 ? 1 : 0);
    }
  }

  io::CaseFile read(const std::string &more = "") const {
    put("k", stiffness);
    put("m", mass);
    return io::read_case(put("case.toml", "[matrices]\nmass = 'm'\nstiffness = 'k'\n" + more));
  }

  void check_frequencies(const Case &description, int count,
                         const std::function<double(int)> &exact) const {
    const Eigen::VectorXd found =
        verification::natural_modes({sparse::Options{}}, description, count).sets[0].frequencies;
    BOOST_REQUIRE_EQUAL(found.size(), count);
    for (int i = 0; i < count; ++i)
      BOOST_CHECK_CLOSE_FRACTION(found[i], exact(i), 1e-10);
  }

  std::string stiffness, mass;
  int rows = 0;
};

namespace {

double grounded_frequency(int index, int count) {
  return 2 * std::sin((2 * index + 1) * std::numbers::pi / (4 * count + 2));
}

/// eᵀK⁻¹e of the elastic shapes, at the output point.
double compliance_of(const Case &description) {
  const hybrid::Layout layout(description);
  const hybrid::Structure structure = sparse::truncate(layout, {.modes = 3}).structure;
  const Eigen::ArrayXd roots = structure.stiffness_root.diagonal();
  const Eigen::ArrayXd row =
      hybrid::Equations(std::make_shared<hybrid::Structure>(structure), layout).ports.col(0);
  return (roots > 0.0).select(row / roots, 0.0).square().sum();
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(lattices_tests, Lattice)

BOOST_AUTO_TEST_CASE(a_long_chain_has_its_frequencies_and_its_compliance) {
  chain(20'000, true);
  const Case description = read("[output]\nat = 777");
  check_frequencies(description, 20, [](int i) { return grounded_frequency(i, 20'000); });
  BOOST_CHECK_CLOSE_FRACTION(compliance_of(description), 777.0, 1e-10);
}

BOOST_AUTO_TEST_CASE(no_copy_of_a_frequency_is_skipped_although_they_outnumber_the_block) {
  for (int copy = 0; copy < 11; ++copy)
    chain(300, true);
  check_frequencies(read(), 20, [](int i) { return grounded_frequency(i / 11, 300); });
}

BOOST_AUTO_TEST_CASE(free_chains_have_exact_zeros_and_the_compliance_of_inertia_relief) {
  chain(1000, false);
  chain(1000, false);
  const Case description = read();
  check_frequencies(description, 20, [](int i) {
    const int waves = i / 2;
    return 2 * std::sin(waves * std::numbers::pi / 2000);
  });
  // The i-th spring carries i/n of the force.
  BOOST_CHECK_CLOSE_FRACTION(compliance_of(description), 999.0 * 1999 / 6000, 1e-9);
}

BOOST_AUTO_TEST_CASE(rows_without_mass_act_as_springs_in_series) {
  for (const int masses : {3, 400}) {
    Lattice lattice;
    lattice.chain(4 * masses, true, 4);
    const Case description = lattice.read("[output]\nat = 5");
    check_frequencies(description, 3, [=](int i) { return grounded_frequency(i, masses) / 2; });
    BOOST_CHECK_CLOSE_FRACTION(compliance_of(description), 5.0, 1e-10);
  }
}

BOOST_AUTO_TEST_CASE(a_spectrum_of_two_values_is_found) {
  for (int row = 1; row <= 900; ++row) {
    spring(0, row, row <= 7 ? 1.0 : 4.0);
    mass += fmt::format("{0} {0} 1\n", row);
  }
  check_frequencies(read(), 20, [](int i) { return i < 7 ? 1.0 : 2.0; });
}

// Like the blades of a disk: the lowest hundred frequencies are within two per cent, and in pairs.
BOOST_AUTO_TEST_CASE(a_ring_of_weakly_coupled_masses_has_its_close_pairs) {
  for (int row = 1; row <= 400; ++row) {
    spring(0, row);
    spring(row, row % 400 + 1, 0.05);
    mass += fmt::format("{0} {0} 1\n", row);
  }
  check_frequencies(read(), 20, [](int i) {
    const int waves = (i + 1) / 2;
    return std::sqrt(1 + 0.2 * std::pow(std::sin(waves * std::numbers::pi / 400), 2));
  });
}

BOOST_AUTO_TEST_CASE(a_mass_of_rank_one_has_one_mode) {
  for (int row = 1; row <= 300; ++row) {
    spring(0, row);
    for (int column = 1; column <= row; ++column)
      mass += fmt::format("{} {} 1\n", row, column);
  }
  const Eigen::VectorXd found =
      verification::natural_modes({sparse::Options{}}, read(), 10).sets[0].frequencies;
  BOOST_REQUIRE_EQUAL(found.size(), 1);
  BOOST_CHECK_CLOSE_FRACTION(found[0], 1 / std::sqrt(300.0), 1e-12);
}

BOOST_AUTO_TEST_CASE(a_row_is_held_by_a_list_or_by_a_huge_entry) {
  chain(301, false);
  const auto exact = [](int i) { return grounded_frequency(i, 300); };
  check_frequencies(read("fixed = [1]"), 5, exact);
  check_refused([&] { read("fixed = [1]\n[output]\nat = 1"); }, {"line 6", "held"});
  check_refused([&] { read("fixed = [302]"); }, {"line 4", "absent", "1 to 301"});
  for (const double penalty : {1e12, 1e36}) {
    spring(0, 1, penalty);
    check_frequencies(read(), 5, exact);
  }
}

BOOST_AUTO_TEST_CASE(matrices_that_do_not_fit_or_are_indefinite_are_refused) {
  chain(500, false);
  // Every pair of rows is still definite.
  spring(0, 250, -0.01);
  check_refused([&] { sparse::discretize(read()); }, {"/k: ", "indefinite"});
  spring(0, 250, 0.02);
  mass += "1 2 0.9\n2 3 0.9\n";
  check_refused([&] { sparse::discretize(read()); }, {"/m: ", "indefinite"});
  mass += "501 501 1\n";
  check_refused([&] { read(); }, {"sizes differ", "500", "501"});
}

BOOST_AUTO_TEST_CASE(the_inertia_of_a_grid_is_that_of_its_known_eigenvalues) {
  constexpr int side = 14;
  constexpr int size = side * side * side;
  std::vector<Eigen::Triplet<double>> entries;
  Eigen::ArrayXd eigenvalues = Eigen::ArrayXd::Zero(size);
  for (int row = 0; row < size; ++row)
    for (const int stride : {1, side, side * side}) {
      const int place = row / stride % side;
      eigenvalues[row] -= 2 * std::cos((place + 1) * std::numbers::pi / (side + 1));
      if (place > 0)
        entries.insert(entries.end(), {{row, row - stride, -1.0}, {row - stride, row, -1.0}});
    }
  SparseMatrix grid(size, size);
  grid.setFromTriplets(entries.begin(), entries.end());
  for (const double bound : {-6.0, -5.6, -4.1, 0.037, 5.0}) {
    const SparseMatrix shifted =
        grid - SparseMatrix(Eigen::VectorXd::Constant(size, bound).asDiagonal());
    BOOST_CHECK_EQUAL(
        sparse::negative_eigenvalues(shifted, sparse::fill_reducing_ordering(shifted)),
        (eigenvalues < bound).count());
  }
}

BOOST_AUTO_TEST_CASE(files_give_the_motion_of_the_same_matrices_written_out) {
  const std::string rest = "\ndamping = [[0.1, 0], [0, 0.2]]\n[damping]\nratio = 0.01\n"
                           "[[stop]]\nat = 1\nagainst = 2\ngap = 0.1\nstiffness = 30\n"
                           "[[mass]]\nat = 1\nmass = 0.5\n"
                           "[forcing]\nfrequency = 0.7\nbase_acceleration = 1\n";
  chain(2, true);
  const auto last_position = [](const Case &description) {
    const hybrid::Model model = sparse::discretize(description);
    return hybrid::simulate(model, model.start({}), 30.0).output_motion(30.0).position;
  };
  BOOST_CHECK_CLOSE_FRACTION(
      last_position(read(rest)),
      last_position(io::parse_case(
          "[matrices]\nmass = [[1, 0], [0, 1]]\nstiffness = [[2, -1], [-1, 1]]" + rest, "")),
      1e-10);
}

BOOST_AUTO_TEST_CASE(a_free_structure_has_a_response_curve_although_it_may_drift) {
  chain(2, false);
  for (const double drag : {0.0, 0.1}) {
    const dynamics::Response curve = dynamics::frequency_response(
        sparse::discretize(read(fmt::format(
            "[damping]\nmass_proportional = {}\nstiffness_proportional = 0.1\n[[force]]\nat = 1\n"
            "amplitude = 1\n[[stop]]\nat = 1\nagainst = 2\ngap = 2\nstiffness = 3\n"
            "[forcing]\nfrequency = 1\n",
            drag))),
        {.from = 1.0, .to = 2.0});
    BOOST_REQUIRE(curve.is_complete);
    // The centre and the half difference each take half of the force, and nothing touches here.
    const double frequency = curve.point({0, 0}).value;
    const std::complex<double> inertia(-frequency * frequency, drag * frequency);
    BOOST_CHECK_CLOSE_FRACTION(
        curve.vibration({0, 0}).amplitude,
        std::abs(0.5 / inertia - 0.5 / (inertia + std::complex(2.0, 0.2 * frequency))), 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(each_check_of_the_projection_catches_a_fault_in_it) {
  using Fault = std::function<void(hybrid::Projection &)>;
  const std::vector<std::pair<std::string, Fault>> faults{
      {"residuals", [](auto &made) { made.stiffnesses[3] *= 1.00001; }},
      {"orthogonality", [](auto &made) { made.shapes.col(2) += 1e-5 * made.shapes.col(1); }},
      {"mode_count", [](auto &made) { made.stiffnesses[19] = made.stiffnesses[20]; }},
      {"compliance", [](auto &made) { made.shapes.rightCols(1) *= 0.99; }},
      {"convergence",
       [](auto &made) {
         made.shapes.col(30) *= 100;
         made.stiffnesses[30] /= 1e3;
       }},
      {"implicit_flow", [](auto &made) { made.stiffnesses[0] *= 1.01; }}};
  chain(1000, true);
  for (const auto &fault : faults) {
    const Case description = read("[damping]\nstiffness_proportional = 30\n[[stop]]\nat = 1000\n"
                                  "gap = 1\nstiffness = 0.01\n");
    const auto status = [&] {
      verification::Study study({.description = description});
      const auto families = select(all_families(study.kind()), {"matrices." + fault.first});
      return run(families.at(0).checks.at(0), study).status;
    };
    BOOST_CHECK_MESSAGE(status() == verification::Status::pass, fault.first);
    description.matrices->imported->update_projection([&](const auto &known) {
      auto changed = std::make_shared<hybrid::Projection>(*known);
      fault.second(*changed);
      return changed;
    });
    BOOST_CHECK_MESSAGE(status() == verification::Status::fail, fault.first);
  }
}

BOOST_AUTO_TEST_CASE(a_projection_of_each_format_still_serves_its_matrices) {
  for (const char *file : {"tests/formats/projection-1.bin", "tests/formats/projection-2.bin"}) {
    const io::CaseFile description = io::read_case("tests/formats/projection-1.toml", {}, file);
    const auto stored = description.matrices->imported->projection();
    BOOST_REQUIRE(stored != nullptr);
    check_frequencies(description, 2, [](int i) { return grounded_frequency(i, 2); });
    BOOST_CHECK(description.matrices->imported->projection() == stored);
  }
}

BOOST_AUTO_TEST_SUITE_END()

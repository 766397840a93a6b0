#pragma once

#include <fmt/format.h>

#include <array>
#include <string>

namespace kickbeam::tests {

/// A steel block of 20-node bricks as CalculiX reads it, in SI units.
struct BrickDeck {
  std::array<int, 3> bricks{20, 2, 1};
  std::array<double, 3> size{0.3, 0.03, 0.006};
  bool is_clamped = true;

  /// By half-bricks along each axis. The numbers have gaps where a brick has no node.
  int node(int x, int y, int z) const {
    return 1 + z + (2 * bricks[2] + 1) * (y + (2 * bricks[1] + 1) * x);
  }

  /// The middle of the upper edge at the end that is not clamped, which is the set TIP.
  int tip() const { return node(2 * bricks[0], bricks[1], 2 * bricks[2]); }

  /// With more of the @p model after its material, and the content of one @p step.
  std::string text(const std::string &step, const std::string &model = "") const {
    return nodes() + elements() + "*MATERIAL,NAME=STEEL\n*ELASTIC\n210e9,0.3\n*DENSITY\n7850\n" +
           model + "*SOLID SECTION,ELSET=BLOCK,MATERIAL=STEEL\n" +
           (is_clamped ? "*BOUNDARY\nROOT,1,3\n" : "") + "*STEP,INC=1000000\n" + step +
           "\n*END STEP\n";
  }

  std::string matrix_storage() const { return text("*FREQUENCY,SOLVER=MATRIXSTORAGE"); }

private:
  std::string nodes() const {
    std::string all = "*NODE\n";
    std::string root = "*NSET,NSET=ROOT\n";
    for (int x = 0; x <= 2 * bricks[0]; ++x)
      for (int y = 0; y <= 2 * bricks[1]; ++y)
        for (int z = 0; z <= 2 * bricks[2]; ++z)
          if (x % 2 + y % 2 + z % 2 <= 1) {
            all += fmt::format("{},{:.12g},{:.12g},{:.12g}\n", node(x, y, z),
                               size[0] * x / (2 * bricks[0]), size[1] * y / (2 * bricks[1]),
                               size[2] * z / (2 * bricks[2]));
            root += x == 0 ? fmt::format("{}\n", node(x, y, z)) : "";
          }
    return all + root + fmt::format("*NSET,NSET=TIP\n{}\n", tip());
  }

  std::string elements() const {
    // The corners of a face in turn, each followed by the middle of the next edge.
    constexpr std::array<int, 8> along{0, 1, 2, 2, 2, 1, 0, 0};
    constexpr std::array<int, 8> across{0, 0, 0, 1, 2, 2, 2, 1};
    std::string all = "*ELEMENT,TYPE=C3D20,ELSET=BLOCK\n";
    for (int number = 0; number < bricks[0] * bricks[1] * bricks[2]; ++number) {
      const int x = 2 * (number / bricks[2] / bricks[1]);
      const int y = 2 * (number / bricks[2] % bricks[1]);
      const int z = 2 * (number % bricks[2]);
      const auto ring = [&](int first, int height) {
        std::string four;
        for (int i = first; i < 8; i += 2)
          four += fmt::format("{},", node(x + along.at(i), y + across.at(i), z + height));
        return four;
      };
      all += fmt::format("{},{}{}{}\n{}{}", number + 1, ring(0, 0), ring(0, 2), ring(1, 0),
                         ring(1, 2), ring(0, 1));
      all.back() = '\n';
    }
    return all;
  }
};

} // namespace kickbeam::tests

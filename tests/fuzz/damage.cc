#include "readers.h"
#include "scratch.h"

#include <boost/test/unit_test.hpp>

#include <random>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(damage_tests)

BOOST_AUTO_TEST_CASE(a_damaged_file_is_read_or_refused_and_nothing_else) {
  std::mt19937 engine(1);
  for (const auto &[reader, original] :
       {std::pair{"mesh", content_of("tests/io/data/meshes/slanted-41.msh")},
        {"mesh", content_of("tests/io/data/meshes/slanted-22-binary.msh")},
        {"case", content_of("examples/tapered_beam.toml")},
        {"case", content_of("tests/formats/case-2.toml")},
        {"case", content_of("examples/snubbed_mount.toml")},
        {"rom", content_of("tests/formats/rom-2-matrices.json")},
        {"matrix",
         "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 -1\n2 2 1\n"},
        {"matrix", "1,1, 1,1, 2.0\n2,1, 1,1, -1.0\n2,1, 2,1, 1.0\n"},
        {"matrix", content_of("tests/imported/data/scipy.rua")},
        {"matrix", content_of("tests/imported/data/rows.npy")},
        {"matrix", "DMIG,K,0,6,2\nDMIG,K,7,3,,7,3,2.0\n,8,3,-1.0\nDMIG,K,8,3,,8,3,1.0\n"},
        {"matrix", "       2       2       6       2K       1P,5E16.9\n       1       1       2\n"
                   " 2.000000000E+00-1.000000000E+00\n       2       2       1\n"
                   " 1.000000000E+00\n       3       1       1\n 1.000000000E+00\n"},
        {"matrix", content_of("tests/imported/data/strings.op4")},
        {"matrix", "*USER ELEMENT, NODES=2, LINEAR\n** 7, 8\n3\n*MATRIX,TYPE=STIFFNESS\n2.,\n"
                   "-1., 1.\n"},
        {"dofs", "7.3\n8.1\n"},
        {"dofs", "%%MatrixMarket matrix array integer general\n2 1\n7\n8\n"},
        {"deck", "*Part, name=A\n*Node\n1, 0.\n2, 1.\n*Element, type=T3D2\n1, 1, 2\n*End Part\n"
                 "*Assembly\n*Instance, name=B, part=A\n1., 0., 0.\n"
                 "0., 0., 0., 0., 0., 1., 90.\n*End Instance\n*End Assembly\n"},
        {"deck", content_of("examples/reed.inp")},
        {"case", content_of("examples/reed.toml")},
        {"projection", content_of("tests/formats/projection-1.bin")},
        {"projection", content_of("tests/formats/projection-2.bin")},
        {"csv", "t;0;0,5;1\n0;0;1,5;2\n1;0;3;4\n"},
        {"record", "time (s);a (g);b\n0;0;1\n0,5;1,5;\n1;3;4\n1,5;2;4\n"},
        {"record",
         "PEER\nA, 90\nIN UNITS OF G\nNPTS= 4, DT= .01 SEC\n .1E-02-.2E-02 .3E-02\n .4E-02\n"},
        {"record",
         "    -1\n    58\nA\n\n\n\n\n1\n2 2 0 0. 0.\n17\n12\n0\n0\n0. 1. .5-2.\n    -1\n"},
        {"record",
         "    -1\n    58b 1 2 11 8\nA\n\n\n\n\n1\n2 2 1 0. .1\n17\n12\n0\n0\nAAAABBBB    -1\n"},
        {"density", "Hz;g²/Hz\n20;0,01\n80;0,04\n350;0,04\n"},
        {"density",
         "    -1\n    58\nA\n\n\n\n\n9\n5 2 0 0. 0.\n18\n12\n0\n0\n1. 1. 0. 2. 3. 0.\n    -1\n"},
        {"case", content_of("tests/formats/case-3-random.toml")},
        {"case", content_of("tests/formats/case-3-laws.toml")},
        {"rom", content_of("tests/formats/rom-1.json")}}) {
    BOOST_REQUIRE(is_accepted(reader, original));
    int refused = 0;
    for (int trial = 0; trial < 300; ++trial) {
      std::string bytes = original;
      bytes[engine() % bytes.size()] = static_cast<char>(engine());
      bytes.erase(engine() % bytes.size(), engine() % 4);
      refused += is_accepted(reader, bytes) ? 0 : 1;
    }
    BOOST_CHECK_GT(refused, 30);
  }
}

BOOST_AUTO_TEST_SUITE_END()

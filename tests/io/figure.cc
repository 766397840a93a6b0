#include "draw/figure/gnuplot_script.h"
#include "refusal.h"
#include "scratch.h"

#include <kickbeam/io/figure.h>

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(figure_tests)

BOOST_AUTO_TEST_CASE(text_stays_text_in_gnuplot) {
  const Scratch scratch;
  const std::string marker = (scratch.folder / "ran").string();
  const io::Image image =
      io::render({.panels = {{.title = "`touch " + marker + "` \"a_1^2\" <b> & é",
                              .x = {"x\n!touch " + marker},
                              .series = {{"@1 %s", {1.0, 2.0}, {3.0, 4.0}}}}}},
                 io::ImageFormat::svg);
  BOOST_REQUIRE_EQUAL(image.problem, "");
  check_contains(image.bytes, {"`touch " + marker + "`", "a_1^2", "&lt;b", "&amp; é", "@1 %s"});
  BOOST_CHECK(!scratch.has("ran"));
}

BOOST_AUTO_TEST_CASE(every_style_and_kind_of_panel_is_drawn) {
  io::Panel lines{.y = {"y", true}, .regions = {{"zone", 1.0, 2.0}}, .notes = {{"note", 1.5, 3.0}}};
  for (const io::Style style : {io::Style::line, io::Style::dashed, io::Style::dots,
                                io::Style::markers, io::Style::line_with_markers, io::Style::rings})
    lines.series.push_back({"series", {1.0, 2.0, 3.0}, {3.0, 0.0, 5.0}, style, "#0072b2"});
  const io::HeatMap few{.columns = 2, .values = {-1.0, 0.0, 1.0, std::nan("")}};
  const io::HeatMap many{
      .columns = 100, .values = std::vector(10'000, 1.0), .categories = {{"rest"}, {"50 %"}}};
  for (const io::Panel &panel : {lines, {}, {.heat_map = few}, {.heat_map = many}})
    for (const io::ImageFormat format : {io::ImageFormat::png, io::ImageFormat::svg})
      BOOST_CHECK_EQUAL(io::render({.panels = {panel}}, format).problem, "");
}

BOOST_AUTO_TEST_CASE(no_data_stand_within_the_multiplot) {
  const io::Panel panel{.x = {"shared"}, .series = {{"", {1.0, 2.0}, {4242.0, 4.0}}}};
  const io::Figure figure{.panels = {panel, panel}, .shares_x_axis = true};
  const std::string script = io::gnuplot_script(figure, io::ImageFormat::svg);
  BOOST_CHECK(script.rfind("1 4242\n") < script.find("set multiplot"));
  BOOST_CHECK(script.find("'-'") == std::string::npos);
  const std::string image = io::render(figure, io::ImageFormat::svg).bytes;
  BOOST_CHECK(image.find("shared") != std::string::npos &&
              image.find("shared") == image.rfind("shared"));
}

BOOST_AUTO_TEST_SUITE_END()

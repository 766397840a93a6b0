#include "refusal.h"
#include "scratch.h"

#include <kickbeam/io/record_file.h>

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(record_file_tests)

namespace {

using Samples = std::vector<double>;

/// The file has no ending, since only its content may count.
io::RecordFile record_of(const std::string &content, io::RecordRequest request = {}) {
  const Scratch scratch;
  request.file = scratch.put("load", content);
  return io::read_record(request);
}

void check_record_refused(const std::string &content, std::vector<std::string> parts,
                          const io::RecordRequest &request = {}) {
  parts.emplace_back("load");
  check_refused([&] { record_of(content, request); }, parts);
}

void check_samples(const io::RecordFile &record, double step, const Samples &values,
                   const std::string &unit = "", const std::string &warning = "") {
  BOOST_TEST(record.times.empty());
  BOOST_TEST(record.step == step);
  BOOST_TEST(record.values == values, boost::test_tools::per_element());
  BOOST_TEST(record.unit == unit);
  BOOST_REQUIRE_EQUAL(record.warnings.size(), warning.empty() ? 0U : 1U);
  if (!warning.empty())
    check_contains(record.warnings[0], {warning});
}

template <typename Number>
std::string bytes_of_samples(const Samples &values, std::endian order = std::endian::little) {
  std::string bytes;
  for (const double value : values) {
    auto word = std::bit_cast<std::array<char, sizeof(Number)>>(static_cast<Number>(value));
    if (order != std::endian::native)
      std::ranges::reverse(word);
    bytes.append(word.data(), word.size());
  }
  return bytes;
}

std::string npy_of_samples(const std::string &shape, const Samples &values) {
  const std::string header = "{'descr': '<f8', 'fortran_order': False, 'shape': " + shape + ", }\n";
  return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header +
         bytes_of_samples<double>(values);
}

/// With 100 samples, and six decimals in its times.
std::string table_at_times(const std::function<double(int)> &time) {
  std::string text = "t,a\n";
  for (int i = 0; i < 100; ++i)
    text += std::to_string(time(i)) + ",1.5\n";
  return text;
}

std::string peer_text(const std::string &fourth_line, const std::string &values) {
  return "PEER NGA STRONG MOTION DATABASE RECORD\nNowhere, 1/2/2003, Station 4, 90\n"
         "ACCELERATION TIME SERIES IN UNITS OF G\n" +
         fourth_line + "\n" + values;
}

struct Dataset58 {
  std::string text() const {
    const std::string none = "         0    0    0    0 NONE                 NONE\n";
    const std::string binary = "b     " + std::to_string(byte_order) +
                               "     2          11        " + std::to_string(data.size()) +
                               "     0     0           0           0";
    return with_replaced(
               "    -1\n    58" + (byte_order > 0 ? binary : "") + "\n" + id +
                   "\nNONE\n\nNONE\nNONE\n    " + std::to_string(type) +
                   "         0    0         0 NONE               0   0 NONE               0   0\n" +
                   layout + "\n        17    0    0    0 Time                 " + time_unit +
                   "\n        12    0    0    0 Acceleration         " + unit + "\n" + none + none,
               "\n", line_end) +
           data + "    -1" + line_end;
  }

  std::string id = "Table";
  int type = 1;
  std::string layout = "         2         3         1 1.00000E+000 5.00000E-001 0.00000E+000";
  std::string time_unit = "s";
  std::string unit = "G's";
  std::string data = " 1.00000E+000-2.00000E+000\n  3.00000E+00\n";
  /// None for text.
  int byte_order = 0;
  std::string line_end = "\n";
};

} // namespace

BOOST_AUTO_TEST_CASE(a_table_is_read_in_each_dialect) {
  for (const std::string &text : std::vector<std::string>{
           "time,acc (g)\n0,1\n0.5,-2.5\n1,3\n", "Zeit [s];a [G]\r\n0;1\r\n0,5;-2,5\r\n1;3\r\n",
           "Shaker run\nRate,2\ntime,acc\ns,g\n0,1\n0.5,-2.5\n1,3\n",
           "# t acc_g\n0 1\n.5 -2.5\n1 3", "acc in g's,time\n1,0\n-2.5,0.5\n3,1\n",
           as_utf16("t\ta (g)\n0\t1\n0.5\t-2.5\n1\t3\n")})
    BOOST_TEST_CONTEXT(text) {
      check_samples(record_of(text), 0.5, {1, -2.5, 3}, "g");
    }

  const io::RecordFile corners = record_of("1,0\n1.01,5\n9,0\n");
  BOOST_TEST(corners.times == (Samples{1, 1.01, 9}), boost::test_tools::per_element());
  BOOST_TEST(corners.first_time == 1);
}

BOOST_AUTO_TEST_CASE(a_column_is_chosen_by_number_or_header) {
  const std::string text = "index,Time (s),Acc X (m/s²),Force [kN]\n1,0,1,4\n2,0.5,2,5\n3,1,3,6\n";
  check_samples(record_of(text), 0.5, {1, 2, 3}, "m/s²", "column 3 ('Acc X (m/s²)')");
  for (const char *column : {"4", "force", "Force [kN]", "FORCE (kn)"})
    check_samples(record_of(text, {.column = column}), 0.5, {4, 5, 6}, "kN");
  check_record_refused(text, {"'Forse'", "Did you mean 'Force'"}, {.column = "Forse"});
  check_record_refused(text, {"no column 5", "has 4"}, {.column = "5"});
  check_record_refused(text, {"no column 0"}, {.column = "0"});
  check_record_refused(text, {"has the times"}, {.column = "2"});
  check_record_refused("t,a (g),a (N)\n0,1,2\n1,3,4\n", {"both column 2 and column 3"},
                       {.column = "a"});
  check_samples(record_of("time,a,time,b\n0,1,0,3\n1,2,2,4\n", {.column = "b"}), 2, {3, 4});
  check_samples(record_of("time,a,b\ns,g,kN\n0,1,3\n1,2,4\n", {.column = "b"}), 1, {3, 4}, "kN");
}

BOOST_AUTO_TEST_CASE(a_step_replaces_times_and_must_not_contradict_them) {
  check_samples(record_of("-1\n58\n2\n", {.step = 0.1}), 0.1, {-1, 58, 2});
  check_samples(record_of("3.5,1\n2,2\n4,3\n", {.step = 0.1}), 0.1, {3.5, 2, 4}, "", "2 columns");
  check_samples(record_of("a (g),Remarks\n3,ok\n1,ok\n2,ok\n", {.column = "a", .step = 1}), 1,
                {3, 1, 2}, "g");
  check_record_refused("1\n2\n3\n", {"one column", "`step`"});
  check_record_refused("1\n2\n3\n", {"positive"}, {.step = 0.0});
  check_record_refused("0,5\n-1,25\n0,75\n", {"decimal commas"}, {.step = 0.1});

  const std::string rows = "0,7\n0.5,5\n1,6\n";
  check_samples(record_of(rows, {.step = 0.5}), 0.5, {7, 5, 6}, "", "taken for the times");
  check_samples(record_of("t,a\n" + rows, {.step = 0.5}), 0.5, {7, 5, 6});
  check_record_refused(rows, {"rises as times do"}, {.step = 0.1});
  check_record_refused(rows, {"own times", "0.5"}, {.column = "2", .step = 0.1});
  check_record_refused("t,a\n" + rows, {"own times", "0.5"}, {.step = 0.1});
  check_samples(record_of("1,7\n2,5\n3,6\n", {.column = "2", .step = 0.1}), 0.1, {7, 5, 6});
}

BOOST_AUTO_TEST_CASE(no_unit_of_time_is_converted_silently) {
  for (const std::string header : {"time (ms),a\n", "t_ms,a\n", "time,a\nms,-\n", "ms,a\n"}) {
    check_samples(record_of(header + "0,1\n2,3\n"), 2, {1, 3}, "", "in 'ms'");
    check_samples(record_of(header + "0,1\n2,3\n", {.step = 0.002}), 0.002, {1, 3});
  }
  check_samples(record_of(Dataset58{.time_unit = "min"}.text()), 0.5, {1, -2, 3}, "g", "in 'min'");
}

BOOST_AUTO_TEST_CASE(a_faulty_cell_counts_only_in_a_used_column_and_drops_no_row) {
  for (const std::string fault : {"", "NaN", "inf", "#N/A"})
    for (int faulty_row = 0; faulty_row < 5; ++faulty_row) {
      std::string narrow = "t,a\n";
      std::string wide = "t,a,b\n";
      for (int row = 0; row < 5; ++row) {
        const std::string cell = row == faulty_row ? fault : "7";
        narrow += std::to_string(row) + ',' + cell + '\n';
        wide += std::to_string(row) + ",2," + cell + '\n';
      }
      const std::string line = "line " + std::to_string(faulty_row + 2);
      const std::string cause = fault.empty() ? "is empty" : "not a finite number";
      check_record_refused(narrow, {line, "column 2", cause});
      check_record_refused(wide, {line, "column 3", cause}, {.column = "b"});
      check_samples(record_of(wide, {.column = "a"}), 1, Samples(5, 2.0));
    }
  check_samples(
      record_of("date,t,a,state\n1 May,0,4,ok\n1 May,1,5,ok\n1 May,2,6,ok\n", {.column = "a"}), 1,
      {4, 5, 6});
}

BOOST_AUTO_TEST_CASE(no_sample_is_taken_for_a_header_or_a_comment_in_silence) {
  check_record_refused("time,a\nn/a,0\n1,2\n2,3\n3,4\n", {"above line 3", "'n/a'"});
  check_record_refused("a (g)\nn/a\n2\n3\n4\n", {"above line 3", "'n/a'"}, {.step = 1});
  check_record_refused("time,a\n#DIV/0!,0\n1,2\n2,3\n3,4\n", {"line 2", "'#DIV/0!'"});
  check_record_refused("1\n2\n3\n#N/A\n4\n", {"line 4", "'#N/A'"}, {.step = 1});
  check_samples(record_of("1\n2\n\n4\n", {.step = 1}), 1, {1, 2, 4}, "", "line 3 has no sample");
  check_samples(record_of("a (g),\n0,\n0.5,\n2,\n", {.step = 1}), 1, {0, 0.5, 2}, "g");
  check_samples(record_of("3\n0 1\n1 2\n2 3\n"), 1, {1, 2, 3}, "", "line 1 begins with a number");
}

BOOST_AUTO_TEST_CASE(times_must_rise_and_have_no_gaps) {
  check_record_refused("t,a\n0,1\n\n1,2\n1,3\n", {"line 5", "must rise"});
  check_record_refused("t,a\n0,1\n", {"two samples"});
  check_record_refused(table_at_times([](int i) { return 0.01 * (i < 40 ? i : i + 1); }),
                       {"line 42", "seem to be missing", "`times` and `values`"});
  // Neither a change of rate nor growing steps are gaps.
  BOOST_TEST(record_of(table_at_times([](int i) {
               return i < 95 ? i : 95 + 10 * (i - 95);
             })).times.size() == 100U);
  BOOST_TEST(record_of(table_at_times([](int i) { return i * i; })).times.size() == 100U);

  const io::RecordFile rounded = record_of(table_at_times([](int i) { return 2 + i / 1024.0; }));
  BOOST_TEST(rounded.times.empty());
  BOOST_TEST(rounded.first_time == 2);
  // The last time is rounded by at most half of its sixth decimal.
  BOOST_TEST(std::abs(rounded.step - 1 / 1024.0) <= 0.5e-6 / 99);
}

BOOST_AUTO_TEST_CASE(a_density_is_no_history) {
  const std::string rows = "10,0.02\n50,0.05\n900,0.01\n";
  check_record_refused("frequency_Hz,psd_g2_per_Hz\n" + rows, {"frequencies", "not a history"});
  check_record_refused("f,level (g^2/Hz)\n" + rows, {"spectral density"});
  check_contains(record_of("frequency,level\n" + rows).warnings.at(0), {"header says otherwise"});
}

BOOST_AUTO_TEST_CASE(binary_arrays_may_have_rows_for_columns) {
  const Samples values{4, 3, 5, 1};
  check_samples(record_of(npy_of_samples("(4,)", values), {.step = 2}), 2, values);
  check_samples(record_of(npy_of_samples("(1, 4)", values), {.step = 2}), 2, values);
  check_samples(record_of(npy_of_samples("(2, 4)", {0, 2, 4, 6, 4, 3, 5, 1})), 2, values);
  check_samples(record_of(npy_of_samples("(4, 2)", {0, 4, 2, 3, 4, 5, 6, 1})), 2, values);
  check_record_refused(npy_of_samples("(3,)", {1, std::numeric_limits<double>::infinity(), 2}),
                       {"row 2", "inf is not a finite number"}, {.step = 1});

  // Version 4 of MATLAB's format: type, rows, columns, whether complex, and the name's length.
  const auto variable = [](char name, const Samples &row) {
    return bytes_of_samples<std::int32_t>({0, 1, 4, 0, 2}) + name + '\0' +
           bytes_of_samples<double>(row);
  };
  const Scratch scratch;
  scratch.put("load.mat", variable('a', {0, 0, 0, 0}) + variable('b', values));
  check_samples(io::read_record({.file = scratch.folder / "load.mat:b", .step = 2}), 2, values);
}

BOOST_AUTO_TEST_CASE(peer_records_have_old_and_new_headers) {
  const std::string values = "   .1000E-02-.2000E-02   .3000E+01\n   .4000-100  \n";
  for (const char *header :
       {"NPTS=     4, DT= .01000 SEC", "NPTS=4, DT=   .0100 SEC,   ", "4    0.0100    NPTS, DT"})
    check_samples(record_of(peer_text(header, values)), 0.01, {1e-3, -2e-3, 3, 0.4e-100}, "g");
  const std::string text = peer_text("NPTS= 4, DT= .01 SEC", values);
  BOOST_TEST(record_of(with_replaced(text, "OF G", "OF CM/SEC. FILTER POINTS: HP=0.1")).unit ==
             "CM/SEC");
  BOOST_TEST(record_of(text, {.step = 0.01}).step == 0.01);

  check_record_refused(text, {"own times"}, {.step = 0.02});
  check_record_refused(text, {"one history"}, {.column = "2"});
  check_record_refused(with_replaced(text, "= 4", "= 5"), {"line 6", "after 4 values", "is 5"});
  check_record_refused(with_replaced(text, "= 4", "= 3"), {"line 6", "more values"});
  check_record_refused(with_replaced(text, ".01 ", "0 "), {"line 4", "positive step"});
  check_record_refused(with_replaced(text, ".3000E+01", "*****"), {"line 5", "'*****'"});
  check_record_refused(with_replaced(text, "-100  \n", ""), {"line 6", "truncated"});
}

BOOST_AUTO_TEST_CASE(a_universal_file_is_read_as_text) {
  const std::string units = "    -1\n   164\n         1SI\n        -1\n    -1\n";
  const std::string text = units + Dataset58{}.text() + units;
  for (const std::string &form :
       {text, with_replaced(text, "\n", "\r\n"), as_utf16(text), "\uFEFF" + text})
    check_samples(record_of(form), 0.5, {1, -2, 3}, "g");
  BOOST_TEST(record_of(text).first_time == 1);
  for (const char *unit : {"m/s\xB2", "m/s²"})
    BOOST_TEST(record_of(Dataset58{.unit = unit}.text()).unit == "m/s²");
  const Dataset58 uneven{.layout = "4 3 0 0. 0. 0.", .data = "0. 1. 0.1 -2.\n0.7 3.\n"};
  BOOST_TEST(record_of(uneven.text()).times == (Samples{0, 0.1, 0.7}),
             boost::test_tools::per_element());

  check_record_refused(with_replaced(uneven.text(), "0.7", "0.1"), {"line 15", "must rise"});
  check_record_refused(Dataset58{.data = "1. 2.\n"}.text(),
                       {"line 15", "after 2 samples", "line 9"});
  check_record_refused(Dataset58{.data = "1. 2. 3. 4.\n"}.text(), {"line 14", "more samples"});
  check_record_refused(text.substr(0, text.find("3.00000E+00\n")), {"truncated"});
  check_record_refused(text, {"own times"}, {.step = 0.4});
  check_record_refused(units, {"no dataset 58"});
}

BOOST_AUTO_TEST_CASE(a_universal_file_is_read_as_binary) {
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    const auto binary = [order](const std::string &layout, const std::string &data) {
      return Dataset58{.layout = layout,
                       .data = data,
                       .byte_order = order == std::endian::big ? 2 : 1,
                       .line_end = "\r\n"}
          .text();
    };
    const auto singles = [order](const Samples &values) {
      return bytes_of_samples<float>(values, order);
    };
    const auto doubles = [order](const Samples &values) {
      return bytes_of_samples<double>(values, order);
    };
    for (const std::string &file :
         {binary("2 2 1 0. .5 0.", singles({7, -2})), binary("4 2 1 0. .5 0.", doubles({7, -2})),
          binary("2 2 0 0. 0. 0.", singles({0, 7, 0.5, -2})),
          binary("4 2 0 0. 0. 0.", doubles({0, 7, 0.5, -2})),
          binary("4 2 0 0. 0. 0.", singles({0}) + doubles({7}) + singles({0.5}) + doubles({-2}))}) {
      check_samples(record_of(file), 0.5, {7, -2}, "g");
      check_record_refused(file.substr(0, file.size() - 9), {"truncated"});
    }
    check_record_refused(binary("2 3 1 0. .5 0.", singles({7, -2})), {"need 12 bytes", "has 8"});
    check_record_refused(binary("2 2 1 0. .5 0.", singles({7, std::nan("")})), {"sample 2", "nan"});
  }
}

BOOST_AUTO_TEST_CASE(a_dataset_is_chosen_and_must_be_a_history) {
  const std::string text = Dataset58{.id = "Control", .type = 9}.text() + Dataset58{}.text() +
                           Dataset58{.id = "Fixture top", .data = "4. 5. 6.\n"}.text();
  check_samples(record_of(text), 0.5, {1, -2, 3}, "g", "dataset 2 ('Table')");
  for (const char *column : {"3", "fixture top"})
    check_samples(record_of(text, {.column = column}), 0.5, {4, 5, 6}, "g");
  check_record_refused(text, {"Did you mean 'Table'"}, {.column = "Tabel"});
  check_record_refused(text, {"'Control'", "power spectral density"}, {.column = "1"});
  check_record_refused(Dataset58{.type = 4}.text(), {"frequency response function"});
  check_record_refused(Dataset58{.type = 0, .time_unit = "Hz"}.text(), {"function of frequency"});
  check_record_refused(Dataset58{.layout = "5 3 1 0. .5 0."}.text(), {"complex values"});
}

BOOST_AUTO_TEST_SUITE_END()

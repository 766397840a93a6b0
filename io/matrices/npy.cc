#include "matrices/formats.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <istream>
#include <regex>

namespace kickbeam::io {
namespace {

/// As the header gives it: "<f8".
struct NpyType {
  bool is_big_endian = false;
  char kind = 'u';
  std::size_t bytes = 0;

  double value_of(const char *first) const {
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < bytes; ++i)
      bits = bits << 8U | static_cast<unsigned char>(first[is_big_endian ? i : bytes - 1 - i]);
    if (kind == 'f')
      return bytes == 8 ? std::bit_cast<double>(bits)
                        : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    const std::size_t unused = 64 - 8 * bytes;
    return kind == 'u' ? static_cast<double>(bits)
                       : static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
  }
};

std::string npy_header(std::istream &stream, const MatrixEntries &matrix) {
  const auto take = [&](std::size_t count) {
    std::string bytes(count, '\0');
    if (!stream.read(bytes.data(), std::ssize(bytes)))
      matrix.refuse(0, "the file is truncated: it ends within its header");
    return bytes;
  };
  const NpyType length{.bytes =
                           take(npy_signature.size() + 2)[npy_signature.size()] == 1 ? 2U : 4U};
  const double count = length.value_of(take(length.bytes).data());
  if (count > 4096)
    matrix.refuse(0, "its header is too long for that of a matrix");
  std::string header = take(static_cast<std::size_t>(count));
  std::erase(header, ' ');
  std::ranges::replace(header, '"', '\'');
  return header;
}

NpyType npy_type(const std::string &header, const MatrixEntries &matrix) {
  static const std::regex real("'descr':'([<>|=])(f[48]|[iu][1248])'");
  std::smatch match;
  if (std::regex_search(header, match, real))
    return {match.str(1) == ">", match.str(2)[0], static_cast<std::size_t>(match.str(2)[1] - '0')};
  matrix.refuse(0, header.find("'descr':'|O'") != std::string::npos
                       ? "it holds a Python object, as numpy.save makes of a sparse matrix. Use "
                         "scipy.io.mmwrite"
                       : fmt::format("the entries must be real numbers, but the header is {}",
                                     quote(header)));
}

} // namespace

void read_npy(std::istream &stream, MatrixEntries &matrix) {
  const std::string header = npy_header(stream, matrix);
  const NpyType type = npy_type(header, matrix);
  static const std::regex shape(R"('shape':\((\d{0,18})L?,?(\d{0,18})L?,?\))");
  std::smatch match;
  if (!std::regex_search(header, match, shape))
    matrix.refuse(0, "the array must have two axes, of a size within the limit");
  matrix.state_size(parse_integer(match.str(1)).value_or(1),
                    parse_integer(match.str(2)).value_or(1));
  matrix.storage = MatrixEntries::Storage::general;
  matrix.digits = type.kind == 'f' && type.bytes == 4 ? 7 : 16;

  const std::istream::pos_type first = stream.tellg();
  const long left = stream.seekg(0, std::ios::end).tellg() - first;
  if (const long needed = matrix.size * matrix.size * static_cast<long>(type.bytes); left < needed)
    matrix.refuse(0,
                  fmt::format("the file is truncated: a size of {0} × {0} needs {1} bytes, but it "
                              "has {2}",
                              matrix.size, needed, left));
  stream.seekg(first);
  const bool is_by_columns = header.find("'fortran_order':True") != std::string::npos;
  std::vector<char> line(matrix.size * type.bytes);
  for (long outer = 1; outer <= matrix.size; ++outer) {
    if (!stream.read(line.data(), std::ssize(line)))
      matrix.refuse(0, "reading it failed");
    for (long inner = 1; inner <= matrix.size; ++inner)
      matrix.add(is_by_columns ? inner : outer, is_by_columns ? outer : inner,
                 type.value_of(&line[(inner - 1) * type.bytes]));
  }
}

} // namespace kickbeam::io

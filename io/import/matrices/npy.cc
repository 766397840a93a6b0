#include "import/matrices/formats.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <istream>
#include <regex>

namespace kickbeam::io {
namespace {

[[noreturn]] void refuse_npy(const std::string &name, std::string_view cause) {
  throw InputError(fmt::format("{}: {}", name, cause));
}

std::string npy_header(std::istream &stream, const std::string &name) {
  const auto take = [&](std::size_t count) {
    std::string bytes(count, '\0');
    if (!stream.read(bytes.data(), std::ssize(bytes)))
      refuse_npy(name, "the file is truncated: it ends within its header");
    return bytes;
  };
  const BinaryType length{.bytes =
                              take(npy_signature.size() + 2)[npy_signature.size()] == 1 ? 2U : 4U};
  const double count = length.value_of(take(length.bytes).data());
  // That of a plain array has some hundred bytes.
  if (constexpr double longest = 4096; count > longest)
    refuse_npy(name, "its header is too long for that of a matrix");
  std::string header = take(static_cast<std::size_t>(count));
  std::erase(header, ' ');
  std::ranges::replace(header, '"', '\'');
  return header;
}

BinaryType npy_type(const std::string &header, const std::string &name) {
  static const std::regex real("'descr':'([<>|=])(f[48]|[iu][1248])'");
  std::smatch match;
  if (std::regex_search(header, match, real))
    return {match.str(1) == ">", match.str(2)[0], static_cast<std::size_t>(match.str(2)[1] - '0')};
  refuse_npy(name, header.find("'descr':'|O'") != std::string::npos
                       ? "it holds a Python object, as numpy.save makes of a sparse matrix. Use "
                         "scipy.sparse.save_npz or scipy.io.mmwrite"
                       : fmt::format("the entries must be real numbers, but the header is {}",
                                     quote(header)));
}

} // namespace

Array read_npy(std::istream &stream, const std::string &name, bool joins_axes) {
  const std::string header = npy_header(stream, name);
  const BinaryType type = npy_type(header, name);
  static const std::regex shape(R"('shape':\((\d{0,18})L?,?(\d{0,18})L?,?(\d{0,6})L?,?\))");
  std::smatch match;
  if (!std::regex_search(header, match, shape) || (match.length(3) > 0 && !joins_axes))
    refuse_npy(name, "the array must have one or two axes, of a size within the limit");
  const long rows = parse_integer(match.str(1)).value_or(1);
  const long columns = std::min(parse_integer(match.str(2)).value_or(1), max_array_values + 1) *
                       parse_integer(match.str(3)).value_or(1);
  if (std::max(rows, columns) > max_array_values)
    refuse_npy(name, fmt::format("the size {} × {} is too large", rows, columns));

  const std::istream::pos_type first = stream.tellg();
  const long left = stream.seekg(0, std::ios::end).tellg() - first;
  if (const long needed = rows * columns * static_cast<long>(type.bytes); left < needed)
    refuse_npy(name,
               fmt::format("the file is truncated: a size of {} × {} needs {} bytes, but it has {}",
                           rows, columns, needed, left));
  stream.seekg(first);
  Array array{.source = name,
              .is_by_rows = header.find("'fortran_order':True") == std::string::npos,
              .is_single_precision = type.kind == 'f' && type.bytes == 4};
  array.stored.resize(array.is_by_rows ? columns : rows, array.is_by_rows ? rows : columns);
  constexpr Eigen::Index chunk = 4096;
  std::vector<char> bytes(chunk * type.bytes);
  for (Eigen::Index done = 0; done < array.stored.size(); done += chunk) {
    const Eigen::Index count = std::min(chunk, array.stored.size() - done);
    if (!stream.read(bytes.data(), count * static_cast<long>(type.bytes)))
      refuse_npy(name, "reading it failed");
    for (Eigen::Index i = 0; i < count; ++i)
      array.stored(done + i) = type.value_of(&bytes[i * type.bytes]);
  }
  return array;
}

} // namespace kickbeam::io

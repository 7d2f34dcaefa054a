// PETSc's binary files: big-endian objects, one after another. They do not say how wide their
// numbers are, so that is told from where the objects end.
#include <array>
#include <cmath>
#include <cstring>

#include "io/Formats.hpp"

namespace bgcrodr::io {
namespace {

constexpr std::int64_t kMatrixClass = 1211216;
constexpr std::int64_t kVectorClass = 1211214;
constexpr std::int64_t kDense = -1;

struct NumberType {
  int bytes;
  bool isComplex;
  double size() const { return isComplex ? 2 * bytes : bytes; }
};
constexpr std::array<NumberType, 3> kNumberTypes = {{{8, false}, {8, true}, {4, false}}};

class Cursor {
 public:
  Cursor(const Content& content, int integerBytes)
      : rest_(content.bytes()), place_{content.path()}, integerBytes_(integerBytes) {}

  std::size_t bytesLeft() const { return rest_.size(); }
  int integerBytes() const { return integerBytes_; }
  const Place& place() const { return place_; }

  /// Nothing if the file is too short.
  std::optional<Cursor> after(double bytes) const {
    if (bytes < 0 || bytes > static_cast<double>(rest_.size())) return std::nullopt;
    Cursor later = *this;
    later.rest_.remove_prefix(static_cast<std::size_t>(bytes));
    return later;
  }

  /// 0 if there is none.
  std::int64_t peekClass() const {
    const std::int64_t id = after(integerBytes_) ? Cursor(*this).integer() : 0;
    return id == kMatrixClass || id == kVectorClass ? id : 0;
  }

  std::int64_t integer() {
    const std::uint64_t word = bits(integerBytes_);
    return integerBytes_ == 4 ? static_cast<std::int32_t>(word) : static_cast<std::int64_t>(word);
  }

  std::complex<double> value(NumberType type) {
    const double real = part(type);
    return {real, type.isComplex ? part(type) : 0.0};
  }

  /// The type under which `count` values that start `skip` bytes on end where an object may.
  NumberType findType(double skip, double count) const {
    for (const NumberType type : kNumberTypes) {
      const std::optional<Cursor> end = after(skip + count * type.size());
      if (end && (end->bytesLeft() == 0 || end->peekClass() != 0)) return type;
    }
    fail("the PETSc file is truncated, or its header promises more than it holds");
  }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(place_, cause); }

 private:
  std::uint64_t bits(int bytes) {
    if (rest_.size() < static_cast<std::size_t>(bytes)) fail("the PETSc file is truncated");
    std::uint64_t word = 0;
    for (int i = 0; i < bytes; ++i) word = word << 8U | static_cast<unsigned char>(rest_[i]);
    rest_.remove_prefix(bytes);
    return word;
  }

  double part(NumberType type) {
    const std::uint64_t word = bits(type.bytes);
    const auto half = static_cast<std::uint32_t>(word);
    double wide = 0;
    float narrow = 0;
    std::memcpy(&wide, &word, sizeof(wide));
    std::memcpy(&narrow, &half, sizeof(narrow));
    const double number = type.bytes == 8 ? wide : narrow;
    if (!std::isfinite(number)) fail("a value is NaN or Inf");
    return number;
  }

  std::string_view rest_;
  Place place_;
  int integerBytes_;
};

// A dense matrix is stored by rows.
Entries readDenseMatrix(Cursor& in, std::int64_t rows, std::int64_t cols) {
  const double count = static_cast<double>(rows) * static_cast<double>(cols);
  const NumberType type = in.findType(0, count);
  const auto stored = static_cast<std::int64_t>(count);
  Entries entries({rows, cols, stored, type.isComplex}, in.bytesLeft(), in.place());
  for (std::int64_t e = 0; e < stored; ++e) {
    entries.add(e / cols + 1, e % cols + 1, in.value(type), in.place());
  }
  return entries;
}

Entries readMatrix(Cursor& in) {
  in.integer();
  const std::int64_t rows = in.integer();
  const std::int64_t cols = in.integer();
  const std::int64_t stored = in.integer();
  if (stored == kDense) return readDenseMatrix(in, rows, cols);
  if (rows < 0 || stored < 0) in.fail("the PETSc header has a negative size");
  const double lengthBytes = static_cast<double>(rows) * in.integerBytes();
  const double indexBytes = static_cast<double>(stored) * in.integerBytes();
  const NumberType type = in.findType(lengthBytes + indexBytes, static_cast<double>(stored));
  Entries entries({rows, cols, stored, type.isComplex}, in.bytesLeft(), in.place());

  Cursor lengths = in;
  Cursor indices = *in.after(lengthBytes);
  in = *in.after(lengthBytes + indexBytes);
  std::int64_t left = stored;
  for (std::int64_t i = 0; i < rows; ++i) {
    const std::int64_t length = lengths.integer();
    if (length < 0 || length > left) in.fail("the row lengths exceed the number of entries");
    left -= length;
    for (std::int64_t e = 0; e < length; ++e) {
      const std::int64_t col = indices.integer();
      if (col < 0 || col >= cols)
        in.fail("the column index " + std::to_string(col) + " is out of range");
      entries.add(i + 1, col + 1, in.value(type), in.place());
    }
  }
  if (left != 0) in.fail("the row lengths do not add up to the number of entries");
  return entries;
}

// Up to `most` vectors in a row, as columns.
Entries readVectors(Cursor& in, std::size_t most) {
  std::vector<Cursor> starts;
  std::int64_t rows = 0;
  NumberType type{};
  while (starts.size() < most && in.peekClass() == kVectorClass) {
    in.integer();
    const std::int64_t length = in.integer();
    const NumberType own = in.findType(0, static_cast<double>(length));
    if (!starts.empty() && (length != rows || own.size() != type.size())) {
      in.fail("the vectors differ in length");
    }
    rows = length;
    type = own;
    starts.push_back(in);
    in = *in.after(static_cast<double>(rows) * type.size());
  }
  const auto cols = static_cast<std::int64_t>(starts.size());
  Entries entries({rows, cols, rows * cols, type.isComplex}, starts[0].bytesLeft(), in.place());
  for (std::int64_t j = 0; j < cols; ++j) {
    for (std::int64_t i = 0; i < rows; ++i)
      entries.add(i + 1, j + 1, starts[j].value(type), in.place());
  }
  return entries;
}

}  // namespace

bool isPetsc(const Content& content) {
  return Cursor(content, 4).peekClass() != 0 || Cursor(content, 8).peekClass() != 0;
}

// After a matrix, PETSc's examples keep the right-hand side and then a guess or the solution.
Parsed parsePetsc(const Content& content) {
  Cursor in(content, Cursor(content, 4).peekClass() != 0 ? 4 : 8);
  if (in.peekClass() == kVectorClass) return {readVectors(in, in.bytesLeft()), std::nullopt};
  Parsed result{readMatrix(in), std::nullopt};
  if (in.peekClass() == kVectorClass) result.rhs = readVectors(in, 1);
  return result;
}

}  // namespace bgcrodr::io

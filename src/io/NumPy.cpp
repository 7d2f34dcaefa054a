// NumPy's .npy, and the .npz archives of numpy.savez and scipy.sparse.save_npz.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "bgcrodr/support/Text.hpp"
#include "io/Formats.hpp"

namespace bgcrodr::io {
namespace {

constexpr std::string_view kNumPyMagic = "\x93NUMPY";

// After the magic come the version, the header's length, a Python dict and the elements.
class NumPyArray {
 public:
  explicit NumPyArray(const Content& content) : content_(content), data_(content.bytes()) {
    if (!isNumPy(content) || data_.size() < 12) fail("this is no whole NumPy array");
    const std::size_t start = data_[6] == 1 ? 10 : 12;
    const std::size_t length = bits(8, start - 8);
    if (length > data_.size() - start) fail("the NumPy file is truncated");
    header_ = data_.substr(start, length);
    data_.remove_prefix(start + length);
    readType(between("'descr'", '\'', '\''));
    readShape(between("'shape'", '(', ')'));
  }

  const std::vector<std::int64_t>& shape() const { return shape_; }
  std::int64_t size() const { return size_; }
  bool isComplex() const { return kind_ == 'c'; }
  Place place() const { return {content_.path()}; }
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(place(), cause); }

  /// The element at this position, where the last index runs fastest.
  std::complex<double> operator[](std::int64_t position) const {
    if (position < 0 || position >= size_) fail("the array is shorter than the matrix needs");
    const std::size_t at = stored(position) * bytes_;
    const std::complex<double> value =
        isComplex() ? std::complex(real(at, bytes_ / 2), real(at + bytes_ / 2, bytes_ / 2))
                    : real(at, bytes_);
    if (!std::isfinite(value.real()) || !std::isfinite(value.imag()))
      fail("element " + std::to_string(position) + " is not a finite number (NaN or Inf)");
    return value;
  }
  std::int64_t index(std::int64_t position) const {
    if (kind_ != 'i' && kind_ != 'u') fail("the array must hold integers");
    return static_cast<std::int64_t>(std::clamp((*this)[position].real(), -0x1p31, 0x1p53));
  }
  std::string text() const {
    std::string letters(data_);
    letters.erase(std::remove(letters.begin(), letters.end(), '\0'), letters.end());
    return letters;
  }

 private:
  std::string_view between(std::string_view key, char open, char close) const {
    const std::size_t at = header_.find(key);
    const std::size_t first = header_.find_first_not_of(": ", at + key.size());
    const std::size_t end = header_.find(close, first + 1);
    if (std::max({at, first, end}) == std::string::npos || header_[first] != open)
      fail("the NumPy header has no plain " + std::string(key) + "; save an array of numbers");
    return header_.substr(first + 1, end - first - 1);
  }

  void readType(std::string_view type) {
    const std::string name(type.substr(std::min<std::size_t>(1, type.size())));
    const std::vector<std::string> known = {"f8", "f4", "c16", "c8", "i8", "i4", "i2", "i1",
                                            "u8", "u4", "u2",  "u1", "b1", "S3", "U3"};
    if (std::count(known.begin(), known.end(), name) == 0) {
      fail(name == "O" ? "it holds pickled objects; save a sparse matrix by scipy.sparse.save_npz"
                       : "the type " + excerpt(type) + " is not read; save float64 or complex128");
    }
    isBigEndian_ = type[0] == '>';
    kind_ = name[0];
    bytes_ = std::stoul(name.substr(1)) * (kind_ == 'U' ? 4 : 1);
  }

  void readShape(std::string_view sizes) {
    double count = 1;
    while (!detail::trim(sizes).empty()) {
      const std::string_view word = sizes.substr(0, sizes.find(','));
      sizes.remove_prefix(std::min(word.size() + 1, sizes.size()));
      const double size = detail::parseNumber(word).value_or(-1);
      if (!(size >= 0 && size < 0x1p53 && size == std::floor(size)))
        fail(excerpt(word) + " is no size");
      shape_.push_back(static_cast<std::int64_t>(size));
      count *= size;
    }
    const double bytes = count * static_cast<double>(bytes_);
    if (bytes != static_cast<double>(data_.size())) {
      fail(bytes < static_cast<double>(data_.size()) ? "more data follows the NumPy array"
                                                     : "the NumPy file is truncated");
    }
    size_ = static_cast<std::int64_t>(count);
    isFortran_ = header_.find("'fortran_order': True") != std::string::npos;
  }

  std::int64_t stored(std::int64_t position) const {
    if (!isFortran_) return position;
    std::int64_t at = 0;
    for (auto size = shape_.rbegin(); size != shape_.rend(); position /= *size++)
      at = at * *size + position % *size;
    return at;
  }

  std::uint64_t bits(std::size_t at, std::size_t bytes) const {
    std::uint64_t word = 0;
    for (std::size_t i = 0; i < bytes; ++i)
      word =
          word << 8U | static_cast<unsigned char>(data_[at + (isBigEndian_ ? i : bytes - 1 - i)]);
    return word;
  }

  double real(std::size_t at, std::size_t bytes) const {
    if (kind_ == 'S' || kind_ == 'U') fail("the array holds text, not numbers");
    const std::uint64_t word = bits(at, bytes);
    if (kind_ == 'f' || kind_ == 'c') return floatingValue(word, static_cast<int>(bytes));
    const std::uint64_t sign = kind_ == 'i' ? std::uint64_t{0x80} << (8 * (bytes - 1) % 64) : 0;
    return (word & sign) != 0 ? -static_cast<double>(2 * sign - word) : static_cast<double>(word);
  }

  Content content_;
  std::string_view data_;
  std::string_view header_;
  std::vector<std::int64_t> shape_;
  std::int64_t size_ = 0;
  std::size_t bytes_ = 0;
  char kind_ = 0;
  bool isBigEndian_ = false;
  bool isFortran_ = false;
};

class SciPyMatrix {
 public:
  SciPyMatrix(const Content& archive, const Members& members)
      : archive_(archive),
        members_(members),
        data_(array("data")),
        entries_({array("shape").index(0), array("shape").size() == 1 ? 1 : array("shape").index(1),
                  data_.size(), data_.isComplex()},
                 data_.size(), place_) {}

  Entries read() && {
    const std::string format = array("format").text();
    if (format == "csr" || format == "csc" || format == "bsr") {
      readCompressed(format == "csc");
    } else if (format == "coo") {
      readCoordinates();
    } else if (format == "dia") {
      readDiagonals();
    } else {
      throw InputError(place_, "the sparse format " + excerpt(format) + " is unknown");
    }
    return std::move(entries_);
  }

 private:
  NumPyArray array(const std::string& name) const {
    const auto found = members_.find(name + ".npy");
    if (found == members_.end()) throw InputError(place_, "the array " + name + " is missing");
    return NumPyArray(found->second);
  }

  void add(std::int64_t row, std::int64_t col, std::int64_t position) {
    const Header& header = entries_.header();
    if (row < 0 || col < 0 || row >= header.rows || col >= header.cols)
      throw InputError(place_, "the index of element " + std::to_string(position) + " is outside");
    entries_.add(row + 1, col + 1, data_[position], place_);
  }

  // The entries of bsr are blocks, whose size is in the shape of the data.
  void readCompressed(bool isByColumns) {
    const NumPyArray starts = array("indptr");
    const NumPyArray indices = array("indices");
    const bool hasBlocks = data_.shape().size() == 3 && data_.size() > 0;
    const std::int64_t height = hasBlocks ? data_.shape()[1] : 1;
    const std::int64_t width = hasBlocks ? data_.shape()[2] : 1;
    const Header& header = entries_.header();
    if ((starts.size() - 1) * height != (isByColumns ? header.cols : header.rows) ||
        starts.index(0) != 0)
      starts.fail("the pointers do not fit the shape of the matrix");
    for (std::int64_t i = 0; i + 1 < starts.size(); ++i) {
      const std::int64_t end = starts.index(i + 1);
      if (end < starts.index(i)) starts.fail("the pointers do not ascend");
      for (std::int64_t e = starts.index(i); e < end; ++e) {
        const std::int64_t j = std::min<std::int64_t>(indices.index(e), INT32_MAX);
        for (std::int64_t k = 0; k < height * width; ++k) {
          const std::int64_t major = i * height + k / width;
          const std::int64_t minor = j * width + k % width;
          add(isByColumns ? minor : major, isByColumns ? major : minor, e * height * width + k);
        }
      }
    }
  }

  void readCoordinates() {
    const NumPyArray rows = array("row");
    const NumPyArray cols = array("col");
    if (rows.size() != data_.size()) rows.fail("the indices and the values differ in number");
    for (std::int64_t e = 0; e < data_.size(); ++e) add(rows.index(e), cols.index(e), e);
  }

  // Element (d, j) is in column j of diagonal d. What lies outside the matrix is padding.
  void readDiagonals() {
    const NumPyArray offsets = array("offsets");
    if (data_.shape().size() != 2) data_.fail("diagonals need an array of two dimensions");
    const std::int64_t length = data_.shape()[1];
    for (std::int64_t e = 0; e < data_.size(); ++e) {
      const std::int64_t col = e % length;
      const std::int64_t row = col - offsets.index(e / length);
      const bool isInside =
          row >= 0 && row < entries_.header().rows && col < entries_.header().cols;
      if (isInside && data_[e] != 0.0) add(row, col, e);
    }
  }

  const Content& archive_;
  const Members& members_;
  Place place_{archive_.path()};
  NumPyArray data_;
  Entries entries_;
};

}  // namespace

bool isNumPy(const Content& content) { return startsWith(content.bytes(), kNumPyMagic); }

Parsed parseNumPy(const Content& content) {
  const NumPyArray array(content);
  const std::vector<std::int64_t>& shape = array.shape();
  if (shape.empty() || shape.size() > 2)
    array.fail("the array has " + std::to_string(shape.size()) + " dimensions, not 1 or 2");
  const std::int64_t cols = shape.size() == 2 ? shape[1] : 1;
  Entries entries({shape[0], cols, array.size(), array.isComplex()}, array.size(), array.place());
  for (std::int64_t e = 0; e < array.size(); ++e) {
    if (const std::complex<double> value = array[e]; value != 0.0)
      entries.add(e / cols + 1, e % cols + 1, value, entries.place());
  }
  return {std::move(entries), std::nullopt};
}

Parsed parseNumPyArchive(const Content& archive, const Members& members) {
  if (members.count("format.npy") > 0) return {SciPyMatrix(archive, members).read(), std::nullopt};
  if (members.size() == 1) return parseNumPy(members.begin()->second);
  if (members.size() == 2 && members.count("A.npy") > 0 && members.count("b.npy") > 0)
    return {parseNumPy(members.at("A.npy")).entries, parseNumPy(members.at("b.npy")).entries};
  std::vector<std::string> names;
  for (const auto& member : members) names.push_back(member.first);
  throw InputError({archive.path()},
                   "it is not plain which of the arrays " + excerpt(detail::join(names, ", ")) +
                       " is meant; save one, or A and b, or use scipy.sparse.save_npz");
}

}  // namespace bgcrodr::io

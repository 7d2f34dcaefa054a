// Turns compressed rows into strips, in one pass.
#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "bgcrodr/kernels/Strips.hpp"

namespace bgcrodr::detail::kernels {
namespace {

template <class T>
bool isConstant(const T* packet) {
  // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): a shared packet needs the same bits
  return std::memcmp(packet, packet + 1, sizeof(T) * (kStripRows - 1)) == 0;
}

// The diagonals of the strip in hand. It starts with the offsets of the last one, which mostly fit.
template <class T>
class Tile {
 public:
  static constexpr int kMostDiagonals = 48;
  using Packet = std::array<T, kStripRows>;

  Tile() { offsets_.fill(kNone); }

  /// Returns false if there are too many diagonals.
  bool addRow(int row, int lane, const int* indices, const T* values, int length) {
    std::ptrdiff_t d = 0;
    for (std::ptrdiff_t e = 0; e < length; ++e, ++d) {
      if (const int offset = indices[e] - row; offsets_[d] != offset) {
        d = find(offset);
        if (d == kMostDiagonals) return false;
      }
      packets_[d][lane] += values[e];
    }
    return true;
  }

  /// Calls take(offset, packet, isConstant) for the diagonals that are not zero, and leaves zeros.
  template <class Take>
  void empty(Take take) {
    int kept = 0;
    for (int d = 0; d < count_; ++d) {
      const int offset = std::exchange(offsets_[d], kNone);
      const bool constant = isConstant(packets_[d].data());
      if (constant && packets_[d][0] == 0) continue;
      take(offset, packets_[d].data(), constant);
      packets_[d] = packets_.back();
      offsets_[kept++] = offset;
    }
    count_ = kept;
    if (std::exchange(hasGrown_, false)) std::sort(offsets_.begin(), offsets_.begin() + count_);
  }

 private:
  static constexpr int kNone = INT_MAX;

  int find(int offset) {
    int d = 0;
    while (d < count_ && offsets_[d] != offset) ++d;
    if (d < count_ || d == kMostDiagonals) return d;
    hasGrown_ = true;
    offsets_[count_] = offset;
    return count_++;
  }

  int count_ = 0;
  bool hasGrown_ = false;
  std::array<int, kMostDiagonals + 1> offsets_;
  std::array<Packet, kMostDiagonals + 1> packets_{};  // The last stays zero.
};

// Appends to strips that have room for all.
template <class T>
class Writer {
 public:
  explicit Writer(Strips<T>& strips) : strips_(strips) { constants_.fill(-1); }

  int diagonals() const { return diagonals_; }
  int packets() const { return packets_; }

  void add(int offset, const T* values, bool isConstant) {
    // The last constant packet at this place in a strip.
    int& constant = constants_[diagonals_ - strips_.starts.back()];
    if (!isConstant || constant < 0 || *packet(constant) != values[0]) {
      if (isConstant) constant = packets_;
      std::memcpy(packet(packets_++), values, sizeof(T) * kStripRows);
    }
    strips_.diagonals[diagonals_++] = {offset, isConstant ? constant : packets_ - 1};
  }

 private:
  T* packet(int number) { return strips_.values.data() + std::ptrdiff_t{kStripRows} * number; }

  Strips<T>& strips_;
  std::array<int, Tile<T>::kMostDiagonals + 1> constants_;
  int diagonals_ = 0;
  int packets_ = 0;
};

// Whether a diagonal multiplies only entries that are there when its strip is reached. Other ranks'
// rows follow the local ones, and only an entry tells how far they reach.
template <class T>
bool isRegular(int rows, int first, int offset, const T* values) {
  const int from = first + offset;
  return from < rows ? from >= 0 && from + kStripRows <= rows : values[kStripRows - 1] != 0;
}

}  // namespace

template <class T>
bool Strips<T>::assign(const RowSource<T>& source) {
  constexpr int kSlack = 64;  // Strips at the start, which need not be typical.
  const auto mostDiagonals = [&](int endRow) {
    const std::int64_t entries = source.starts[endRow] + (source.side != 0 ? endRow : 0);
    return entries * 3 / 2 / kStripRows + kSlack;
  };
  const auto refuse = [&] {
    *this = {};
    return false;
  };
  const std::int64_t room = mostDiagonals(source.rows) + Tile<T>::kMostDiagonals + 1;
  if (room > INT_MAX) return refuse();
  rows = source.rows;
  side = source.side;
  starts.assign(1, 0);
  isIrregular.clear();
  diagonals.clear();
  values.clear();
  diagonals.resize(room);
  values.resize(room * kStripRows);
  const std::vector<int> places = source.places();

  Tile<T> tile;
  Writer<T> writer(*this);
  typename Tile<T>::Packet shortAdjacent{};
  int irregular = 0;
  for (int first = 0; first < rows; first += kStripRows) {
    const int end = std::min(first + kStripRows, rows);
    for (int i = first; i < end; ++i) {
      const std::int64_t* start = source.starts + (places.empty() ? i : places[i]);
      if (!tile.addRow(i, i - first, source.indices + start[0], source.values + start[0],
                       static_cast<int>(start[1] - start[0])))
        return refuse();
    }
    bool isSound = end - first == kStripRows;
    if (side != 0) {
      const T* adjacent = source.adjacent + first;
      if (!isSound) {
        std::copy(adjacent, source.adjacent + end, shortAdjacent.begin());
        adjacent = shortAdjacent.data();
      }
      writer.add(side, adjacent, isConstant(adjacent));
      isSound = isSound && first + side >= 0 && end + side <= rows;
    }
    tile.empty([&](int offset, const T* packet, bool constant) {
      writer.add(offset, packet, constant);
      isSound = isSound && isRegular(rows, first, offset, packet) &&
                (side == 0 || std::abs(offset) >= kStripRows);
    });
    starts.push_back(writer.diagonals());
    isIrregular.push_back(static_cast<char>(!isSound));
    irregular += isSound ? 0 : 1;
    if (writer.diagonals() > mostDiagonals(end) || 8 * irregular > end / kStripRows + kSlack)
      return refuse();
  }
  return true;
}

template bool Strips<float>::assign(const RowSource<float>&);
template bool Strips<double>::assign(const RowSource<double>&);

}  // namespace bgcrodr::detail::kernels

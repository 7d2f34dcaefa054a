// The basis kernels against the time that memory and arithmetic allow.
#include <cstring>
#include <map>

#include "Experiments.hpp"
#include "Timing.hpp"
#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/kernels/Panels.hpp"
#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::perf {
namespace {

namespace kernels = detail::kernels;

constexpr int kWidths = 8;

// "Fused" is the inner products with two blocks at once: the new one, and the one before it.
// A complex kernel is the real one on twice the columns of both operands.
template <class T>
class Roofline {
 public:
  Roofline(const char* scalar, int parts, const Arguments& arguments)
      : scalar_(scalar),
        parts_(parts),
        rows_(arguments.quick ? 1024 : 65536),
        cols_(200 * 8 / static_cast<int>(sizeof(T))),
        memory_(sizeof(T) * stride() * (cols_ + kWidest)) {
    std::fill_n(memory_.as<T>(), memory_.bytes() / sizeof(T), T(1));
  }

  /// Times each kernel once more, and gives the best of all its times so far.
  std::vector<Json> measure(int width) {
    const View<T> all{memory_.as<T>(), rows_, cols_ + kWidest, stride()};
    const View<const T> v = all.columnRange(0, cols_);
    const View<T> w = all.columnRange(cols_, parts_ * width);
    const View<T> pair = all.columnRange(cols_, 2 * w.cols);
    const detail::Matrix<T> h(cols_ + w.cols, w.cols);
    detail::Matrix<T> g(cols_, pair.cols);
    const std::vector<kernels::Product<T>> step = {{{all.columnRange(0, h.rows())}, h.view(), {w}}};
    const auto dot = [&](View<T> block) {
      kernels::innerProducts<T>(v, block, g.view().columnRange(0, block.cols));
    };
    return {row("update", width, {cols_ + 2 * w.cols, h.rows() * w.cols},
                [&] { kernels::evaluate(step, rows_); }),
            row("inner products", width, {cols_ + w.cols, cols_ * w.cols}, [&] { dot(w); }),
            row("fused", width, {cols_ + pair.cols, cols_ * pair.cols}, [&] { dot(pair); })};
  }

 private:
  static constexpr int kWidest = 64;
  std::ptrdiff_t stride() const { return kernels::columnStride<T>(rows_); }

  // Per row.
  struct Work {
    int entries;
    int multiplyAdds;
  };

  struct Best {
    double read = HUGE_VAL;
    double kernel = HUGE_VAL;
    double rate = 0;
  };

  // The faster of two plain reads of the basis: as one stream, by the C library's search for a byte
  // that is not there, or as several, with one load per cache line. Processors differ in that.
  double readSeconds(std::size_t bytes) {
    constexpr std::size_t kStreams = 8;
    const char* basis = memory_.as<char>();
    const auto sideBySide = [&] {
      const std::size_t length = bytes / kStreams;
      for (std::size_t i = 0; i < length; i += 64) {
        for (std::size_t s = 0; s < kStreams; ++s) byte_ = basis[s * length + i];
      }
    };
    return std::min(secondsOf([&] { found_ = std::memchr(basis, 'U', bytes); }),
                    secondsOf(sideBySide));
  }

  // Reads, the kernel and bare arithmetic alternate, so that all meet the same load on the machine.
  template <class Kernel>
  Json row(const char* name, int width, Work work, Kernel kernel) {
    const std::size_t basisBytes = sizeof(T) * stride() * cols_;
    Best& best = best_[{name, width}];
    best.read = std::min(best.read, readSeconds(basisBytes));
    best.kernel = std::min(best.kernel, secondsOf(kernel));
    best.rate = std::max(best.rate, kernels::multiplyAddRate<T>());
    const double bytes = 1.0 * sizeof(T) * rows_ * work.entries;
    const double operations = 2.0 * rows_ * work.multiplyAdds;
    const double memory = best.read * bytes / static_cast<double>(basisBytes);
    const double arithmetic = operations / best.rate;
    return {{"kernel", name},
            {"scalar", scalar_},
            {"width", width},
            {"bytes", bytes},
            {"operations", operations},
            {"seconds", best.kernel},
            {"memory_seconds", memory},
            {"arithmetic_seconds", arithmetic},
            {"ratio", best.kernel / std::max(memory, arithmetic)}};
  }

  const char* scalar_;
  int parts_;
  int rows_;
  int cols_;
  detail::PageBuffer memory_;
  std::map<std::pair<std::string, int>, Best> best_;
  const void* volatile found_ = nullptr;
  volatile char byte_ = 0;
};

template <class T>
void sweep(const char* scalar, int parts, const Arguments& arguments, Results& results) {
  Roofline<T> roofline(scalar, parts, arguments);
  // Repetitions lie far apart, so that a spell of load on the machine cannot spoil them all.
  const int rounds = arguments.repetitions.value_or(arguments.quick ? 1 : 40);
  for (int round = 1; round < rounds; ++round) {
    for (int width = 1; width <= kWidths; ++width) roofline.measure(width);
  }
  for (int width = 1; width <= kWidths; ++width) {
    const std::vector<Json> rows = roofline.measure(width);
    std::string line =
        std::string(scalar) + ", width " + std::to_string(width) + ", times the bound:";
    for (const Json& row : rows)
      line += "  " + row["kernel"].get<std::string>() + " " + brief(row["ratio"]);
    results.say(line);
    results.add(rows);
  }
}

}  // namespace

int benchBasis(const Arguments& arguments, const Comm& comm) {
  Results results({arguments.output.csv, arguments.output.json, true},
                  {"kernel", "scalar", "width", "bytes", "operations", "seconds", "memory_seconds",
                   "arithmetic_seconds", "ratio"},
                  comm);
  sweep<double>("double", 1, arguments, results);
  sweep<float>("float", 1, arguments, results);
  sweep<double>("complex double", 2, arguments, results);
  sweep<float>("complex float", 2, arguments, results);
  results.save();
  return 0;
}

}  // namespace bgcrodr::perf

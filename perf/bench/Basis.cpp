// The basis kernels against the time that memory and arithmetic allow.
#include <cstring>

#include "Experiments.hpp"
#include "Timing.hpp"
#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/kernels/Panels.hpp"
#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::perf {
namespace {

namespace kernels = detail::kernels;

// A complex kernel is the real one on twice the columns of both operands.
template <class T>
class Roofline {
 public:
  Roofline(const char* scalar, int parts, const Arguments& arguments)
      : scalar_(scalar),
        parts_(parts),
        rows_(arguments.quick ? 1024 : 65536),
        cols_(200 * 8 / static_cast<int>(sizeof(T))),
        repetitions_(arguments.repetitions.value_or(arguments.quick ? 1 : 15)),
        memory_(sizeof(T) * stride() * (cols_ + kWidest)) {
    std::fill_n(memory_.as<T>(), memory_.bytes() / sizeof(T), T(1));
  }

  std::vector<Json> measure(int width) {
    const View<T> all{memory_.as<T>(), rows_, cols_ + kWidest, stride()};
    const View<const T> v = all.columnRange(0, cols_);
    const View<T> w = all.columnRange(cols_, parts_ * width);
    const detail::Matrix<T> h(cols_, w.cols);
    detail::Matrix<T> g(cols_ + w.cols, w.cols);
    const double products = 2.0 * rows_ * cols_ * w.cols;
    return {row("update", width, products, 2, [&] { kernels::addProduct<T>(v, h.view(), w); }),
            row("inner products", width, products, 1,
                [&] { kernels::innerProducts<T>(v, w, g.view().rowRange(0, cols_)); }),
            row("fused", width, 2 * products + 2.0 * rows_ * w.cols * w.cols, 2,
                [&] { kernels::addProductThenInnerProducts<T>(v, h.view(), w, g.view()); })};
  }

 private:
  static constexpr int kWidest = 64;
  std::ptrdiff_t stride() const { return kernels::columnStride<T>(rows_); }

  // The C library's search for a byte that is not there is a plain read. It alternates with the
  // kernel, so that both meet the same load on the machine.
  template <class Kernel>
  Json row(const char* name, int width, double operations, int blockPasses, Kernel kernel) {
    const std::size_t basisBytes = sizeof(T) * stride() * cols_;
    std::vector<double> reads;
    std::vector<double> times;
    for (int i = 0; i < repetitions_; ++i) {
      reads.push_back(
          secondsOf([&] { found_ = std::memchr(memory_.as<char>(), 'U', basisBytes); }));
      times.push_back(secondsOf(kernel));
    }
    const double bytes = 1.0 * sizeof(T) * rows_ * (cols_ + blockPasses * parts_ * width);
    const double memory = Statistics(reads).median * bytes / static_cast<double>(basisBytes);
    const double arithmetic = operations / kernels::multiplyAddRate<T>();
    const double seconds = Statistics(times).median;
    return {{"kernel", name},
            {"scalar", scalar_},
            {"width", width},
            {"bytes", bytes},
            {"operations", operations},
            {"seconds", seconds},
            {"memory_seconds", memory},
            {"arithmetic_seconds", arithmetic},
            {"ratio", seconds / std::max(memory, arithmetic)}};
  }

  const char* scalar_;
  int parts_;
  int rows_;
  int cols_;
  int repetitions_;
  detail::PageBuffer memory_;
  const void* volatile found_ = nullptr;
};

template <class T>
void sweep(const char* scalar, int parts, const Arguments& arguments, Results& results) {
  Roofline<T> roofline(scalar, parts, arguments);
  for (int width = 1; width <= 8; ++width) {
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

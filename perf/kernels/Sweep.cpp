// The paper's data-movement experiments.
#include <numeric>

#include "Experiments.hpp"
#include "bgcrodr/Config.hpp"
#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/MemoryLimit.hpp"
#include "gallery/Gallery.hpp"
#include "io/Read.hpp"
#include "kernels/Measurement.hpp"

namespace bgcrodr::perf {
namespace {

// What a row's subject takes for the matrix.
constexpr const char* kReal = "real";
constexpr const char* kRealPart = "real part";
constexpr const char* kComplex = "complex";
constexpr const char* kVCycle = "V-cycle";

struct Input {
  std::string name;
  double rows =
      0;  // With `entries`, a bound that is known before the matrix is made; 0 for a file.
  double entries = 0;
  std::function<io::SparseMatrix()> make;
};

std::vector<Input> listInputs(const Arguments& arguments) {
  std::vector<Input> inputs;
  for (const std::string& path : arguments.inputs) {
    inputs.push_back(
        {path, 0, 0, [path] { return io::readMatrix(io::Content::ofFile(path)).matrix; }});
  }
  if (inputs.empty() && arguments.takesVCycle) {
    const int side = arguments.quick ? 14 : 48;
    inputs.push_back(
        {"laplacian-" + std::to_string(side), 0, 0, [=] { return gallery::laplacian3d(side, 7); }});
  }
  if (!inputs.empty() && arguments.rows.empty() && arguments.bandwidths.empty()) return inputs;
  for (const int rows :
       arguments.orDefault(arguments.rows, {10000, 100000, 1000000, 10000000}, {10000})) {
    for (const int band :
         arguments.orDefault(arguments.bandwidths, {4, 10, 20, 30, 40, 50}, {10})) {
      inputs.push_back({"banded-" + std::to_string(rows) + "-" + std::to_string(band), 1.0 * rows,
                        1.0 * rows * std::min(band, rows),
                        [=] { return gallery::banded(rows, band); }});
    }
  }
  return inputs;
}

std::unique_ptr<Subject> makeSubject(const std::string& backend, const io::SparseMatrix& a,
                                     const Comm& comm, bool isVCycle) {
  if (backend == "bgcrodr") return tunedSubject(a, comm, isVCycle);
  if (backend == "tpetra") return tpetraSubject(a, comm, isVCycle);
  if (isVCycle) throw std::invalid_argument("the V-cycle runs on tpetra and bgcrodr only");
#if BGCRODR_HAS_EPETRA
  return epetraSubject(a, comm);
#else
  throw std::invalid_argument("this build has no Epetra");
#endif
}

// One read of A, X and C, and one write of Y, per call. Caches can only help between calls.
double leastTraffic(const io::SparseMatrix& a, const Case& what, int calls) {
  const double number = a.values.isComplex ? 16 : 8;
  const double matrix = (number + 4) * static_cast<double>(a.indices.size()) + 4.0 * a.rows;
  return calls * (matrix + number * a.rows * what.dimC) + 2 * number * a.rows * what.width;
}

class Sweep {
 public:
  Sweep(const Arguments& arguments, const Comm& comm)
      : arguments_(arguments),
        comm_(comm),
        counters_(openCounters(arguments.counters, comm)),
        repetitions_(arguments.repetitions.value_or(counters_->isSimulated() ? 1
                                                    : arguments.quick        ? 5
                                                                             : 100)),
        measurement_(*counters_, repetitions_, comm),
        results_(arguments.output,
                 {"matrix",      "rows",         "nonzeros",        "backend",
                  "method",      "dim_c",        "block_size",      "mode",
                  "repetitions", "mean_seconds", "median_seconds",  "stddev_seconds",
                  "min_seconds", "max_seconds",  "ratio_to_single", "ratio_to_columns",
                  "l2_misses",   "l3_misses",    "l2_hit_ratio",    "l3_hit_ratio",
                  "bytes_read",  "model_bytes",  "counter_source",  "relative_difference",
                  "skipped"},
                 comm, {{"entries", kReal}, {"counter_notes", nullptr}}) {}

  void run() {
    const std::vector<std::string> all = {"epetra", "tpetra", "bgcrodr"};
    const std::vector<std::string> built(
        all.begin() + (BGCRODR_HAS_EPETRA && !arguments_.takesVCycle ? 0 : 1), all.end());
    const std::vector<std::string> backends =
        arguments_.orDefault(arguments_.backends, built, built);
    const std::vector<Input> inputs = listInputs(arguments_);
    for (const std::string& backend : backends) total_ += inputs.size() * casesOf(backend).size();
    for (const Input& input : inputs) {
      matrix_.reset();
      if (input.rows == 0) load(input);
      const bool isComplex = matrix_ && matrix_->values.isComplex;
      if (isComplex && !arguments_.takesVCycle &&
          std::count(backends.begin(), backends.end(), "bgcrodr") > 0) {
        total_ += casesOf("bgcrodr").size();
        visitAll(input, "bgcrodr", kComplex);
      }
      if (isComplex) matrix_->values = {false, std::move(matrix_->values.real), {}};
      for (const std::string& backend : backends)
        visitAll(input, backend, arguments_.takesVCycle ? kVCycle : isComplex ? kRealPart : kReal);
      results_.save();
    }
  }

 private:
  std::vector<Case> casesOf(const std::string& backend) const {
    std::vector<int> widths(20);
    std::iota(widths.begin(), widths.end(), 1);
    widths = arguments_.orDefault(arguments_.blockSizes, widths, {2, 4, 8});
    if (widths[0] != 1) widths.insert(widths.begin(), 1);  // The ratios need it.
    const auto methods =
        backend == "bgcrodr" ? std::vector{"fused", "sketched"} : std::vector{"mgs", "dgks"};
    std::vector<Case> cases;
    for (const int dimC :
         arguments_.orDefault(arguments_.dimensions, {0, 10, 50, 100}, {0, 10, 50})) {
      for (const char* method : dimC == 0 ? std::vector{"none"} : methods) {
        for (const int width : widths) cases.push_back({method, dimC, width});
      }
    }
    return cases;
  }

  // Every rank holds the whole matrix, and its share of a package's copies and of the vectors.
  std::string reasonToSkip(double rows, double entries, const Case& what) const {
    const double shared = 36 * entries + 8 * rows * (what.dimC + 4 * what.width + 32);
    const int parts = matrix_ && matrix_->values.isComplex ? 2 : 1;
    const double bytes = parts * comm_.sumOnNode(12 * entries + 12 * rows + shared / comm_.size());
    if (!comm_.all(bytes <= 0.8 * detail::freeMemory())) {
      return "needs " + detail::describeBytes(comm_.max(bytes)) +
             ", too much for this machine's memory";
    }
    return what.dimC < rows || rows == 0 ? "" : "C would have as many columns as rows";
  }

  void load(const Input& input) {
    driver::together(comm_, [&] { matrix_ = input.make(); });
  }

  void visitAll(const Input& input, const std::string& backend, const std::string& entries) {
    for (const Case& what : casesOf(backend)) visit(input, backend, entries, what);
    subject_.reset();
  }

  void visit(const Input& input, const std::string& backend, const std::string& entries,
             const Case& what) {
    const Json key = {{"matrix", input.name},        {"entries", entries},
                      {"backend", backend},          {"method", what.method},
                      {"dim_c", what.dimC},          {"block_size", what.width},
                      {"repetitions", repetitions_}, {"counter_source", counters_->source()}};
    const std::string label = "[" + std::to_string(++done_) + "/" + std::to_string(total_) + "] " +
                              input.name + (entries == kReal ? "" : " (" + entries + ")") + ", " +
                              backend + ", dim C " + std::to_string(what.dimC) + " (" +
                              what.method + "), " + std::to_string(what.width) + " columns: ";
    if (results_.find(key) != nullptr) return;
    std::string skipped = reasonToSkip(input.rows, input.entries, what);
    if (skipped.empty()) {
      if (!matrix_) load(input);
      skipped = reasonToSkip(matrix_->rows, static_cast<double>(matrix_->indices.size()), what);
    }
    if (!skipped.empty()) {
      results_.add({with(key, {{"skipped", skipped}})});
      return results_.say(label + "skipped: " + skipped);
    }
    if (!subject_) subject_ = makeSubject(backend, *matrix_, comm_, arguments_.takesVCycle);
    subject_->prepare(what);
    results_.say(label + measure(key, what));
  }

  std::string measure(const Json& key, const Case& what) {
    auto [block, columns] = measurement_.run(*subject_);
    const Json common = with(key, {{"rows", matrix_->rows}, {"nonzeros", matrix_->indices.size()}});
    if (!arguments_.takesVCycle) {
      block["model_bytes"] = leastTraffic(*matrix_, what, 1);
      columns["model_bytes"] = leastTraffic(*matrix_, what, what.width);
    }
    std::string summary = "simulated";
    if (!counters_->isSimulated()) {
      const double seconds = block["median_seconds"];
      const Json* single = results_.find(with(key, {{"block_size", 1}}));
      const double ratio =
          single != nullptr ? seconds / single->at("median_seconds").get<double>() : 1;
      block["ratio_to_single"] = ratio;
      block["ratio_to_columns"] = seconds / columns["median_seconds"].get<double>();
      summary = brief(seconds) + " s, " + brief(ratio) + " times one column";
    }
    results_.add({with(common, block), with(common, columns)});
    return summary;
  }

  const Arguments& arguments_;
  Comm comm_;
  std::unique_ptr<Counters> counters_;
  int repetitions_;
  Measurement measurement_;
  Results results_;
  std::optional<io::SparseMatrix> matrix_;
  std::unique_ptr<Subject> subject_;
  std::size_t done_ = 0;
  std::size_t total_ = 0;
};

}  // namespace

int measureKernels(const Arguments& arguments, const Comm& comm) {
  Sweep(arguments, comm).run();
  return 0;
}

}  // namespace bgcrodr::perf

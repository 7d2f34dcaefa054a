#include "Experiments.hpp"
#include "Timing.hpp"
#include "io/Read.hpp"

namespace bgcrodr::perf {

int benchReader(const Arguments& arguments, const Comm& comm) {
  Results results({arguments.output.csv, arguments.output.json, true}, {"file", "bytes", "seconds"},
                  comm);
  for (const std::string& path : arguments.inputs) {
    std::vector<double> times(arguments.repetitions.value_or(5));
    double bytes = 0;
    driver::together(comm, [&] {
      bytes = static_cast<double>(io::Content::ofFile(path).bytes().size());
      for (double& time : times)
        time = secondsOf([&] { io::readMatrix(io::Content::ofFile(path)); });
    });
    const double seconds = Statistics(times).median;
    results.add({{{"file", path}, {"bytes", bytes}, {"seconds", seconds}}});
    results.say(path + ": " + brief(bytes / 1e6) + " MB at " + brief(bytes / seconds / 1e6) +
                " MB/s");
  }
  results.save();
  return 0;
}

}  // namespace bgcrodr::perf

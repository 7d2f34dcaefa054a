#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "bgcrodr/support/AtomicFile.hpp"
#include "driver/Sequence.hpp"

namespace bgcrodr::driver {

using Json = nlohmann::ordered_json;

inline Json toJson(const Result& result) {
  Json json = {{"converged", result.converged()},
               {"reason", toString(result.reason)},
               {"message", result.message},
               {"iterations", result.iterations},
               {"operator_applies", result.operatorApplies},
               {"seconds", result.seconds},
               {"preconditioner_seconds", result.preconditionerSeconds},
               {"preconditioner_is_new", result.isPreconditionerNew},
               {"residuals", result.residuals}};
  if (const std::optional<Report>& report = result.report) {
    json.update({{"cycles", report->cycles},
                 {"block_size", report->blockSize},
                 {"num_blocks", report->numBlocks},
                 {"num_recycled", report->numRecycled},
                 {"basis", report->basis},
                 {"basis_precision", report->basisPrecision},
                 {"reductions", report->reductions ? Json(*report->reductions) : Json()},
                 {"workspace_bytes", report->workspaceBytes},
                 {"inherited_vectors", report->inheritedVectors},
                 {"guess_vectors", report->guessVectors},
                 {"choices", report->choices},
                 {"preconditioner_applies", report->preconditionerApplies},
                 {"renew_preconditioner", report->renewPreconditioner},
                 {"threads", report->threads},
                 {"flexible", report->flexible},
                 {"warnings", report->warnings},
                 {"operators", Json::array()},
                 {"history", report->history}});
    for (const OperatorUse& use : report->operators) {
      json["operators"].push_back({{"role", use.role},
                                   {"block_kernels", use.blockKernels},
                                   {"reason", use.reason},
                                   {"details", use.details}});
    }
  }
  return json;
}

/// File names need not be UTF-8, but JSON must be.
inline void writeJson(const std::string& path, const Json& json) {
  detail::writeFile(path, json.dump(1, ' ', false, Json::error_handler_t::replace) + '\n');
}

}  // namespace bgcrodr::driver

#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <vector>

#include "bgcrodr/HostAccess.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// One number for each field.
using PerField = std::vector<double>;

enum class FieldKind {
  Connected,   ///< A connected part of the matrix's graph.
  Pooled,      ///< Other rows of like sizes.
  Prescribed,  ///< Rows of like sizes that fix their unknowns, as identity and penalty rows do.
};

struct Field {
  FieldKind kind = FieldKind::Pooled;
  double rows = 0;  ///< Over all ranks.
  std::int64_t firstRow = 0;
  double leastSize = 0;  ///< Of its rows that are not zero.
  double greatestSize = 0;
};

/// The field of each local row.
using Labels = std::vector<std::uint8_t>;

/// Calls visit(field, first, end) for each run of rows that belong to one field.
template <class Visit>
void forEachRun(const Labels& labels, Visit visit) {
  constexpr std::size_t kWord = sizeof(std::uint64_t);
  for (std::size_t first = 0, end = 0; first < labels.size(); first = end) {
    end = first + 1;
    while (end + kWord <= labels.size() && std::memcmp(&labels[end - 1], &labels[end], kWord) == 0)
      end += kWord;
    while (end < labels.size() && labels[end] == labels[first]) ++end;
    visit(labels[first], first, end);
  }
}

/// The rows of a system, divided into fields. It does not change once it is made, and all ranks
/// know all fields.
class Partition {
 public:
  static constexpr int kMostFields = 256;

  /// Takes the kind and the sizes of each field, and counts its rows. Fields without rows are left
  /// out, and the others are numbered in the order of their first rows. Collective.
  Partition(const RowLayout& layout, Labels labels, std::vector<Field> fields);

  int count() const { return static_cast<int>(fields_.size()); }
  const std::vector<Field>& fields() const { return fields_; }
  const Field& operator[](int field) const { return fields_[field]; }
  const Labels& labels() const { return labels_; }
  const Communicator& comm() const { return comm_; }

  /// Per column, the norm of each field, free of overflow and underflow. Collective.
  template <class Scalar>
  std::vector<PerField> norms(View<const Scalar> block) const;

 private:
  Communicator comm_;
  Labels labels_;
  std::vector<Field> fields_;
};

}  // namespace bgcrodr::detail

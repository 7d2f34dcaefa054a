#include "bgcrodr/operators/Overlap.hpp"

#include <algorithm>
#include <climits>
#include <map>
#include <stdexcept>
#include <utility>

namespace bgcrodr::detail {
namespace {

// For a halo without local rows: to[j] is the item of another rank's array that column j names.
template <class T>
void fetch(const Halo& halo, const T* items, T* to) {
  std::vector<T> inbox(halo.totalRows());
  halo.exchange(items, inbox.data(), sizeof(T));
  for (const int position : halo.positions()) *to++ = inbox[position];
}

template <class T>
std::vector<T> fetched(const Halo& halo, const T* items) {
  std::vector<T> found(halo.positions().size());
  fetch(halo, items, found.data());
  return found;
}

// The rows of a subdomain, level by level.
class SubdomainRows {
 public:
  SubdomainRows(int rank, int rows) : rank_(rank), owners_(localOwners(rows, rank)) {}

  // Returns those of the candidates that are new.
  std::vector<Owner> add(const std::vector<Owner>& candidates) {
    const auto known = static_cast<std::ptrdiff_t>(owners_.size());
    for (const Owner& owner : candidates) {
      if (owner.rank < 0 || owner.rank == rank_) continue;
      if (numbers_.emplace(std::pair(owner.rank, owner.row), count()).second)
        owners_.push_back(owner);
    }
    return {owners_.begin() + known, owners_.end()};
  }

  // `count` for a row outside.
  int numberOf(const Owner& owner) const {
    if (owner.rank == rank_) return owner.row;
    const auto found = numbers_.find({owner.rank, owner.row});
    return found != numbers_.end() ? found->second : count();
  }
  int count() const { return static_cast<int>(owners_.size()); }
  const std::vector<Owner>& owners() const { return owners_; }

 private:
  int rank_;
  std::vector<Owner> owners_;
  std::map<std::pair<int, int>, int> numbers_;
};

// Collective.
std::vector<Owner> ownersOfEntries(const Communicator& comm, std::vector<Owner> entries,
                                   const int* columns, const std::vector<Owner>& owners) {
  const std::vector<int> theirs = fetched(Halo(comm, 0, entries), columns);
  for (std::size_t e = 0; e < entries.size(); ++e) entries[e].row = theirs[e];
  return fetched(Halo(comm, 0, entries), owners.data());
}

}  // namespace

// Entries and columns travel as rows do: each is named by its rank and its index there.
template <class Scalar>
Overlap<Scalar>::Overlap(const Communicator& comm, const SparseView<Scalar>& a,
                         const std::vector<Owner>& owners, int levels,
                         const RowNumbering& globalRow) {
  if (!comm.all(a.entries() <= INT_MAX))
    throw std::length_error("an overlap needs fewer than 2^31 entries on each rank");
  if (a.rows > 0) starts_.assign(a.starts, a.starts + a.rows + 1);
  for (int i = 0; i < a.rows; ++i) globalRows_.push_back(globalRow(i));
  SubdomainRows rows(comm.rank(), a.rows);
  std::vector<Owner> entries;  // Of the other ranks' rows.
  std::vector<Owner> columns;  // Of those entries.
  std::vector<Owner> candidates = owners;
  for (int level = 0; level < levels; ++level) {
    const std::vector<Owner> added = rows.add(candidates);
    if (comm.all(added.empty())) break;
    const Halo halo(comm, 0, added);
    const std::vector<std::int64_t> firsts = fetched(halo, starts_.data());
    const std::vector<std::int64_t> ends = fetched(halo, starts_.data() + 1);
    for (const std::int64_t row : fetched(halo, globalRows_.data())) globalRows_.push_back(row);
    const auto known = static_cast<std::ptrdiff_t>(entries.size());
    for (std::size_t i = 0; i < added.size(); ++i) {
      for (std::int64_t e = firsts[i]; e < ends[i]; ++e)
        entries.push_back({added[i].rank, static_cast<int>(e)});
      starts_.push_back(starts_.back() + ends[i] - firsts[i]);
    }
    candidates = ownersOfEntries(comm, {entries.begin() + known, entries.end()}, a.columns, owners);
    columns.insert(columns.end(), candidates.begin(), candidates.end());
    std::sort(candidates.begin(), candidates.end(), [](const Owner& x, const Owner& y) {
      return std::pair(x.rank, x.row) < std::pair(y.rank, y.row);
    });
  }
  const auto numberOf = [&](const Owner& owner) { return rows.numberOf(owner); };
  std::vector<int> places(owners.size());
  std::transform(owners.begin(), owners.end(), places.begin(), numberOf);
  columns_.resize(starts_.back());
  values_.resize(starts_.back());
  std::transform(columns.begin(), columns.end(),
                 std::transform(a.columns, a.columns + a.entries(), columns_.begin(),
                                [&](int j) { return places[j]; }),
                 numberOf);
  entries_.emplace(comm, 0, entries);
  halo_ = std::make_shared<Halo>(comm, a.rows, rows.owners());
}

template <class Scalar>
SparseView<Scalar> Overlap<Scalar>::gather(const SparseView<Scalar>& a) {
  fetch(*entries_, a.values, std::copy_n(a.values, a.entries(), values_.data()));
  return {static_cast<int>(starts_.size()) - 1, starts_.data(), columns_.data(), values_.data()};
}

#define BGCRODR_INSTANTIATE(S) template class Overlap<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail

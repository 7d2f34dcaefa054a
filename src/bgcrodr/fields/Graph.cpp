#include "bgcrodr/fields/Graph.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "bgcrodr/fields/Magnitude.hpp"
#include "bgcrodr/policy/FieldPolicy.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {
namespace {

// Union-find. The root of a set is its least member.
class Sets {
 public:
  explicit Sets(std::size_t count) : parents_(count) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }
  int find(int i) {
    while (parents_[i] != i) i = parents_[i] = parents_[parents_[i]];
    return i;
  }
  bool isChildOf(int root, int i) const { return parents_[i] == root; }
  /// Takes two roots, and returns the one that stays.
  int unite(int a, int b) { return parents_[std::max(a, b)] = std::min(a, b); }

 private:
  std::vector<int> parents_;
};

// The magnitude of a_ij, with the size of row i.
struct Arc {
  double entry;
  double size;

  bool isStrong() const { return entry > field_policy::kWeakEntry * size; }
};

bool areWithin(double factor, double a, double b) { return a <= factor * b && b <= factor * a; }

bool joins(Arc forth, Arc back) {
  return forth.isStrong() && back.isStrong() &&
         areWithin(field_policy::kLikeRows, forth.size, back.size) &&
         areWithin(field_policy::kLikeEntries, forth.entry, back.entry);
}

// An entry in the column of another rank. Numbers are global, and a part goes by that of its root.
struct RemoteArc {
  std::pair<std::int64_t, std::int64_t> ends() const {
    return {std::min(row, column), std::max(row, column)};
  }

  std::int64_t row;
  std::int64_t column;
  std::int64_t part;
  Arc arc;
};

// This rank's rows, and the parts that its own entries make of them.
template <class Scalar>
class LocalGraph {
 public:
  LocalGraph(const GlobalRows<Scalar>& a, RowSurvey& survey)
      : a_(a), rows_(a.local), survey_(survey), sets_(rows_.rows) {
    findPlaces(measureRows());
    for (const int i : dominated_)
      survey_.isPrescribed[i] = static_cast<char>(arcFrom(i, i).entry == survey_.sizes[i]);
    for (int i = 0; i < rows_.rows; ++i) joinNeighbours(i);
  }

  int rootOf(int row) { return sets_.find(row); }

  std::vector<RemoteArc> remoteArcs() {
    std::vector<RemoteArc> arcs;
    for (const auto& [i, e] : remote_)
      arcs.push_back({a_.row(i), a_.column(rows_.columns[e]), a_.row(rootOf(i)), arcAt(i, e)});
    return arcs;
  }

 private:
  Arc arcAt(int row, std::int64_t e) const {
    return {magnitudeOf(rows_.values[e]), survey_.sizes[row]};
  }
  bool isDense(int row) const {
    constexpr int kDenseRow = 500;
    return rows_.starts[row + 1] - rows_.starts[row] > kDenseRow;
  }

  // Most libraries give the first local columns the numbers of the local rows.
  void findPlaces(int columns) {
    places_.assign(columns, -1);
    columnOfRow_.assign(rows_.rows, -1);
    std::unordered_map<std::int64_t, int> others;
    for (int j = 0; j < std::max(columns, rows_.rows); ++j) {
      if (j < std::min(columns, rows_.rows) && a_.column(j) == a_.row(j)) {
        places_[j] = columnOfRow_[j] = j;
      } else if (j < rows_.rows) {
        others[a_.row(j)] = j;
      }
    }
    for (int j = 0; j < columns && !others.empty(); ++j) {
      const auto found = places_[j] < 0 ? others.find(a_.column(j)) : others.end();
      if (found != others.end()) columnOfRow_[places_[j] = found->second] = j;
    }
  }

  // Returns the number of columns. Two entries at a time, so that no sum waits for the last.
  int measureRows() {
    survey_.sizes.resize(rows_.rows);
    survey_.isPrescribed.assign(rows_.rows, 0);
    int last = -1;
    for (int i = 0; i < rows_.rows; ++i) {
      double size = 0;
      double sum = 0;
      const std::int64_t end = rows_.starts[i + 1];
      for (auto e = rows_.starts[i]; e < end; e += 2) {
        const auto next = std::min(e + 1, end - 1);
        const double a = magnitudeOf(rows_.values[e]);
        const double b = next > e ? magnitudeOf(rows_.values[next]) : 0;
        size = std::max(size, std::max(a, b));
        sum += a + b;
        last = std::max(last, std::max(rows_.columns[e], rows_.columns[next]));
      }
      survey_.sizes[i] = size;
      if (sum - size < field_policy::kWeakEntry * size) dominated_.push_back(i);
      if (sum > survey_.reach * size) survey_.reach = sum / size;
    }
    return last + 1;
  }

  // Each pair of rows is looked at from the later one, and a_ji is then sought in the earlier. A
  // dense row counts as later than all others, so that it is not searched for each of its entries.
  void joinNeighbours(int i) {
    const bool isDense = this->isDense(i);
    int root = sets_.find(i);
    for (auto e = rows_.starts[i], end = rows_.starts[i + 1]; e < end; ++e) {
      const int j = places_[rows_.columns[e]];
      if (j < 0 && arcAt(i, e).isStrong()) remote_.emplace_back(i, e);
      if (j < 0 || (j >= i && !isDense) || sets_.isChildOf(root, j)) continue;
      const int other = sets_.find(j);
      if (other != root && std::pair(this->isDense(j), j) < std::pair(isDense, i) &&
          arcAt(i, e).isStrong() && joins(arcAt(i, e), arcFrom(j, i)))
        root = sets_.unite(root, other);
    }
  }

  Arc arcFrom(int j, int i) const {
    const int* end = rows_.columns + rows_.starts[j + 1];
    const int* found = std::find(rows_.columns + rows_.starts[j], end, columnOfRow_[i]);
    return found != end ? arcAt(j, found - rows_.columns) : Arc{0, 0};
  }

  const GlobalRows<Scalar>& a_;
  const SparseView<Scalar> rows_;
  RowSurvey& survey_;
  Sets sets_;
  std::vector<int> places_;  // The local row of each column; -1 for that of another rank.
  std::vector<int> columnOfRow_;
  std::vector<int> dominated_;                        // Rows in which one entry dwarfs all others.
  std::vector<std::pair<int, std::int64_t>> remote_;  // Rows and entries.
};

// a_ij and a_ji meet on the rank that the lesser of i and j picks, so no rank needs to know who
// owns a column.
std::vector<RemoteArc> pairedUp(const Communicator& comm, std::vector<RemoteArc> arcs) {
  const auto rankOf = [&](const RemoteArc& arc) {
    return static_cast<int>(static_cast<std::uint64_t>(arc.ends().first) / 1024 % comm.size());
  };
  const auto messagesFor = [](const std::vector<int>& counts) {
    std::vector<Message> messages;
    for (int rank = 0, first = 0; rank < static_cast<int>(counts.size()); first += counts[rank++]) {
      if (counts[rank] > 0) messages.push_back({rank, first, counts[rank]});
    }
    return messages;
  };
  std::sort(arcs.begin(), arcs.end(), [&](auto& a, auto& b) { return rankOf(a) < rankOf(b); });
  std::vector<int> sent(comm.size(), 0);
  for (const RemoteArc& arc : arcs) ++sent[rankOf(arc)];
  const std::vector<int> received = comm.allToAll(sent);
  std::vector<RemoteArc> met(std::accumulate(received.begin(), received.end(), 0));
  comm.forMessages().exchange(messagesFor(received), met.data(), messagesFor(sent), arcs.data(),
                              sizeof(RemoteArc));
  std::sort(met.begin(), met.end(), [](auto& a, auto& b) { return a.ends() < b.ends(); });
  return met;
}

// The parts of different ranks that are joined, two numbers for each pair, on all ranks.
std::vector<std::uint64_t> linksBetweenRanks(const Communicator& comm,
                                             std::vector<RemoteArc> arcs) {
  if (comm.size() == 1) return {};
  const std::vector<RemoteArc> met = pairedUp(comm, std::move(arcs));
  std::set<std::pair<std::uint64_t, std::uint64_t>> links;
  for (std::size_t e = 1; e < met.size(); ++e) {
    if (met[e - 1].row == met[e].column && met[e - 1].column == met[e].row &&
        joins(met[e - 1].arc, met[e].arc))
      links.insert(std::minmax(met[e - 1].part, met[e].part));
  }
  std::vector<std::uint64_t> numbers;
  for (const auto& [a, b] : links) numbers.insert(numbers.end(), {a, b});
  return comm.gather(numbers);
}

// A rank's share of a connected part.
struct Piece {
  std::uint64_t rows;
  std::uint64_t root;
};

bool isLarger(const Piece& a, const Piece& b) {
  return std::tie(a.rows, b.root) > std::tie(b.rows, a.root);
}

// The pieces of all ranks that could belong to a field: those with a link, and the largest others.
std::vector<Piece> candidatesOf(const Communicator& comm, std::vector<Piece> own,
                                const std::vector<std::uint64_t>& links) {
  const std::set<std::uint64_t> linked(links.begin(), links.end());
  std::sort(own.begin(), own.end(), isLarger);
  std::vector<std::uint64_t> numbers;
  int others = 0;
  for (const Piece& piece : own) {
    if (linked.count(piece.root) > 0 || (piece.rows > 1 && others++ < field_policy::kMostParts))
      numbers.insert(numbers.end(), {piece.rows, piece.root});
  }
  numbers = comm.gather(numbers);
  std::vector<Piece> all;
  for (std::size_t e = 0; e < numbers.size(); e += 2) all.push_back({numbers[e], numbers[e + 1]});
  std::sort(all.begin(), all.end(), [](auto& a, auto& b) { return a.root < b.root; });
  return all;
}

// Numbers the parts that are fields, and returns the number for the root of each of their pieces.
std::map<std::uint64_t, int> numberParts(const std::vector<Piece>& pieces,
                                         const std::vector<std::uint64_t>& links, double allRows) {
  const auto indexOf = [&](std::uint64_t root) {
    const auto isBefore = [&](const Piece& piece) { return piece.root < root; };
    return static_cast<int>(std::partition_point(pieces.begin(), pieces.end(), isBefore) -
                            pieces.begin());
  };
  Sets sets(pieces.size());
  for (std::size_t e = 0; e < links.size(); e += 2)
    sets.unite(sets.find(indexOf(links[e])), sets.find(indexOf(links[e + 1])));
  std::vector<Piece> parts = pieces;
  for (int p = 0; p < static_cast<int>(pieces.size()); ++p) {
    if (sets.find(p) != p) parts[sets.find(p)].rows += std::exchange(parts[p].rows, 0);
  }
  std::sort(parts.begin(), parts.end(), isLarger);
  std::map<int, int> numbers;
  for (int n = 0; n < static_cast<int>(parts.size()) && parts[n].rows > 1; ++n) {
    const bool isLarge = 1.0 * field_policy::kMostParts * parts[n].rows >= allRows;
    if (n < field_policy::kLeadingParts || isLarge) numbers[indexOf(parts[n].root)] = n;
  }
  std::map<std::uint64_t, int> ofRoots;
  for (int p = 0; p < static_cast<int>(pieces.size()); ++p) {
    if (numbers.count(sets.find(p)) > 0) ofRoots[pieces[p].root] = numbers[sets.find(p)];
  }
  return ofRoots;
}

}  // namespace

template <class Scalar>
bool hasRowsOf(const GlobalRows<Scalar>& a, const RowLayout& layout) {
  bool fits = a.local.rows == layout.localRows();
  layout.forEachRow([&](int i, std::int64_t row) { fits = fits && a.row(i) == row; });
  return fits;
}

template <class Scalar>
RowSurvey surveyEntries(const GlobalRows<Scalar>& a, const RowLayout& layout) {
  const Communicator comm(layout.handle());
  const int rows = a.local.rows;
  RowSurvey survey;
  LocalGraph<Scalar> graph(a, survey);
  const std::vector<std::uint64_t> links = linksBetweenRanks(comm, graph.remoteArcs());

  // A root comes before the other rows of its piece.
  std::vector<Piece> own;
  survey.parts.resize(rows);
  for (int i = 0; i < rows; ++i) {
    const int root = graph.rootOf(i);
    if (root == i) own.push_back({0, static_cast<std::uint64_t>(a.row(i))});
    survey.parts[i] = root == i ? static_cast<int>(own.size()) - 1 : survey.parts[root];
    ++own[survey.parts[i]].rows;
  }
  const auto [allRows, entries] = comm.sums(rows, a.local.entries());
  survey.entriesPerRow = entries / std::max(allRows, 1.0);
  const std::map<std::uint64_t, int> numbers =
      numberParts(candidatesOf(comm, own, links), links, allRows);
  std::vector<int> ofPieces;
  ofPieces.reserve(own.size());
  for (const Piece& piece : own)
    ofPieces.push_back(numbers.count(piece.root) > 0 ? numbers.at(piece.root) : -1);
  for (int& part : survey.parts) part = ofPieces[part];
  for (const auto& [root, number] : numbers)
    survey.partCount = std::max(survey.partCount, number + 1);
  return survey;
}

#define BGCRODR_INSTANTIATE(S)                                     \
  template bool hasRowsOf(const GlobalRows<S>&, const RowLayout&); \
  template RowSurvey surveyEntries(const GlobalRows<S>&, const RowLayout&);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail

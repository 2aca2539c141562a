#include "core/solver/dense/slab_sweep.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/dense/simd.hpp"

namespace eagl {
namespace {

// Fewer slabs mean fewer passes over W, but more changes that a lasso misses.
constexpr int kSlabs = 16;

// A strip of rows may fill so much of a core's own cache.
constexpr std::size_t kStripBytes = 600'000;

// A strip is worth keeping in the cache once each line is read so many times on average. It is
// packed if W is larger than the second.
constexpr double kFewestUses = 1.5;
constexpr std::size_t kMostUnpackedBytes = 25'000'000;

constexpr std::size_t kFreeGramEntries = 4'000'000;  // that are not worth saving

constexpr int kColumnsInTask = 4;
constexpr int kRowsInTask = 64;

template <class Value>
class SlabUpdate {
 public:
  // Updates the columns from `first` on, up to `last` at most. Returns where it has got to, or
  // nothing if a lasso finds that W is not positive definite.
  std::optional<int> run(const SlabProblem<Value>& problem, int first, int last, float accuracy,
                         float relaxation) {
    problem_ = &problem;
    first_ = first;
    count_ = last - first;
    sets_.resize(count_);
    for_each_column([&](int u) { sets_[u] = &problem.working_set(first + u); });
    narrow_to_fit();
    lay_out();
    for_each_strip(problem.size, kRowsInTask, true, [&](int top, int end) { gather(top, end); });
    for_each_column([&](int u) { solve(u, accuracy); });
    if (!std::ranges::all_of(residuals_, [](float residual) { return std::isfinite(residual); })) {
      return std::nullopt;
    }
    write_columns(relaxation);
    return first_ + count_;
  }

 private:
  static constexpr int kLine = kLineLength<Value>;
  static constexpr int kRun = TermRange::kRun;

  // A row of W as a member of one working set.
  struct Use {
    std::uint16_t column;  // in the slab
    std::uint16_t place;   // in the set
  };

  struct Strip {
    int top;
    int lines;
    const KnownEntry<Value>* known = nullptr;
  };

  template <class Body>
  void for_each_column(const Body& body) const {
    for_each_strip(count_, kColumnsInTask, true, [&](int begin, int end) {
      for (int u = begin; u < end; ++u) {
        body(u);
      }
    });
  }

  // With very large sets, the Gram matrices of a whole slab would take more memory than W.
  void narrow_to_fit() {
    const std::size_t size = problem_->size;
    const std::size_t most = std::max(size * size / 4, kFreeGramEntries);
    std::size_t entries = 0;
    for (int u = 0; u < count_; ++u) {
      count_ = u % kLine == 0 && entries > most ? u : count_;
      entries += half_gram_offset(sets_[u]->size());
    }
  }

  // Gives each column its room, and lists the members of all the sets by row.
  void lay_out() {
    terms_.resize(count_);
    gram_starts_.resize(count_);
    residuals_.resize(count_);
    variances_.resize(count_);
    use_starts_.assign(padded<Value>(problem_->size) + 2, 0);
    std::size_t gram_end = 0;
    int end = 0;
    for (int u = 0; u < count_; ++u) {
      const int size = sets_[u]->size();
      terms_[u].first = std::exchange(end, end + padded<float>(size));
      gram_starts_[u] = std::exchange(gram_end, gram_end + half_gram_offset(size));
      for (const int row : std::span(sets_[u]->rows(), size)) {
        ++use_starts_[row + 2];
      }
    }
    std::partial_sum(use_starts_.begin(), use_starts_.end(), use_starts_.begin());

    grams_.reserve(gram_end);
    factors_.reserve(end);
    entries_.reserve(end);
    std::uint16_t* columns = columns_.reserve(end);
    Use* uses = uses_.reserve(end);
    for (int u = 0; u < count_; ++u) {
      const int* rows = sets_[u]->rows();
      const int size = sets_[u]->size();
      std::copy_n(rows, padded<float>(size), columns + terms_[u].first);
      for (int a = 0; a < size; ++a) {
        uses[use_starts_[rows[a] + 1]++] = {static_cast<std::uint16_t>(u),
                                            static_cast<std::uint16_t>(a)};
      }
    }
  }

  std::span<const Use> uses_of(int row) const {
    return {uses_.data() + use_starts_[row], uses_.data() + use_starts_[row + 1]};
  }

  // Reads these columns of W, each down to its diagonal, for all the sets that they are in.
  void gather(int top, int end) const {
    constexpr int kAhead = 2;
    for (int row = top; row < end; ++row) {
      const Value* column = problem_->w + row * problem_->stride;
      const std::span<const Use> uses = uses_of(row);
      const bool fetches = row + kAhead < end && uses_of(row + kAhead).size() > 1;
      const int share = fetches ? row / kLine / std::max<int>(uses.size(), 1) + 1 : 0;
      const Value* ahead = column + kAhead * problem_->stride;
      for (const auto [u, b] : uses) {
        for (int line = 0; line < share; ++line, ahead += kLine) {
          __builtin_prefetch(ahead);
        }
        const std::uint16_t* rows = columns_.data() + terms_[u].first;
        Value* out = grams_.data() + gram_starts_[u] + half_gram_offset(b);
        for (const Value* last = out + half_gram_length(b); out != last;) {
#pragma GCC unroll 16
          for (int a = 0; a < kGramTile; ++a) {
            out[a] = column[rows[a]];
          }
          out += kGramTile;
          rows += kGramTile;
        }
      }
    }
  }

  void solve(int u, float accuracy) {
    thread_local Buffer<float> gram_room;
    thread_local Buffer<float> work_room;
    const WorkingSet<float>& set = *sets_[u];
    const int size = set.size();
    const int stride = padded<float>(size);
    float* gram = gram_room.reserve(static_cast<std::size_t>(stride) * stride);
    float* work = work_room.reserve(std::size_t{8} * stride);

    SmallFit<float> fit{};
    if (size > 0) {
      slab_kernels<Value>().expand(grams_.data() + gram_starts_[u], size, gram);
      for (std::size_t a = 0; a < size; ++a) {
        gram[a * (stride + 1)] = problem_->diagonal[set.rows()[a]];
      }
      fit = sweep_kernels<float>().solve_lasso(
          {size, stride, gram, set.covariances(), set.penalties(), set.betas(), work, true},
          accuracy);
    }
    residuals_[u] = fit.residual;
    if (std::isfinite(fit.residual)) {
      variances_[u] = static_cast<float>(problem_->settle(first_ + u, fit.explained));
      list_terms(u, work);
    }
  }

  // The lasso has left s - Gβ, which gives the members' entries of the new column. In fixed point
  // the lassos are rough, so an edge is put exactly at its limit, where its other column finds it.
  void list_terms(int u, const float* slopes) {
    const WorkingSet<float>& set = *sets_[u];
    const int size = set.size();
    const float* betas = set.betas();
    const float* covariances = set.covariances();
    const float* penalties = set.penalties();
    TermRange& terms = terms_[u];
    Value* entries = entries_.data() + terms.first;
    Value* factors = factors_.data() + terms.first;
    std::uint16_t* columns = columns_.data() + terms.first;

    float scale = 1;
    if constexpr (std::is_same_v<Value, Fixed>) {
      float largest = 0;
      for (int a = 0; a < size; ++a) {
        largest = std::max(largest, std::abs(betas[a]));
      }
      constexpr int kMostDoublings = 8;
      terms.doublings = largest < 1 ? 0 : std::min(std::ilogb(largest) + 1, kMostDoublings);
      scale = kFactorUnit / kUnit<Fixed> / static_cast<float>(1 << terms.doublings);
    }
    for (int a = 0; a < size; ++a) {
      const bool at_limit = std::is_same_v<Value, Fixed> && betas[a] != 0;
      const float slope = at_limit ? std::copysign(penalties[a], betas[a]) : slopes[a];
      entries[a] = as_stored<Value>(covariances[a] - slope);
      factors[a] = as_stored<Value>(scale * betas[a]);
    }
    int count = 0;
    for (int a = 0; a < size; ++a) {
      const Value factor = factors[a];
      columns[count] = columns[a];
      factors[count] = factor;
      count += factor != 0 ? 1 : 0;
    }
    for (; count % kRun != 0; ++count) {
      columns[count] = columns[0];
      factors[count] = 0;
    }
    terms.count = count;
  }

  // Cuts the rows into strips, none of which lies partly in the slab. With few terms, hardly a line
  // is read twice, and so a strip need not fit the cache.
  void cut_strips() {
    const std::size_t size = problem_->size;
    const bool reuses = use_starts_.back() > kFewestUses * size;
    packs_ = reuses && size * size * sizeof(Value) > kMostUnpackedBytes;
    int most = kMostLines;
    while (reuses && most > 1 && size * most * kCacheLine > kStripBytes) {
      most /= 2;
    }
    strips_.clear();
    strip_of_line_.clear();
    int top = 0;
    for (const int end : {first_, first_ + padded<Value>(count_), padded<Value>(size)}) {
      while (top < end) {
        const int lines = std::min<int>(most, std::bit_floor<unsigned>((end - top) / kLine));
        strip_of_line_.insert(strip_of_line_.end(), lines, strips_.size());
        strips_.push_back({top, lines});
        top += lines * kLine;
      }
    }
  }

  // Sorts the entries of the members and of the diagonal by strip, and then by column.
  void list_known_entries() {
    KnownEntry<Value>* known = known_.reserve(use_starts_.back() + count_ + strips_.size());
    std::vector<KnownEntry<Value>*> ends;
    for (Strip& strip : strips_) {
      const int end = strip.top + strip.lines * kLine;
      strip.known = ends.emplace_back(known);
      known += use_starts_[end] - use_starts_[strip.top];
      known += in_slab(strip) ? std::min(end, problem_->size) - strip.top : 0;
      *known++ = {.column = static_cast<std::uint16_t>(count_)};
    }
    for (int u = 0; u < count_; ++u) {
      const auto add = [&](unsigned row, Value value) {
        const int strip = strip_of_line_[row / kLine];
        *ends[strip]++ = {static_cast<std::uint16_t>(u),
                          static_cast<std::uint16_t>(row - strips_[strip].top), value};
      };
      const int* rows = sets_[u]->rows();
      const Value* entries = entries_.data() + terms_[u].first;
      for (int a = 0, size = sets_[u]->size(); a < size; ++a) {
        add(rows[a], entries[a]);
      }
      add(first_ + u, std::is_same_v<Value, Fixed> ? 0 : variances_[u]);
    }
  }

  bool in_slab(const Strip& strip) const {
    return strip.top >= first_ && strip.top < first_ + count_;
  }

  // A strip of W has each of its lines in another page, so it is copied before it is read many
  // times. Outside the slab the same values lie in a few whole columns, which are quicker to read.
  void pack(const Strip& strip, Value* packed) const {
    const std::size_t stride = problem_->stride;
    const std::size_t height = strip.lines * kLine;
    const Value* w = problem_->w;
    if (in_slab(strip)) {
      for (int j = 0; j < problem_->size; ++j) {
        copy_lines(w + j * stride + strip.top, strip.lines, packed + j * height);
      }
      return;
    }
    constexpr int kAhead = 4 * kLine;
    for (int i = 0; i < height; i += kLine) {
      const Value* columns = w + (strip.top + i) * stride;
      for (int j = 0; j < problem_->size; j += kLine) {
        for (int column = 0; column < kLine; ++column) {
          __builtin_prefetch(columns + column * stride + j + kAhead);
        }
        transpose(columns + j, stride, problem_->size - strip.top - i, packed + j * height + i,
                  height, kLine);
      }
    }
  }

  // Transposes a square tile, of which only so many columns exist on either side.
  static void transpose(const Value* source, std::size_t source_stride, int source_columns,
                        Value* target, std::size_t target_stride, int target_columns) {
    if (std::min(source_columns, target_columns) >= kLine) {
      slab_kernels<Value>().transpose(source, source_stride, target, target_stride);
      return;
    }
    for (int j = 0; j < std::min(target_columns, kLine); ++j) {
      for (int i = 0; i < kLine; ++i) {
        target[j * target_stride + i] = i < source_columns ? source[i * source_stride + j] : 0;
      }
    }
  }

  static void copy_lines(const Value* source, int lines, Value* target) {
    for (int i = 0; i < lines * kLine; i += kLine) {
      std::memcpy(target + i, source + i, kCacheLine);
    }
  }

  // Updates a strip of the slab's columns and, outside the slab, its mirror image.
  void write_strip(const Strip& strip, float relaxation) const {
    thread_local Buffer<Value> room;
    const SlabKernels<Value>& kernels = slab_kernels<Value>();
    const std::size_t stride = problem_->stride;
    const std::size_t height = strip.lines * kLine;
    Value* w = problem_->w;
    Value* values = packs_ ? room.reserve(padded<Value>(problem_->size) * height) : w + strip.top;
    const std::size_t step = packs_ ? height : stride;
    if (packs_) {
      pack(strip, values);
    }
    kernels.update_strip({values, step, strip.lines, first_, terms_, columns_.data(),
                          factors_.data(), strip.known, relaxation, problem_->errors + strip.top});
    for (int j = first_; packs_ && j < first_ + count_; ++j) {
      copy_lines(values + j * step, strip.lines, w + j * stride + strip.top);
    }
    for (int i = 0; i < height && !in_slab(strip); i += kLine) {
      for (int j = first_; j < first_ + count_; j += kLine) {
        transpose(values + j * step + i, step, first_ + count_ - j,
                  w + (strip.top + i) * stride + j, stride, problem_->size - strip.top - i);
      }
    }
  }

  void write_columns(float relaxation) {
    cut_strips();
    list_known_entries();
    const auto is_outside = [&](const Strip& strip) { return !in_slab(strip); };
    const std::span inside(std::partition(strips_.begin(), strips_.end(), is_outside),
                           strips_.end());
    for_each_index(strips_.size() - inside.size(), true,
                   [&](int strip) { write_strip(strips_[strip], relaxation); });
    for (int u = 0; u < count_; ++u) {
      problem_->diagonal[first_ + u] = variances_[u];
      problem_->errors[first_ + u] = as_stored<Value>(residuals_[u]);
    }
    for_each_index(inside.size(), true, [&](int strip) { write_strip(inside[strip], relaxation); });

    // Each pair within the slab has been combined by both of its columns, and the later one counts.
    const std::size_t stride = problem_->stride;
    Value* w = problem_->w;
    for (int left = first_; left < first_ + count_; left += kLine) {
      for (int top = first_; top < left; top += kLine) {
        transpose(w + left * stride + top, stride, problem_->size - left, w + top * stride + left,
                  stride, kLine);
      }
      for (int j = left; j < std::min(left + kLine, problem_->size); ++j) {
        for (int i = left; i < j; ++i) {
          w[i * stride + j] = w[j * stride + i];
        }
      }
    }
  }

  const SlabProblem<Value>* problem_ = nullptr;
  int first_ = 0;
  int count_ = 0;

  // By column of the slab.
  std::vector<WorkingSet<float>*> sets_;
  std::vector<TermRange> terms_;
  std::vector<std::size_t> gram_starts_;
  std::vector<float> residuals_;
  std::vector<float> variances_;
  Buffer<Value> grams_;

  // By member, from TermRange::first on. The first holds the sets' rows until the lassos are
  // solved.
  Buffer<std::uint16_t> columns_;
  Buffer<Value> factors_;
  Buffer<Value> entries_;

  std::vector<int> use_starts_;  // by row
  Buffer<Use> uses_;

  std::vector<Strip> strips_;
  std::vector<int> strip_of_line_;
  Buffer<KnownEntry<Value>> known_;
  bool packs_ = false;
};

}  // namespace

template <class Value>
int slab_width(int size) {
  return padded<Value>((size + kSlabs - 1) / kSlabs);
}

template <class Value>
bool sweep_in_slabs(const SlabProblem<Value>& problem, double accuracy, double relaxation,
                    const std::atomic<bool>* stop) {
  thread_local SlabUpdate<Value> update;  // keeps its storage
  const int width = slab_width<Value>(problem.size);
  std::optional<int> first = 0;
  while (first && *first < problem.size) {
    throw_if_stopped(stop);
    const int last = std::min((*first / width + 1) * width, problem.size);
    first = update.run(problem, *first, last, static_cast<float>(accuracy),
                       static_cast<float>(relaxation));
  }
  return first.has_value();
}

template int slab_width<float>(int);
template int slab_width<Fixed>(int);
template bool sweep_in_slabs(const SlabProblem<float>&, double, double, const std::atomic<bool>*);
template bool sweep_in_slabs(const SlabProblem<Fixed>&, double, double, const std::atomic<bool>*);

}  // namespace eagl

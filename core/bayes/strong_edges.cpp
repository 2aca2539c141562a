// For an edge r between i and j, let u = e_i + r e_j. The move adds δ u u' to R, and then rescales
// R to a unit diagonal and D to match. Under the likelihood alone, 1 + δ u'Wu has a gamma law,
// which is the proposal. So the move is accepted on the ratio of the priors, times a Jacobian.
#include "core/bayes/strong_edges.hpp"

#include "core/bayes/metropolis.hpp"

namespace eagl::bayes {
namespace {

constexpr double kStrong = 0.5;

double log_slab_ratio(const State& state, const Link& link, double value) {
  const Slab& slab = state.edge_prior.slab(link.path_class);
  Components terms;
  return std::log(static_cast<double>(slab_density(slab, value, 0, terms)) /
                  slab_density(slab, link.value, 0, terms));
}

// For one end, whose ω grows by the factor `growth`. Its other edges shrink by the root of that.
double log_ratio_at_end(const State& state, int end, int partner, double growth) {
  const ScaleLaw law = state.scale_prior.law(end);
  const auto degree = static_cast<double>(state.links[end].size());
  double log_ratio = (law.shape - 1 - degree / 2) * std::log(growth) -
                     law.rate * state.scales[end] * state.scales[end] * (growth - 1);
  for (const Link& link : state.links[end]) {
    if (link.other != partner) {
      log_ratio += log_slab_ratio(state, link, link.value / std::sqrt(growth));
    }
  }
  return log_ratio;
}

void grow_end(State& state, int end, double growth) {
  const double root = std::sqrt(growth);
  state.scales[end] *= root;
  state.inverse.scale(end, root);
  for (Link& link : state.links[end]) {
    link.value /= root;
    set_link(state.links[link.other], {end, link.path_class, link.value});
  }
}

void move_strong_edge(State& state, const Matrix& s, int i, const Link edge,
                      const PaddedColumns& work) {
  const int j = edge.other;
  const double r = edge.value;
  PaddedVector image = work[0];  // W u
  state.inverse.column(i, image);
  state.inverse.column(j, work[1]);
  image += r * work[1];
  const double length = image[i] + r * image[j];
  const double first = state.scales[i];
  const double second = r * state.scales[j];
  const double squares =
      first * first * s(i, i) + second * (2 * first * s(i, j) + second * s(j, j));

  const double gain = state.stream.gamma(state.n / 2 + 1) * 2 * length / squares;
  const double delta = (gain - 1) / length;
  const double growth = 1 + delta;
  const double other_growth = 1 + delta * r * r;
  const double value = r * std::sqrt(growth / other_growth);
  if (!(gain > 0 && growth > 0 && std::abs(value) > kStrong) ||
      !accepts(std::log(growth) + log_slab_ratio(state, edge, value) +
                   log_ratio_at_end(state, i, j, growth) +
                   log_ratio_at_end(state, j, i, other_growth),
               state.stream)) {
    return;
  }
  state.inverse.add(image, -delta / gain);
  grow_end(state, i, growth);
  grow_end(state, j, other_growth);
  set_link(state.links[i], {j, edge.path_class, value});
  set_link(state.links[j], {i, edge.path_class, value});
}

}  // namespace

void move_strong_edges(State& state, const Matrix& cross_products, bool reversed) {
  const PaddedColumns work(state.size(), 2);
  for (int i = 0; i < state.size(); ++i) {
    for (const Link& link : state.links[i]) {  // whose values change, but not their number
      if ((link.other < i) == reversed && std::abs(link.value) > kStrong) {
        move_strong_edge(state, cross_products, i, link, work);
      }
    }
  }
}

}  // namespace eagl::bayes

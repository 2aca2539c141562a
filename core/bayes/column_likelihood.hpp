#pragma once

// The likelihood of one column of R, given all the others. Let r be its entries off the diagonal,
// A the inverse of R without that variable j, and S the rows' cross products. With b = A r and
// c_i = S_ij d_i, the likelihood depends on r only through rest = 1 - r'b, which is positive
// exactly if R is positive definite, and cross = c'r. With the scale d_j integrated out, its
// logarithm is
//
//   f = (n / 2) log(rest) + log ∫ d^power exp(-squares d² / 2 - cross d) dd.
//
// Along a line f is nearly a parabola, and a parabola times the prior is a mixture of a spike and
// normal laws. Moves are proposed from that mixture, and Metropolis-Hastings corrects them to f.

#include <algorithm>
#include <cmath>

#include "core/bayes/sampler_kernels.hpp"
#include "core/bayes/scale_prior.hpp"

namespace eagl::bayes {

// A direction in which r can move. A step x lowers `rest` by x (2b + a x), and raises `cross` by
// c x. For one entry alone, these are A_ii, b_i and c_i.
struct Line {
  double a = 0;
  double b = 0;
  double c = 0;

  Line after(double step) const { return {a, b + a * step, c}; }
};

// A value of r, as the likelihood sees it.
struct Place {
  double rest = 0;
  double cross = 0;
  ScalePosterior::Peak scale;
};

// -curvature (x - centre)² / 2, where x is the entry that a line moves.
struct Parabola {
  double centre = 0;
  double curvature = 0;

  double at(double x) const { return -curvature * (x - centre) * (x - centre) / 2; }
};

struct ColumnLikelihood {
  double n;
  ScalePosterior scale;

  Place place(double rest, double cross) const { return {rest, cross, scale.peak(cross)}; }

  Place after(const Place& from, const Line& line, double step) const {
    return place(from.rest - step * (2 * line.b + line.a * step), from.cross + line.c * step);
  }

  // f, for a place with a positive `rest`.
  double at(const Place& where) const {
    return n / 2 * std::log(where.rest) + scale.log_integral(where.cross, where.scale);
  }

  // The expansion of f about a place at which the line's entry is x.
  Parabola near(const Place& where, const Line& line, double x) const {
    const auto [a, b, c] = line;
    const double per_rest = n / where.rest;
    const double curvature =
        std::max(per_rest * (a + 2 * b * b / where.rest) - c * c * where.scale.variance,
                 kLeastCurvature * per_rest * a);
    return {x - (per_rest * b + c * where.scale.mode) / curvature, curvature};
  }

  // The same where the entry is 0. For a strong edge that parabola peaks outside the positive
  // definite matrices, and all that it proposed would be refused. So it is made steeper, until it
  // peaks well inside them.
  Parabola near_zero(const Place& where, const Line& line) const {
    constexpr double kFarthestShare = 0.8;  // of the way to the boundary
    const Parabola plain = near(where, line, 0);
    const double b = plain.centre < 0 ? -line.b : line.b;
    const double reach = kFarthestShare * (std::sqrt(b * b + line.a * where.rest) - b) / line.a;
    const double excess = std::max(std::abs(plain.centre) / reach, 1.0);
    return {plain.centre / excess, plain.curvature * excess};
  }
};

}  // namespace eagl::bayes

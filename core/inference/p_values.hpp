#pragma once

#include <span>
#include <vector>

namespace eagl {

// P(|T| > |t|) for Student's t with df > 0 degrees of freedom.
double student_p_value(double t, double df);

// The t whose P(|T| > t) is `level`.
double student_critical_value(double level, double df);

// The q of each p, as R's p.adjust(p, "BH"): a NaN stays one, and does not count as a test.
std::vector<double> benjamini_hochberg(std::span<const double> p_values);

}  // namespace eagl

#pragma once

#include "core/linalg/matrix.hpp"

namespace eagl {

// (1 - δ) S + δ (tr S / p) I, with the δ of Ledoit and Wolf (2004) and S = X'X / n.
Matrix ledoit_wolf_covariance(const Matrix& centred_rows);

}  // namespace eagl

#pragma once

// The whole library. Names in isobandit::detail are not part of its interface.

#include "isobandit/anytime_band.hpp"
#include "isobandit/band.hpp"
#include "isobandit/block_band.hpp"
#include "isobandit/cut.hpp"
#include "isobandit/fit_quantile.hpp"
#include "isobandit/interval_set.hpp"
#include "isobandit/isotonic_mean.hpp"
#include "isobandit/isotonic_quantile.hpp"
#include "isobandit/mean_band.hpp"
#include "isobandit/regions.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/sign_band.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/values.hpp"
#include "isobandit/version.hpp"

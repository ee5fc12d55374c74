// Extends an orbit from a few nights to all of them, taking in at each stage the nights that it can
// already predict, and searching for the next one when it can predict none.
#pragma once

#include <optional>

#include "fit/corrector.hpp"
#include "fit/nights.hpp"

namespace yarkocpp {

// An orbit and the nights that it has been fitted to.
struct Linkage {
  Orbit orbit;
  Range nights;
  std::vector<int> skipped;      // nights in that range that no orbit could be made to fit
  std::vector<Parameter> solve;  // not empty once gravity alone has proved too little
  Covariance covariance{};
  std::vector<double> misfit{};  // for each night of the range: its median residual, in σ
  double cost = 0;               // Huber's, over the nights not skipped
  int explained = 0;             // nights that fit

  bool better_than(const Linkage& other) const {
    return explained != other.explained ? explained > other.explained : cost < other.cost;
  }
};

class ArcGrowth {
 public:
  ArcGrowth(Evaluator& evaluator, const Nights& nights) : evaluator_(evaluator), nights_(nights) {}

  // Corrects `start.orbit` on `start.nights`.
  std::optional<Linkage> fit(Linkage start);
  // The best extension of `start` over `limits` found before the evaluator is exhausted.
  Linkage grow(Linkage start, Range limits);
  // Whether nothing is left to gain: all but a few stray nights fit, and fit well.
  bool is_complete(const Linkage& linkage, Range limits) const;

 private:
  struct Extrapolation {
    Range nights;
    std::vector<double> spread;  // for each night: the predicted uncertainty, rad
    std::vector<double> misfit;  // likewise, the residual in σ
  };

  std::optional<Extrapolation> extrapolate(const Linkage& known, Range limits);
  std::optional<Linkage> take_predictable(const Linkage& known, const Extrapolation& ahead,
                                          Range limits);
  std::vector<Linkage> link_night(const Linkage& known, int night, const Extrapolation& ahead);
  std::optional<Linkage> extend(const Linkage& known, const Orbit& start, Range nights);
  Arc arc_of(const Linkage& linkage) const;

  Evaluator& evaluator_;
  const Nights& nights_;
};

}  // namespace yarkocpp

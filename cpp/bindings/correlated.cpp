// The fit under correlated errors.
#include "fit/correlated.hpp"

#include "conversions.hpp"

using namespace yarkocpp;
using namespace yarkocpp::bindings;

namespace {

// Each level's `group` and `scale`.
using Levels = std::array<std::pair<py::array, Doubles>, 3>;

template <class Row>
std::vector<Row> copy_of(const py::array& array) {
  const std::span<const Row> rows = rows_of<Row>(array);
  return {rows.begin(), rows.end()};
}

py::dict solve(const py::array& optical, const py::array& predictions, const py::array& echoes,
               const py::array_t<double>& design, const py::array& whitened, double dof,
               const py::array& own_scale, const Levels& levels,
               std::optional<std::pair<int, double>> claimed) {
  const auto partials = design.unchecked<2>();
  const int unknowns = static_cast<int>(partials.shape(1));
  Model model{copy_of<OpticalPrediction>(predictions), copy_of<RadarPrediction>(echoes),
              std::vector<Gradient>(partials.shape(0)), copy_of<double>(whitened)};
  for (py::ssize_t row = 0; row < partials.shape(0); ++row) {
    for (int k = 0; k < unknowns; ++k) model.design[row].at(k) = partials(row, k);
  }
  ErrorModel errors{dof, rows_of<double>(own_scale), {}};
  for (int level = 0; level < 3; ++level) {
    const auto& [group, scale] = levels[level];
    errors.levels[level] = {rows_of<std::int32_t>(group),
                            {reinterpret_cast<const std::array<double, 2>*>(scale.data()),
                             static_cast<std::size_t>(scale.size() / 2)}};
  }
  const auto observed = rows_of<OpticalObservation>(optical);
  const auto claim = claimed ? std::optional(Claim{claimed->first, claimed->second}) : std::nullopt;
  CorrelatedSolution found = [&] {
    const Released released;
    return solve_correlated(observed, model, unknowns, errors, claim);
  }();

  using namespace py::literals;
  py::list terms;
  for (auto& level : found.terms) terms.append(array_from(std::move(level)));
  py::dict out(
      "correction"_a = py::array_t<double>(unknowns, found.correction.data()),
      "covariance"_a = array_from(std::vector(found.covariance.begin(), found.covariance.end())),
      "correction_in_sigmas"_a = found.correction_in_sigmas, "terms"_a = terms);
  if (found.scrutiny) {
    std::vector<std::array<double, 2>> without;
    for (const auto& [value, sigma] : found.scrutiny->without_visit) {
      without.push_back({value, sigma});
    }
    out["false_alarm"] = found.scrutiny->false_alarm;
    out["without_visit"] = array_from(std::move(without));
  }
  return out;
}

}  // namespace

void bind_correlated(py::module_& module) { module.def("solve_correlated", &solve); }

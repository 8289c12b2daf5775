#include "operators/direct_inverse.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/sparse_cholesky.h"

namespace SoftIGA::internal
{
  namespace
  {
    constexpr double seconds_per_entry = 2e-7, seconds_per_flop = 4e-11,
                     seconds_per_solved_entry = 4e-10;

  } // namespace

  FactorizationCost::FactorizationCost(const DomainModel &model)
  {
    const double components = model.n_components();
    for (const PatchModel &patch : model.patches)
      {
        // Mass softness widens the stencil.
        const double reach = model.degree() + (patch.has_mass_jumps() ? 1 : 0);
        std::array<double, 3> n   = {{1., 1., 1.}};
        double                own = components * components / 2.;
        for (unsigned int d = 0; d < model.dimension(); ++d)
          {
            n[d]           = patch.space.basis(d).n_unknowns();
            const double w = std::min(reach, n[d] - 1.);
            own *= n[d] * (2. * w + 1.) - w * (w + 1.);
          }
        std::sort(n.begin(), n.end());

        // The least of a full matrix, a band, and nested dissection.
        const double size      = patch.n_unknowns(),
                     separator = components * reach * n[0] * n[1];
        const double flops =
          std::min({std::pow(size, 3) / 3.,
                    size * separator * separator,
                    12. * std::pow(separator, 3) * n[2] / n[1]});
        entries += own;
        seconds += seconds_per_entry * own + seconds_per_flop * flops;
        solve_seconds += seconds_per_solved_entry * std::sqrt(flops * size);
      }
  }

  std::unique_ptr<Operator>
  make_direct_inverse(const Matrix &matrix, const bool is_singular)
  {
    // The lowest eigenvalues of a slender part are far below the diagonal, so
    // the shift is as small as rounding allows.
    for (const double shift : {0., 1e-12, 1e-10, 1e-7})
      if (shift > 0. || !is_singular)
        {
          auto inverse = std::make_unique<SparseCholesky>(
            std::vector{std::pair(1., &matrix)},
            std::numeric_limits<double>::infinity(),
            shift);
          if (inverse->outcome() == SparseCholesky::Outcome::factorized)
            return inverse;
          if (inverse->outcome() == SparseCholesky::Outcome::too_costly)
            break;
        }
    return nullptr;
  }
} // namespace SoftIGA::internal

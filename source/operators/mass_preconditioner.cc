#include <softiga/base/parallel.h>

#include <cmath>

#include "operators/joined_mass_inverse.h"
#include "operators/kronecker_sweep.h"
#include "operators/patchwise.h"
#include "operators/preconditioners.h"
#include "operators/separable_fit.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** The @p rows that act on a @p component, with their fitted weights. */
    DenseMatrix
    weighted_rows(const PatchModel           &model,
                  const unsigned int          d,
                  const unsigned int          component,
                  const std::vector<MassRow> &rows)
    {
      std::vector<const MassRow *> ours;
      for (const MassRow &row : rows)
        if (row.component == component)
          ours.push_back(&row);

      const SplineBasis &basis = model.space.basis(d);
      DenseMatrix        result(ours.size(), basis.n_unknowns());
      for (int r = 0; r < result.rows; ++r)
        {
          const double root = std::sqrt(
            ours[r]->weight *
            mass_factor_weights(model, d, {ours[r]->position}, component)[0]);
          for (const auto &[function, value] : ours[r]->functional)
            if (const Fold fold = basis.fold(function); fold.sign != 0)
              result(r, fold.unknown) += fold.sign * root * value;
        }
      return result;
    }

    /** The root of the diagonal of the factors' product over @p diagonal. */
    std::vector<double>
    diagonal_scaling(const std::vector<SplitLine> &factors,
                     const Partition              &partition,
                     const double                 *diagonal)
    {
      std::vector<double> scaling = {1.};
      for (const SplitLine &factor : factors)
        {
          const bool                is_last = &factor == &factors.back();
          const std::vector<double> inner   = std::exchange(scaling, {});
          for (unsigned int i = is_last ? partition.begin : 0;
               i < (is_last ? partition.end : factor.diagonal.size());
               ++i)
            for (const double product : inner)
              scaling.push_back(product * factor.diagonal[i]);
        }
      for (std::size_t i = 0; i < scaling.size(); ++i)
        scaling[i] =
          diagonal[i] > 0. ? std::sqrt(scaling[i] / diagonal[i]) : 0.;
      return scaling;
    }
  } // namespace

  std::unique_ptr<Operator>
  make_mass_preconditioner(const DomainModel &model,
                           const System      &system,
                           const Matrix      &mass,
                           const MassScaling &mass_scaling)
  {
    // Without a Numbering, the space holds every condition itself.
    std::vector<std::vector<SplitEnds>> ends;
    for (unsigned int c = 0; c < model.n_components(); ++c)
      ends.push_back(system.numbering.is_identity() ?
                       std::vector<SplitEnds>(1) :
                       find_split_ends(model, c));

    const auto make_lines = [&](const System::Part &part,
                                const unsigned int  c) {
      const PatchModel      &patch = model.patches[part.patch];
      std::vector<SplitLine> lines;
      Parallel::collectively(part.partition.communicator, [&] {
        const std::vector<Factors> factors = fit_mass_factors(patch, c);
        for (unsigned int d = 0; d < factors.size(); ++d)
          lines.emplace_back(factors[d].mass,
                             weighted_rows(patch,
                                           d,
                                           c,
                                           mass_scaling.rows.empty() ?
                                             std::vector<MassRow>() :
                                             mass_scaling.rows[part.patch][d]),
                             ends[c][part.patch][d]);
      });
      return lines;
    };
    if (!model.joints.empty() &&
        ends[0][model.joints[0].first.patch] != SplitEnds())
      return make_joined_mass_inverse(model, system, make_lines);

    std::vector<std::optional<MultiVector>> diagonals(system.parts().size());
    system.for_each_input(mass.diagonal(),
                          [&](const std::size_t  k,
                              const MultiVector &diagonal,
                              unsigned int) {
                            diagonals[k].emplace(diagonal);
                          });

    return std::make_unique<Patchwise>(
      system,
      [&](const System::Part &part, const unsigned int c) -> Patchwise::Solve {
        const Partition             &partition = part.partition;
        const std::vector<SplitLine> factors   = make_lines(part, c);

        // Where the factors are exact, there is nothing to scale.
        std::vector<double> scaling =
          diagonal_scaling(factors,
                           partition,
                           diagonals[&part - system.parts().data()]->column(0) +
                             c * partition.component_size());
        if (model.joints.empty() &&
            std::all_of(scaling.begin(),
                        scaling.end(),
                        [](const double factor) {
                          return factor == 0. || std::abs(factor - 1.) < 1e-11;
                        }))
          scaling.clear();

        std::vector<LineOperation> inverses;
        for (const SplitLine &factor : factors)
          inverses.emplace_back(factor.inverse);
        return [&partition, inverses, scaling](double *dst, const double *src) {
          sweep_directions(partition, inverses, dst, src, scaling, scaling);
        };
      });
  }
} // namespace SoftIGA::internal

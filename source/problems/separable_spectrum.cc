#include <softiga/base/parallel.h>
#include <softiga/problems/spectrum.h>
#include <softiga/solvers/banded_eigenproblem.h>
#include <softiga/solvers/lowest_sums.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace SoftIGA::internal
{
  namespace
  {
    /** One side of a box as a problem of its own, with its eigenpairs. */
    struct Direction
    {
      Model                            model;
      std::vector<std::vector<double>> vectors;
    };

    Model
    side_of(const Model &box, const unsigned int d)
    {
      return {NurbsPatch::box({box.patch.box_lengths()->at(d)}),
              TensorSpace({box.space.basis(d)}),
              box.stiffness_coefficient,
              box.mass_coefficient,
              box.boundary_factor,
              box.mass_eta};
    }

    /** At least @p count values, with @p n_vectors vectors or those to refine.
     */
    BandedEigenpairs
    solve(const BandedPencil &pencil,
          const std::size_t   count,
          const std::size_t   n_vectors)
    {
      const std::size_t size = pencil.a.size();
      if (!prefers_all_banded(size, count))
        return subspace_iteration(pencil, count);

      BandedEigenpairs pairs;
      pairs.values = banded_eigenvalues(pencil);
      // Values above a tenth of the largest are accurate as they are. The cap
      // keeps the work of refining well below that of finding them.
      const std::size_t n_low = std::upper_bound(pairs.values.begin(),
                                                 pairs.values.end(),
                                                 0.1 * pairs.values.back()) -
                                pairs.values.begin();
      const std::size_t n_refined =
        std::min({n_low, count, std::max<std::size_t>(32, size / 100)});
      pairs.vectors = banded_eigenvectors(
        pencil,
        pairs.values,
        std::min(size, std::max({n_refined, n_vectors, std::size_t(1)})));
      return pairs;
    }

    /** Replaces values by Rayleigh quotients, and keeps the pairs in order. */
    void
    refine(BandedEigenpairs &pairs, const Model &model, const double eta)
    {
      std::vector<std::pair<double, std::vector<double>>> refined;
      for (std::vector<double> &vector : pairs.vectors)
        {
          const double value =
            rayleigh_quotient(model, eta, vector, MPI_COMM_SELF);
          refined.emplace_back(value, std::move(vector));
        }

      // The zero mode need not come first: where the other directions make up
      // for it, one direction may have negative eigenvalues.
      double &nearest =
        std::min_element(refined.begin(),
                         refined.end(),
                         [](const auto &x, const auto &y) {
                           return std::abs(x.first) < std::abs(y.first);
                         })
          ->first;
      if (model.space.contains_constants() &&
          nearest > -1e-3 * fundamental_eigenvalue(model, 0))
        nearest = 0.;

      std::stable_sort(refined.begin(),
                       refined.end(),
                       [](const auto &x, const auto &y) {
                         return x.first < y.first;
                       });
      for (std::size_t j = 0; j < refined.size(); ++j)
        std::tie(pairs.values[j], pairs.vectors[j]) = std::move(refined[j]);
      std::sort(pairs.values.begin(), pairs.values.end());
    }

    /** The first direction runs fastest. */
    std::vector<double>
    tensor_product(const std::vector<double> &inner,
                   const std::vector<double> &outer)
    {
      std::vector<double> product;
      product.reserve(inner.size() * outer.size());
      for (const double y : outer)
        for (const double x : inner)
          product.push_back(x * y);
      return product;
    }
  } // namespace

  Spectrum
  separable_spectrum(const Discretization &discretization,
                     const EigenvaluePlan &plan)
  {
    const Model &box = discretization.model();
    const double eta = discretization.summary().eta;

    const auto directions = std::make_shared<std::vector<Direction>>();
    LowestSums sums;
    Parallel::collectively(discretization.partition().communicator(), [&] {
      std::vector<std::vector<double>> lists;
      for (const Factors &factors : discretization.factors())
        {
          const auto         d = static_cast<unsigned int>(lists.size());
          const BandedPencil pencil{factors.stiffness.plus(-eta,
                                                           factors.softness),
                                    factors.mass,
                                    fundamental_eigenvalue(box, d)};
          BandedEigenpairs   pairs =
            solve(pencil, plan.n_values, plan.n_vectors());
          Model side = side_of(box, d);
          refine(pairs, side, eta);
          pairs.vectors.resize(
            std::min(pairs.vectors.size(), plan.n_vectors()));
          directions->push_back({std::move(side), std::move(pairs.vectors)});
          lists.push_back(std::move(pairs.values));
        }
      sums = lowest_sums(lists, plan.n_values, plan.n_vectors());
    });

    Spectrum spectrum;
    spectrum.values = std::move(sums.values);
    spectrum.mode   = [directions, terms = sums.terms](const std::size_t j) {
      std::vector<double> mode = {1.};
      for (std::size_t d = 0; d < directions->size(); ++d)
        mode = tensor_product(mode, (*directions)[d].vectors[terms[j][d]]);
      return mode;
    };
    spectrum.unsoftened = [directions,
                           terms = sums.terms](const std::size_t j) {
      double sum = 0.;
      for (std::size_t d = 0; d < directions->size(); ++d)
        {
          const Direction &direction = (*directions)[d];
          sum += unsoftened_quotient(direction.model,
                                     direction.vectors[terms[j][d]],
                                     MPI_COMM_SELF);
        }
      return sum;
    };
    return spectrum;
  }
} // namespace SoftIGA::internal

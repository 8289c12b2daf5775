#include "operators/joined_mass_inverse.h"

#include <softiga/base/parallel.h>

#include <algorithm>
#include <cmath>

#include "operators/grid_geometry.h"
#include "operators/kronecker_sweep.h"
#include "operators/separable_fit.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** The centre of the square of each unknown's function. */
    std::vector<double>
    centres(const SplineBasis &basis)
    {
      const LineRule     rule    = gauss_rule(basis, basis.degree() + 1, 0);
      const BandedMatrix moments = rule.matrix(0, rule.points),
                         masses  = rule.matrix(
                           0, std::vector<double>(rule.points.size(), 1.));
      std::vector<double> result;
      for (unsigned int i = 0; i < masses.size(); ++i)
        // The shift moves a centre off a kink, where the weight may jump.
        result.push_back(std::max((1. - 1e-7) * moments(i, i) / masses(i, i),
                                  i > 0 ? result.back() : 0.));
      return result;
    }

    /** One component of one part. */
    struct Piece
    {
      std::vector<SplitLine>     lines;
      std::vector<LineOperation> gather, invert, extend;

      /**
       * For each unknown, with s^2 the fitted weight over the true one: 1 / s,
       * s over the number of copies, and s times this copy's share of the mass.
       */
      std::vector<double> to_fit, to_mean, to_block;
    };

    /** Sets to_fit, and to_block to the diagonal of the blocks. */
    void
    compare_weights(Piece             &piece,
                    const PatchModel  &patch,
                    const Partition   &partition,
                    const unsigned int component)
    {
      const unsigned int dim = patch.space.dimension();
      Grid               grid, fits = {{{1.}, {1.}, {1.}}}, diagonals = fits;
      grid.fill({0.});
      for (unsigned int d = 0; d < dim; ++d)
        {
          const unsigned int axis = axis_of(d, dim);
          grid[axis]              = centres(patch.space.basis(d));
          fits[axis] = mass_factor_weights(patch, d, grid[axis], component);
          diagonals[axis] = piece.lines[d].diagonal;
        }

      const ParametricForm mass = own_mass(patch, component);
      GridGeometry         geometry(patch.patch, grid);
      std::vector<double>  weights(grid[0].size());
      for (int k = partition.begin; k < partition.end; ++k)
        for (std::size_t j = 0; j < grid[1].size(); ++j)
          {
            geometry.move_to(j, k);
            geometry.weights(mass, weights.data(), 0);
            for (std::size_t i = 0; i < weights.size(); ++i)
              {
                const double ratio =
                  weights[i] / (fits[0][i] * fits[1][j] * fits[2][k]);
                piece.to_fit.push_back(std::sqrt(ratio));
                piece.to_block.push_back(ratio * diagonals[0][i] *
                                         diagonals[1][j] * diagonals[2][k]);
              }
          }
    }

    class JoinedMassInverse : public Operator
    {
    public:
      JoinedMassInverse(const DomainModel &model,
                        const System      &system,
                        const MakeLines   &make_lines)
        : system(system)
        , pieces(system.parts().size())
        , gathered(system.layout())
        , solved(system.layout())
      {
        system.for_each_part([&](const std::size_t k) {
          const System::Part &part = system.parts()[k];
          pieces[k].resize(model.n_components());
          for (unsigned int c = 0; c < model.n_components(); ++c)
            {
              Piece &piece = pieces[k][c];
              piece.lines  = make_lines(part, c);
              Parallel::collectively(part.partition.communicator, [&] {
                compare_weights(piece,
                                model.patches[part.patch],
                                part.partition,
                                c);
              });
              for (const SplitLine &line : piece.lines)
                {
                  piece.invert.emplace_back(std::cref(line.inverse));
                  piece.gather.emplace_back();
                  piece.extend.emplace_back();
                  if (!line.has_split_end())
                    continue;
                  piece.gather.back() = [&line](const auto... arguments) {
                    line.gather(arguments...);
                  };
                  piece.extend.back() = [&line](const auto... arguments) {
                    line.extend(arguments...);
                  };
                }
              piece.to_mean.assign(piece.to_fit.size(), 1.);
            }
        });
        share_among_copies(&Piece::to_mean);
        share_among_copies(&Piece::to_block);
      }

      const Layout &
      layout() const override
      {
        return system.layout();
      }

      void
      vmult(MultiVector &dst, const MultiVector &src) const override
      {
        for (unsigned int v = 0; v < src.n_columns(); ++v)
          {
            MultiVector result = dst.view(v);
            sweep(gathered,
                  src.view(v),
                  &Piece::gather,
                  &Piece::to_mean,
                  &Piece::to_fit);
            sweep(solved,
                  gathered,
                  &Piece::invert,
                  &Piece::to_block,
                  &Piece::to_block);
            sweep(
              result, solved, &Piece::extend, &Piece::to_fit, &Piece::to_mean);
          }
      }

    private:
      using Values = std::vector<double> Piece::*;

      /** Multiplies @p values by s, over their sum on all copies. */
      void
      share_among_copies(const Values values)
      {
        system.sum_products(
          solved,
          gathered,
          [&](const std::size_t k, MultiVector &out, const MultiVector &) {
            double *next = out.column(0);
            for (const Piece &piece : pieces[k])
              next =
                std::copy((piece.*values).begin(), (piece.*values).end(), next);
          });
        system.for_each_input(
          solved,
          [&](const std::size_t k, const MultiVector &sums, unsigned int) {
            const double *sum = sums.column(0);
            for (Piece &piece : pieces[k])
              for (std::size_t i = 0; i < piece.to_fit.size(); ++i, ++sum)
                (piece.*values)[i] *=
                  *sum > 0. ? 1. / (*sum * piece.to_fit[i]) : 0.;
          });
      }

      void
      sweep(MultiVector               &dst,
            const MultiVector         &src,
            std::vector<LineOperation> Piece::*operations,
            const Values                       before,
            const Values                       after) const
      {
        system.sum_products(
          dst,
          src,
          [&](const std::size_t k, MultiVector &out, const MultiVector &in) {
            const Partition &partition = system.parts()[k].partition;
            for (std::size_t c = 0; c < pieces[k].size(); ++c)
              sweep_directions(partition,
                               pieces[k][c].*operations,
                               out.column(0) + c * partition.component_size(),
                               in.column(0) + c * partition.component_size(),
                               pieces[k][c].*before,
                               pieces[k][c].*after);
          });
      }

      const System &system;

      /** As [part][component]. */
      std::vector<std::vector<Piece>> pieces;
      mutable DistributedVector       gathered, solved;
    };
  } // namespace

  std::vector<SplitEnds>
  find_split_ends(const DomainModel &model, const unsigned int component)
  {
    const unsigned int     dim = model.dimension();
    std::vector<SplitEnds> ends(model.patches.size());
    for (std::size_t p = 0; p < ends.size(); ++p)
      for (unsigned int s = 0; s < 2 * dim; ++s)
        {
          const SideCondition &side = model.patches[p].sides[s];
          if (side.is_merged ||
              model.patches[p].space.basis(s / 2).is_periodic())
            return std::vector<SplitEnds>(ends.size());
          ends[p][s / 2][s % 2] = side.is_joined || side.is_fixed[component];
        }

    // Both sides of a joint must have one basis along it. Ends are only ever
    // added, so this stops.
    for (bool has_grown = true; std::exchange(has_grown, false);)
      for (const Joint &joint : model.joints)
        for (unsigned int s = 0; s < 2 * dim; ++s)
          if (const unsigned int d = s / 2; d != joint.first.side / 2)
            {
              bool &first  = ends[joint.first.patch][d][s % 2],
                   &second = ends[joint.second.patch][joint.direction[d]]
                                 [joint.reversed[d] ? 1 - s % 2 : s % 2];
              if (first != second)
                has_grown = first = second = true;
            }

    // A space that holds a condition itself has no function at that end.
    for (std::size_t p = 0; p < ends.size(); ++p)
      for (unsigned int s = 0; s < 2 * dim; ++s)
        if (const SplineBasis &basis = model.patches[p].space.basis(s / 2);
            basis.fold(s % 2 * (basis.n_functions() - 1)).sign == 0)
          ends[p][s / 2][s % 2] = false;
    return ends;
  }

  std::unique_ptr<Operator>
  make_joined_mass_inverse(const DomainModel &model,
                           const System      &system,
                           const MakeLines   &make_lines)
  {
    return std::make_unique<JoinedMassInverse>(model, system, make_lines);
  }
} // namespace SoftIGA::internal

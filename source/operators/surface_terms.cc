#include "operators/surface_terms.h"

#include <softiga/base/parallel.h>

#include <algorithm>

#include "base/aligned_array.h"
#include "base/vectorized.h"

namespace SoftIGA::internal
{
  SurfaceMatrix::SurfaceMatrix(const DomainModel              &model,
                               const System                   &system,
                               const std::vector<SurfaceTerm> &surface_terms,
                               const Matrix                   *base)
    : system(system)
    , base(base)
    , by_patch(model.patches.size())
  {
    const unsigned int dim = model.dimension();
    for (const SurfaceTerm &term : surface_terms)
      {
        Term &added = terms.emplace_back(Term{term, traces.size(), {}});
        for (const SurfaceTerm::Face &face : term.faces)
          {
            Shapes &shapes = added.shapes.emplace_back();
            for (unsigned int t = 0; t < 2; ++t)
              {
                // The model may hold other conditions than the term was made
                // for.
                LineRule rule = face.rules[t];
                if (face.directions[t] < dim)
                  rule.fold_as(
                    model.patches[face.patch].space.basis(face.directions[t]));
                for (unsigned int order = 0; order < rule.shapes.size();
                     ++order)
                  shapes.to_unknowns[t].push_back(
                    shapes.to_points[t]
                      .emplace_back(rule.folded(order))
                      .transposed(rule.n_unknowns));
              }
          }

        for (const auto &[f, component, functional] : term.traces)
          {
            const SurfaceTerm::Face &face  = term.faces[f];
            const TensorSpace       &space = model.patches[face.patch].space;
            Trace                    trace{face.patch,
                        component,
                        1,
                        space.basis(face.normal).n_unknowns(),
                        1,
                        {},
                        n_values};
            for (unsigned int d = 0; d < dim; ++d)
              if (d != face.normal)
                (d < face.normal ? trace.n_inner : trace.n_outer) *=
                  space.basis(d).n_unknowns();
            for (const auto &[function, value] : functional)
              if (const Fold fold = space.basis(face.normal).fold(function);
                  fold.sign != 0 && value != 0.)
                trace.functional.push_back({fold.unknown, fold.sign * value});
            n_values += trace.size();
            by_patch[face.patch].push_back(traces.size());
            traces.push_back(std::move(trace));
          }
      }
  }

  const Layout &
  SurfaceMatrix::layout() const
  {
    return system.layout();
  }

  template <typename Kernel>
  void
  SurfaceMatrix::for_each_line(const std::size_t part,
                               const Kernel     &kernel) const
  {
    const Partition  &partition = system.parts()[part].partition;
    const std::size_t begin     = partition.begin * partition.plane_size,
                      size      = partition.component_size();
    for (const std::size_t t : by_patch[system.parts()[part].patch])
      {
        const Trace      &trace = traces[t];
        const std::size_t block = trace.n_normal * trace.n_inner;
        for (std::size_t outer = begin / block; outer * block < begin + size;
             ++outer)
          for (const auto &[i, factor] : trace.functional)
            if (const std::size_t place =
                  outer * block + i * trace.n_inner - begin;
                place < size)
              kernel(trace.first + outer * trace.n_inner,
                     trace.component * size + place,
                     trace.n_inner,
                     factor);
      }
  }

  void
  SurfaceMatrix::multiply(const Term &plan, double *values) const
  {
    const SurfaceTerm &term = plan.term;
    const std::size_t  n = term.n_points(), n_features = term.features.size();
    const std::size_t  qu = term.faces[0].rules[0].points.size(), qv = n / qu;
    std::size_t        room = n;
    for (const Shapes &shapes : plan.shapes)
      room = std::max(room,
                      std::max(qu, shapes.to_unknowns[0][0].n_rows()) *
                        std::max(qv, shapes.to_unknowns[1][0].n_rows()));
    thread_local AlignedArray memory;
    double *const features = memory.reuse(n_features * n + 2 * room);
    double *const a = features + n_features * n, *const b = a + room;

    // A trace is [v][u], or [u][v] if the patch has its directions the other
    // way round. It goes to [qv][u], to [u][qv] and to [qu][qv], and back.
    const auto visit_features = [&](const bool forward) {
      for (std::size_t f = 0; f < n_features; ++f)
        {
          const auto [t, orders]    = term.features[f];
          const unsigned int face   = term.traces[t].face;
          const Shapes      &shapes = plan.shapes[face];
          const std::size_t  nu     = shapes.to_unknowns[0][0].n_rows(),
                            nv      = shapes.to_unknowns[1][0].n_rows();
          const bool is_swapped =
            term.faces[face].directions[0] > term.faces[face].directions[1];
          double *trace = values + traces[plan.first_trace + t].first;
          if (forward)
            {
              if (is_swapped)
                transpose(b, nu, trace, nv, nu, nv);
              shapes.to_points[1][orders[1]].multiply(
                a, nu, is_swapped ? b : trace, nu, nu);
              transpose(b, qv, a, nu, qv, nu);
              shapes.to_points[0][orders[0]].multiply(
                features + f * n, qv, b, qv, qv);
              continue;
            }
          shapes.to_unknowns[0][orders[0]].multiply(
            a, qv, features + f * n, qv, qv);
          transpose(b, nu, a, qv, nu, qv);
          shapes.to_unknowns[1][orders[1]].multiply(a, nu, b, nu, nu);
          if (is_swapped)
            transpose(b, nv, a, nu, nv, nu);
          std::transform(
            trace, trace + nu * nv, is_swapped ? b : a, trace, std::plus<>());
        }
    };

    visit_features(true);
    const std::size_t n_outputs = term.factors.size() / (n_features * n);
    for_packs(
      0, n, [=, factors = term.factors.data()](auto pack, const std::size_t q) {
        using Pack     = typename decltype(pack)::type;
        const auto get = [&](const double     *rows,
                             const std::size_t row) -> Pack {
          return *reinterpret_cast<const Pack *>(rows + row * n + q);
        };
        Pack outputs[3] = {};
        for (std::size_t o = 0; o < 3 && o < n_outputs; ++o)
#pragma GCC unroll 1
          for (std::size_t f = 0; f < n_features; ++f)
            outputs[o] += get(factors, o * n_features + f) * get(features, f);
#pragma GCC unroll 1
        for (std::size_t f = 0; f < n_features; ++f)
          {
            Pack sum = {};
            for (std::size_t o = 0; o < 3 && o < n_outputs; ++o)
              sum += get(factors, o * n_features + f) * outputs[o];
            *reinterpret_cast<Pack *>(features + f * n + q) = sum;
          }
      });
    for (std::size_t t = plan.first_trace;
         t < plan.first_trace + term.traces.size();
         ++t)
      std::fill_n(values + traces[t].first, traces[t].size(), 0.);
    visit_features(false);
  }

  void
  SurfaceMatrix::vmult(MultiVector &dst, const MultiVector &src) const
  {
    if (base != nullptr)
      base->vmult(dst, src);
    else
      dst.fill(0.);

    // As [vector][trace][value]. Threads take whole vectors, or else terms.
    const unsigned int  n     = src.n_columns();
    const std::size_t   grain = 1 + 20'000 / (n_values + 1);
    std::vector<double> values(n * n_values);
    system.for_each_input(
      src,
      [&](const std::size_t  part,
          const MultiVector &in,
          const unsigned int first) {
        Parallel::for_ranges(
          in.n_columns(),
          grain,
          [&](const std::size_t begin, const std::size_t end) {
            for (std::size_t v = begin; v < end; ++v)
              for_each_line(part,
                            [sums = &values[(first + v) * n_values],
                             u    = in.column(v)](const auto        to,
                                               const auto        from,
                                               const std::size_t count,
                                               const double      factor) {
                              for (std::size_t i = 0; i < count; ++i)
                                sums[to + i] += factor * u[from + i];
                            });
          });
      });
    Parallel::sum(values.data(), values.size(), system.communicator());

    const std::size_t rank    = Parallel::rank(system.communicator()),
                      n_ranks = Parallel::n_ranks(system.communicator());
    Parallel::for_ranges(
      n * terms.size(),
      1 + 2000 * terms.size() / (n_values + 1),
      [&](const std::size_t begin, const std::size_t end) {
        for (std::size_t k = begin; k < end; ++k)
          {
            const Term &term = terms[k % terms.size()];
            double     *own  = &values[k / terms.size() * n_values];
            if (k % n_ranks == rank)
              multiply(term, own);
            else
              for (std::size_t t = term.first_trace;
                   t < term.first_trace + term.term.traces.size();
                   ++t)
                std::fill_n(own + traces[t].first, traces[t].size(), 0.);
          }
      });
    Parallel::sum(values.data(), values.size(), system.communicator());

    system.add_outputs(
      dst,
      [&](const std::size_t part, MultiVector &out, const unsigned int first) {
        Parallel::for_ranges(
          out.n_columns(),
          grain,
          [&](const std::size_t begin, const std::size_t end) {
            for (std::size_t v = begin; v < end; ++v)
              for_each_line(part,
                            [sums = &values[(first + v) * n_values],
                             u    = out.column(v)](const auto        from,
                                                const auto        to,
                                                const std::size_t count,
                                                const double      factor) {
                              for (std::size_t i = 0; i < count; ++i)
                                u[to + i] += factor * sums[from + i];
                            });
          });
      });
  }

  void
  SurfaceMatrix::for_each_entry(const EntryVisitor &visit) const
  {
    if (base != nullptr)
      base->for_each_entry(visit);

    // Calls use(unknown, factor) on what makes up one value of a trace.
    const auto for_unknowns =
      [&](const Trace &trace, const std::size_t place, const auto &use) {
        const std::size_t outer =
          trace.component * trace.n_outer + place / trace.n_inner;
        for (const auto &[i, factor] : trace.functional)
          if (const unsigned int unknown =
                system.numbering(trace.patch,
                                 (outer * trace.n_normal + i) * trace.n_inner +
                                   place % trace.n_inner);
              unknown != Fold::none)
            use(unknown, factor);
      };

    std::vector<double> values(n_values);
    for (std::size_t k = Parallel::rank(system.communicator());
         k < terms.size();
         k += Parallel::n_ranks(system.communicator()))
      {
        const auto first = traces.begin() + terms[k].first_trace,
                   last  = first + terms[k].term.traces.size();
        for (auto trial = first; trial != last; ++trial)
          for (std::size_t j = 0; j < trial->size(); ++j)
            {
              values[trial->first + j] = 1.;
              multiply(terms[k], values.data());
              for (auto test = first; test != last; ++test)
                for (std::size_t i = 0; i < test->size(); ++i)
                  if (const double entry =
                        std::exchange(values[test->first + i], 0.);
                      entry != 0.)
                    for_unknowns(
                      *test, i, [&](const unsigned int row, const double a) {
                        for_unknowns(*trial,
                                     j,
                                     [&](const unsigned int column,
                                         const double       b) {
                                       visit(row, column, a * entry * b);
                                     });
                      });
            }
      }
  }

  DistributedVector
  SurfaceMatrix::diagonal() const
  {
    return base != nullptr ? base->diagonal() : DistributedVector(layout());
  }
} // namespace SoftIGA::internal
